import { describe, expect, test } from 'vitest';
import { unlikeFeatures } from '../../host/compiler/warnings/features.js';
import { findOutlier } from '../../host/compiler/warnings/outliers.js';
import { compileModel, runModel, savePackage, type ModelOptions } from '../../host/index.js';
import { scratchFolder } from '../support/scratch.js';
import { files, generate, heard, normal, readings, uniform, type Generator } from './data.js';

const scratch = scratchFolder();
const { model, dense, floats, pixels } = files(scratch);
const picture = dense([1, 3, 8, 8]);
const vector = dense([1, 6]);

const compiling = (path: string, data: string | string[], options: ModelOptions = {}) =>
  heard((listeners) => compileModel(path, { calibrate: [data].flat(), ...options, ...listeners }));
const saying = (text: string) => expect.stringContaining(text);

describe('variety', () => {
  test('blank samples', async () => {
    const black = floats([1, 3, 8, 8], () => 0);
    expect(await compiling(picture, black)).toEqual({
      'blank-calibration': saying(`${black} is blank: every value of its 1 sample is 0`),
    });
    const colours: Generator = (_, element, sample) => 10 * sample + 50 * (element % 3);
    const lensCap: Generator = (random) => random.integer(0, 3);
    for (const value of [() => 255, colours, lensCap])
      expect(Object.keys(await compiling(picture, pixels([9, 8, 8, 3], value)))).toEqual([
        'blank-calibration',
      ]);
    expect(
      Object.keys(
        await compiling(
          vector,
          floats([40, 6], () => 7),
        ),
      ),
    ).toEqual(['blank-calibration']);
  });

  test('copies of one sample', async () => {
    expect(
      await compiling(
        vector,
        floats([40, 6], (_, element) => element),
      ),
    ).toEqual({
      'constant-calibration': saying('40 samples that are all the same, with values from 0 to 5'),
    });
  });

  test('too few samples, not counting blank ones', async () => {
    const few = (text: string) => ({ 'few-calibration-samples': saying(text) });
    expect(await compiling(picture, pixels([1, 8, 8, 3]))).toEqual(few('has 1 sample.'));
    expect(await compiling(vector, floats([5, 6], normal))).toEqual(few('has 5 samples.'));
    const mostlyBlank = floats([40, 3, 8, 8], (random, _, sample) => (sample < 38 ? 0 : uniform(random)));
    expect(await compiling(picture, mostlyBlank)).toEqual(few('has 40 samples, and only 2'));
  });

  test('five pictures are enough, and so is one that calibrates for itself', async () => {
    expect(await compiling(picture, pixels([5, 8, 8, 3]))).toEqual({});
    expect(await heard((listeners) => runModel(picture, [pixels([1, 8, 8, 3])], listeners))).toEqual({});
  });

  test('three categories, one-hot', async () => {
    const oneHot = floats([30, 6], (_, element, sample) => Number(element === sample % 3));
    expect(await compiling(vector, oneHot)).toEqual({});
  });

  test('a constant state is in order beside a live input, and not beside another constant', async () => {
    const stateful = model({ input: [1, 16], moreInputs: { state: [1, 16] }, nodes: ['y = Add(x, state)'] });
    const [live, zeros] = [floats([20, 16], normal), floats([20, 16], () => 0)];
    expect(await compiling(stateful, [live, zeros])).toEqual({});
    expect(await compiling(stateful, [zeros, live])).toEqual({});
    expect(Object.keys(await compiling(stateful, [zeros, zeros]))).toEqual(['blank-calibration']);
  });
});

describe('outliers', () => {
  const planted =
    (value: Generator, outlier: number, inElement = 1): Generator =>
    (random, element, sample) =>
      sample === 7 && element === inElement ? outlier : value(random, element, sample);

  function outlierIn(shape: number[], value: Generator, seed = 1) {
    const all = generate(shape, value, seed);
    const length = all.length / shape[0];
    const samples = Array.from({ length: shape[0] }, (_, row) =>
      all.subarray(row * length, (row + 1) * length),
    );
    return findOutlier(samples, unlikeFeatures(samples, shape.with(0, 1)));
  }

  test('the warning names the sample, the value and the rest', async () => {
    const data = floats(
      [64, 6],
      planted((_, element, sample) => element + sample, -9999),
    );
    expect(await compiling(vector, data)).toEqual({
      'calibration-outlier': saying(`${data}[7] holds -9999. The other values run from 0 to 68`),
    });
  });

  test.each<[string, number[], Generator, object]>([
    ['a code among larger features', [64, 6], planted(readings, -9999), { value: -9999, samples: [7] }],
    [
      'a code in every sample',
      [32, 300],
      (random) => (random.chance(0.05) ? -999 : 40 * normal(random)),
      { value: -999 },
    ],
    ['a code among flags', [32, 20], planted((random) => random.integer(0, 1), 65535), { value: 65535 }],
    [
      'a marker of its own',
      [32, 300],
      (random) => (random.chance(0.05) ? -5000 : normal(random)),
      { value: -5000 },
    ],
    ['a glitch', [64, 100], planted(normal, 432), { value: 432, samples: [7] }],
    ['a glitch in few samples', [8, 100], planted(normal, 1e6), { value: 1e6 }],
    ['a glitch in one feature', [64, 50, 3], planted(readings, 4000), { value: 4000, feature: 1 }],
    [
      'a sample on another scale',
      [64, 100],
      (random, _, sample) => uniform(random) * (sample === 7 ? 255 : 1),
      { samples: [7] },
    ],
  ])('%s is found', (_, shape, value, expected) => {
    expect(outlierIn(shape, value)).toMatchObject(expected);
  });

  test.each<[string, number[], Generator]>([
    ['sparse readings', [64, 6, 50], (random) => (random.chance(0.002) ? 100 * normal(random) : 0)],
    ['bursts over a noise floor', [64, 200], (random) => normal(random) * (random.chance(0.002) ? 500 : 1)],
    ['one-hot vectors', [64, 20], (_, element, sample) => Number(element === sample % 20)],
    [
      'rare flags beside small features',
      [64, 6],
      (random, element) => (element === 0 ? Number(random.chance(0.03)) : normal(random) / 1e4),
    ],
    ['an attention mask', [64, 32], (random) => (random.chance(0.1) ? -9999 : 0)],
    ['log-normal spectra', [64, 257], (random) => Math.exp(3 * normal(random))],
    ['power that falls with frequency', [64, 40], (random, bin) => normal(random) ** 2 / (1 + bin) ** 2],
    [
      'a tone in each sample',
      [64, 128],
      (random, bin, sample) => (bin === sample ? 1e4 : 1) * (1 + uniform(random)),
    ],
    [
      'padded pressures',
      [64, 50],
      (random, step, sample) => (step > sample + 48 ? 0 : 101_300 + normal(random)),
    ],
    ['counts that pass through 999', [64, 100], (random) => random.integer(0, 1023)],
    ['unlike units', [256, 6], readings],
  ])('there is none in %s', (_, shape, value) => {
    for (let seed = 1; seed <= 20; seed++) expect(outlierIn(shape, value, seed)).toBeUndefined();
  });
});

describe('--mean and --std', () => {
  const photos = pixels([8, 8, 8, 3]);

  test('on the 0..1 scale, for a source and for a package', async () => {
    const imageNet = { mean: [0.485, 0.456, 0.406], std: [0.229, 0.224, 0.225] };
    expect(await compiling(picture, photos, imageNet)).toEqual({
      'preprocessing-scale': saying('Give --mean 123.7,116.3,103.5 --std 58.4,57.12,57.38.'),
    });
    const path = scratch.path('picture.zyn');
    savePackage(await compileModel(picture, { calibrate: [photos] }), path);
    expect(await heard((listeners) => compileModel(path, { mean: [0.5], std: [0.5], ...listeners }))).toEqual(
      {
        'preprocessing-scale': saying('Give --mean 127.5 --std 127.5.'),
      },
    );
  });

  test.each([{ mean: [0], std: [1] }, { mean: [104, 117, 123] }, { std: [255] }])(
    '%o is in order',
    async (flags) => {
      expect(await compiling(picture, photos, flags)).toEqual({});
    },
  );

  const flags = { mean: [127.5], std: [127.5] };
  const between = (min: number, max: number) =>
    floats([8, 3, 8, 8], (random) => min + (max - min) * uniform(random));

  test('with a float array for calibration that has not been through them', async () => {
    for (const data of [between(0, 255), between(0, 1)]) {
      expect(await compiling(picture, data, flags)).toEqual({
        'preprocessing-ignored': saying(`is not applied to ${data}`),
      });
    }
    expect(await compiling(picture, between(-1, 1), flags)).toEqual({});
  });

  test('with a float array to run, unless they served for pixels and the array agrees', async () => {
    const running = (input: string, data: string) =>
      heard((listeners) => runModel(picture, [input], { calibrate: [data], ...flags, ...listeners }));
    expect(await running(between(0, 1), photos)).toHaveProperty(['preprocessing-ignored']);
    expect(await running(between(-1, 1), between(-1, 1))).toHaveProperty(['preprocessing-ignored']);
    expect(await running(between(-1, 1), photos)).toEqual({});
  });
});
