import { expect, test } from 'vitest';
import { checkNode } from '../../host/graph/check-node.js';
import { curveKnots } from '../../host/graph/operators/curve.js';
import { FLOAT_QUANTISATION, WIDE_RANGE } from '../../host/graph/quantisation.js';
import { runNode } from '../../host/graph/reference/interpreter.js';
import { channelRescales, toRescale } from '../../host/graph/rescale.js';
import { bytesOfValues, valuesOf } from '../../host/graph/values.js';

const wide = (scale) => ({ scale, zeroPoint: 0, type: 'int16' });
const EVERY_INT16 = Int16Array.from({ length: 2 ** 16 }, (_, index) => index - 2 ** 15);

function run(node, values, from, to) {
  const shape = [
    1,
    values[0].length / (node.scales ?? node.multipliers ?? [0]).length,
    (node.scales ?? node.multipliers ?? [0]).length,
  ];
  const tensors = [...values.map(() => from), to].map((steps) => ({ name: 't', shape, ...steps }));
  const whole = { name: 'n', inputs: [...values.keys()], output: values.length, ...node };
  checkNode({ tensors }, whole);
  return valuesOf(runNode({ tensors }, whole, values.map(bytesOfValues)), to);
}

function worstError(apply, from, to) {
  const knots = curveKnots((reals) => reals.map(apply), from, to);
  const results = run({ op: 'curve', knots }, [EVERY_INT16], from, to);
  return EVERY_INT16.reduce(
    (worst, stored, index) =>
      Math.max(worst, Math.abs(apply(stored * from.scale) / to.scale + to.zeroPoint - results[index])),
    0,
  );
}

const logistic = (x) => 1 / (1 + Math.exp(-x));

test.for([4, 30, 300])('a curve follows SiLU over +-%d to 13 bits', (limit) => {
  const steps = wide(limit / 2 ** 15);
  expect(worstError((x) => x * logistic(x), steps, steps)).toBeLessThan(4);
});

test('a curve to int8 is rounded once', () => {
  const to = { scale: 1 / 255, zeroPoint: -128 };
  expect(worstError(logistic, wide(10 / 2 ** 15), to)).toBeLessThan(0.55);
});

test('a curve gives a straight line exactly', () => {
  expect(worstError((x) => Math.min(x, 0), wide(1), wide(1))).toBe(0);
});

test('a sum saturates', () => {
  const values = [Int16Array.of(30000, -30000, 5), Int16Array.of(30000, -30000, -7)];
  expect([...run({ op: 'sum', clamp: WIDE_RANGE }, values, wide(1), wide(1))]).toEqual([32767, -32768, -2]);
});

test('each channel has its own factor in a rescale and on the way to float', () => {
  const node = { op: 'rescale', ...channelRescales([toRescale(0.5), toRescale(100)]), clamp: WIDE_RANGE };
  const widened = run(node, [Int8Array.of(13, 13, -128, -128)], { scale: 1, zeroPoint: 10 }, wide(1));
  expect([...widened]).toEqual([2, 300, -69, -13800]);
  const reals = run(
    { op: 'toFloat', scales: Float32Array.of(2, 0.25) },
    [widened],
    wide(1),
    FLOAT_QUANTISATION,
  );
  expect([...reals]).toEqual([4, 75, -138, -3450]);
});
