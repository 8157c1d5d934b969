import { existsSync } from 'node:fs';
import { describe, expect, test } from 'vitest';
import { encodeNpy } from '../../host/io/npy.js';
import {
  compileModel,
  evaluateModel,
  prepareCard,
  runModel,
  savePackage,
  verifyModel,
  type RunOptions,
} from '../../host/index.js';
import type { NodeSpec } from '../import/onnx-file.js';
import { zynapse } from '../support/cli.js';
import { scratchFolder } from '../support/scratch.js';
import { files, heard, normal, uniform, type Generator } from './data.js';

const scratch = scratchFolder();
const { model, dense, floats, pixels } = files(scratch);
const vector = dense([1, 64]);
const rows = (value: Generator, count = 64) => floats([count, 64], value);
const times =
  (factor: number, value: Generator): Generator =>
  (...place) =>
    factor * value(...place);

const running = (path: string, input: string, data?: string, options: RunOptions = {}) =>
  heard((listeners) =>
    runModel(path, [input], { calibrate: data ? [data] : undefined, ...options, ...listeners }),
  );
const saying = (text: string) => expect.stringContaining(text);

const sparse: Generator = (random) => (random.chance(0.01) ? 1 + uniform(random) : 0);
const flags: Generator = (random) => random.integer(0, 1);

describe('inputs', () => {
  test('on a larger scale than the calibration, dense or sparse', async () => {
    const input = rows(times(255, flags));
    expect((await running(vector, input, rows(flags)))['input-saturated']).toMatch(
      `${input}[0]: input "x" of model0 is quantised for 0 to 1, but is given 0 to 255`,
    );
    expect(await running(vector, rows(times(5, sparse)), rows(sparse))).toHaveProperty(['input-saturated']);
  });

  test('with one missing reading', async () => {
    const input = rows((random, element, sample) =>
      sample === 9 && element === 0 ? -9999 : 200 * normal(random),
    );
    expect(await running(vector, input, rows(times(200, normal)))).toEqual({
      'input-saturated': saying(`${input}[9]`),
    });
  });

  test('on a smaller scale', async () => {
    expect(await running(vector, rows(flags), rows(times(255, flags)))).toEqual({
      'input-few-steps': saying(
        'is quantised for 0 to 255, but is given only 0 to 1, which spans 1 step of 1',
      ),
    });
  });

  test('pixels for a model that was calibrated on floats of another scale', async () => {
    const picture = dense([1, 3, 8, 8]);
    const [photos, data] = [pixels([4, 8, 8, 3]), floats([32, 3, 8, 8], times(255, uniform))];
    expect(await running(picture, photos, data)).toEqual({
      'input-few-steps': saying('Check --mean and --std'),
    });
    expect(await running(picture, photos, data, { std: [1] })).toEqual({});
  });

  const bursts: Generator = (random, _, sample) => uniform(random) * (sample % 2 === 0 ? 0.01 : 1);

  test.each<[string, Generator, number]>([
    ['normal', normal, 100],
    ['sparse', sparse, 100],
    ['one-hot', (_, element, sample) => Number(element === sample % 64), 100],
    ['heavy-tailed', (random) => Math.exp(1.5 * normal(random)), 100],
    ['as quiet as some of the calibration', bursts, 1],
  ])('that are %s get no warning', async (_, value, count) => {
    expect(await running(vector, rows(value, count), rows(value))).toEqual({});
  });

  test('a package remembers its calibration, for every command that reads inputs', async () => {
    const path = scratch.path('vector.zyn');
    savePackage(await compileModel(vector, { calibrate: [rows(times(255, uniform))] }), path);
    const input = rows(uniform, 4);
    const truth = scratch.write('truth.npy', encodeNpy([4], Uint8Array.of(0, 1, 2, 3)));
    for (const work of [
      (listeners: RunOptions) => runModel(path, [input], { batch: 3, ...listeners }),
      (listeners: RunOptions) => evaluateModel(path, input, { truth, ...listeners }),
      (listeners: RunOptions) => verifyModel(path, [input], listeners),
      (listeners: RunOptions) => prepareCard([path], { inputs: [input], ...listeners }),
      (listeners: RunOptions) => prepareCard([path], { labelled: [input], truth, ...listeners }),
    ])
      expect(Object.keys(await heard(work))).toEqual(['input-few-steps']);
  });
});

describe('outputs', () => {
  /** Each input is within its range, but their sum is far beyond the calibration's. */
  const signs: Generator = (random) => 2 * random.integer(0, 1) - 1;
  const leaning =
    (share: number): Generator =>
    (random) =>
      random.chance(share) ? 1 : -1;
  const summing = (...tail: NodeSpec[]) => dense([1, 64], (random) => 1 + uniform(random), tail);

  test.each([
    ['top', 0.98],
    ['bottom', 0.02],
  ])('that are cut off at the %s', async (end, share) => {
    const warnings = await running(summing('y = Identity(scores)'), rows(leaning(share)), rows(signs));
    expect(warnings).toEqual({ 'output-saturated': saying(`the ${end} of its range`) });
    expect(warnings['output-saturated']).toMatch(/output "y".* 256 of 256 values/);
  });

  test('behind a ReLU or a leaky one, at the top', async () => {
    for (const tail of ['y = Relu(scores)', 'y = LeakyRelu(scores)'])
      expect(await running(summing(tail), rows(leaning(0.98)), rows(signs))).toHaveProperty([
        'output-saturated',
      ]);
  });

  test.each([
    ['Relu(scores)', [0.02]],
    ['Sigmoid(scores)', [0.02, 0.98]],
    ['Tanh(scores)', [0.02, 0.98]],
    ['Softmax(scores)', [0.02, 0.98]],
    ['Clip(scores, low, high)', [0.02, 0.98]],
  ])('that the model itself limits with %s are in order', async (tail, shares) => {
    for (const share of shares)
      expect(await running(summing(`y = ${tail}`), rows(leaning(share)), rows(signs))).toEqual({});
  });

  test('a background that is the least value is not cut off', async () => {
    const floatsOfConv = { w: { shape: [1, 1, 1, 1], values: [3] }, b: { shape: [1], values: [-2] } };
    const shifted = model({ input: [1, 1, 8, 8], floats: floatsOfConv, nodes: ['y = Conv(x, w, b)'] });
    const digits = () => floats([32, 1, 8, 8], (random) => (random.chance(0.1) ? uniform(random) : 0));
    expect(await running(shifted, digits(), digits())).toEqual({});
  });
});

test('the command line prints warnings twice with --json, and fails on one with --strict', async () => {
  const output = scratch.path('results');
  const args = [
    'run',
    vector,
    rows(flags),
    '--calibrate',
    rows(times(255, flags)),
    '--output',
    output,
    '--json',
  ];

  const strict = await zynapse([...args, '--strict']);
  expect(strict).toMatchObject({ status: 1, stdout: '', stderr: saying('[input-few-steps]') });
  expect(existsSync(output)).toBe(false);

  const { status, stdout, stderr } = await zynapse(args);
  const { warnings } = JSON.parse(stdout);
  expect(warnings).toEqual([{ code: 'input-few-steps', message: saying('input "x"') }]);
  expect(stderr).toContain(`warning: ${warnings[0].message} [input-few-steps]\n`);
  expect([status, existsSync(output)]).toEqual([0, true]);
});
