import { describe, expect, test } from 'vitest';
import { fromDecibels, toDecibels } from '../../host/base/decibels.js';
import { ALL_INT8 } from '../../host/frontend/network/float-layers.js';
import { UNLIMITED, type FloatFilters, type Network } from '../../host/frontend/network/network.js';
import { quantiseFilters } from '../../host/frontend/quantise/filters.js';
import { lower } from '../../host/frontend/quantise/lower.js';
import { runReference } from '../../host/graph/reference/interpreter.js';
import { evaluateModel, profileModel } from '../../host/index.js';
import { measureNoise } from '../../host/tools/noise/measure.js';
import { combined } from '../../host/tools/noise/ratio.js';
import { examplePath } from '../support/cli.js';
import { scratchFolder } from '../support/scratch.js';
import { fiveLayers } from './models.js';

const scratch = scratchFolder();

// From "Computation Error Analysis of Block Floating Point Arithmetic Oriented Convolution Neural Network
// Accelerator Design": the example of section 3.4, and rows of table 4.
describe('the published example', () => {
  const onGrid = (values: number[], step: number): FloatFilters => ({
    kind: 'float',
    weights: Float32Array.from(values),
    bias: new Float32Array(1),
    grid: { scales: Float32Array.of(step), zeroPoints: new Int8Array(1) },
  });
  const port = (tensor: number, shape: number[]) =>
    ({ name: `t${tensor}`, tensor, shape, elementType: 'float32', channelsFirst: false }) as const;
  const network: Network = {
    name: 'example',
    tensors: [
      { name: 'I', shape: [1, 2] },
      { name: 'O', shape: [1, 1] },
    ],
    nodes: [
      { op: 'fc', name: 'W', inputs: [0], output: 1, filters: onGrid([0.5, 1.25], 0.25), limits: UNLIMITED },
    ],
    inputs: [port(0, [1, 2])],
    outputs: [port(1, [1, 1])],
  };
  const graph = lower(network, {
    precision: ALL_INT8,
    quantisations: [
      { scale: 1, zeroPoint: 0 },
      { scale: 0.25, zeroPoint: 0 },
    ],
    formats: new Map(),
    channelGains: new Map(),
  });

  test('has these mantissas and products', () => {
    expect([...quantiseFilters(onGrid([1.25, 1.25, 2.5, 5], 1), 1).weights]).toEqual([1, 1, 3, 5]);
    expect(graph.nodes[0]).toMatchObject({ weights: Int8Array.of(2, 5) });
    const products = [Int8Array.of(1, 3), Int8Array.of(1, 5)].map(
      (column) => runReference(graph, [column])[0][0] * 0.25,
    );
    expect(products).toEqual([4.25, 6.75]);
  });

  test('has the noise of those products against 3.75 and 6.875', () => {
    // The paper rounds 2.5 up, where an input here goes to the even neighbour.
    const columns = [Float32Array.of(1.25, 2.500001), Float32Array.of(1.25, 5)];
    const samples = {
      count: 2,
      inputs: (index: number) => [columns[index]],
      pixelExtremes: new Float32Array(),
    };
    const [{ measured, predicted }] = measureNoise({ network, samples }, graph).layers;
    const outputPower = (3.75 ** 2 + 6.875 ** 2) / 2;
    const inputPower = (2 * 1.25 ** 2 + 2.5 ** 2 + 5 ** 2) / 4;
    expect(measured).toBeCloseTo(10 * Math.log10(outputPower / ((0.5 ** 2 + 0.125 ** 2) / 2)), 3);
    expect(predicted).toBeCloseTo(-10 * Math.log10(1 / 12 / inputPower + 0.25 ** 2 / 12 / outputPower), 3);
  });

  test.for([
    ['conv1_1 alone', [41.8047, 44.3538], 39.8845],
    ['conv1_2 alone', [26.9376, 37.3569], 26.5601],
    ["conv1_2's chained input", [39.8845, 26.9376], 26.7227],
    ['conv1_2 chained', [26.7227, 37.3569], 26.3628],
    ["conv2_1's input, after a pool", [36.3581, 29.3567], 28.5668],
    ['conv2_2 chained', [27.7393, 25.7545, 34.9562], 23.3158],
  ] as const)("gives VGG-16's %s", ([, parts, expected]) => {
    expect(toDecibels(combined(...parts.map(fromDecibels)))).toBeCloseTo(expected, 3);
  });
});

test('names a layer with coarse weights as the weakest, and predicts its noise', async () => {
  const { model, samples } = fiveLayers(scratch, 'coarse', 8);
  const { noise } = await profileModel(model, { calibrate: [samples], equalise: false });
  const [weakest, next] = noise!.weakest;
  expect(weakest.name).toBe('second');
  expect(weakest.measuredAlone).toBeLessThan(next.measuredAlone - 10);
  expect(weakest.weights).toBeLessThan(noise!.layers[0].weights - 10);
});

test('predicts each layer within 4 dB where errors are independent', async () => {
  const { model, samples } = fiveLayers(scratch);
  const { noise } = await profileModel(model, { calibrate: [samples], ranges: 'minmax' });
  const weighted = noise!.layers.filter(({ weights }) => Number.isFinite(weights));
  expect(weighted.map(({ name }) => name)).toEqual(['first', 'second', 'third', 'scores']);
  for (const layer of weighted) {
    expect(Math.abs(layer.predictedAlone - layer.measuredAlone), layer.name).toBeLessThan(4);
    expect(Math.abs(layer.predicted - layer.measured), layer.name).toBeLessThan(4);
  }
});

test('eval sets float beside int8, and float owes nothing to the calibration', { tags: 'slow' }, async () => {
  const options = { mean: [0], std: [255], labels: examplePath('labels.txt'), limit: 30 };
  const evaluate = (calibration: string, float?: boolean) =>
    evaluateModel(examplePath('fashion.onnx'), examplePath('images'), {
      ...options,
      calibrate: [calibration],
      float,
    });
  const sound = await evaluate(examplePath('calibration', 'coat'));
  expect(sound.float!.top1).toBeGreaterThan(0.8);

  const dark = scratch.write(
    'dark.pgm',
    Buffer.concat([Buffer.from('P5 28 28 255\n'), Buffer.alloc(784, 1)]),
  );
  const clipped = await evaluate(dark);
  expect(clipped.float!.top1).toBe(sound.float!.top1);
  expect(clipped.top1).toBeLessThan(sound.top1);
  expect(clipped.float!.agreement).toBeLessThan(sound.float!.agreement);
  expect((await evaluate(dark, false)).float).toBeUndefined();
});
