/** The firmware's float kernels give the reference's bytes, whatever the values. */
import { expect, test } from 'vitest';
import { Random } from '../../host/base/random.js';
import { floatsOf } from '../../host/graph/float-bytes.js';
import { erf, exp, log, power, tanh } from '../../host/graph/reference/float/series.js';
import { runReference } from '../../host/graph/reference/interpreter.js';
import { runOnTarget } from '../support/on-target.js';
import { AWKWARD_INPUTS, awkwardFloatGraph } from './float-graph.js';

test('on infinities, NaNs, denormals, ties and both zeros', async () => {
  const graph = awkwardFloatGraph();
  const expected = runReference(graph, AWKWARD_INPUTS);
  const [found] = (await runOnTarget(graph, [AWKWARD_INPUTS], { engine: 'e256' })).outputs;
  const differing = graph.outputs.filter(
    (_, index) => !Buffer.from(found[index]).equals(Buffer.from(expected[index])),
  );
  expect(differing.map(({ name }) => name)).toEqual([]);
  expect(floatsOf(expected[0]).some(Number.isNaN)).toBe(true);
});

test.each<[string, (x: number) => number, (x: number) => number, number]>([
  ['exp', exp, Math.exp, 100],
  ['log', (x) => log(Math.abs(x) ** 9), (x) => Math.log(Math.abs(x) ** 9), 1000],
  ['tanh', tanh, Math.tanh, 12],
  ['tanh near zero', tanh, Math.tanh, 1e-3],
  ['a power', (x) => power(Math.abs(x), -2.4), (x) => Math.abs(x) ** -2.4, 50],
  ['an odd power', (x) => power(x, 3), (x) => x ** 3, 50],
])("%s is within a float32's precision of the library's", (_, own, library, reach) => {
  const random = new Random(1);
  const errors = Array.from({ length: 2000 }, () => {
    const x = (2 * random.fraction() - 1) * reach;
    return Math.abs(own(x) / library(x) - 1);
  });
  expect(Math.max(...errors)).toBeLessThan(2 ** -24);
});

test('erf has its tabulated values', () => {
  const tabulated = [0.1124629160182849, 0.8427007929497149, -0.9953222650189527, 0.9999992569016276];
  expect([0.1, 1, -2, 3.5].map(erf)).toEqual(tabulated.map((value) => expect.closeTo(value, 8)));
});
