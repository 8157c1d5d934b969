/** Each of the quantiser's methods, on a case that it exists for. */
import { expect, test } from 'vitest';
import { Random } from '../../host/base/random.js';
import { importModel, type QuantiserOptions } from '../../host/frontend/front-end.js';
import { readNetwork } from '../../host/frontend/import/read-network.js';
import { quantiseFilters } from '../../host/frontend/quantise/filters.js';
import { Histogram } from '../../host/frontend/quantise/histogram.js';
import { chooseRange, distributionOf, withRoomForTails } from '../../host/frontend/quantise/ranges.js';
import { simplify } from '../../host/frontend/simplify/simplify.js';
import type { ConvNode } from '../../host/graph/operators/conv.js';
import { outputToFloat, pixelsToInput, tensorToInput } from '../../host/graph/ports.js';
import { runReference } from '../../host/graph/reference/interpreter.js';
import { runAsFile } from '../import/float-run.js';
import { onnxFile, type OnnxSpec } from '../import/onnx-file.js';

function uniform(length: number): Float32Array {
  const random = new Random(4);
  return Float32Array.from({ length }, () => random.fraction());
}

/** The root mean square of the difference between int8 and float. */
async function errorOf(spec: OnnxSpec, input: Float32Array, options: QuantiserOptions): Promise<number> {
  const file = onnxFile(spec);
  const [expected] = runAsFile(simplify(readNetwork(file)), [input]);
  const graph = await importModel(file, {
    ...options,
    precision: 'int8',
    calibration: async () => ({ kind: 'tensors', samples: [input] }),
  });
  const [stored] = runReference(graph, [tensorToInput(graph, graph.inputs[0], input, true)]);
  const squares = outputToFloat(graph, graph.outputs[0], stored).map(
    (value, index) => (value - expected[index]) ** 2,
  );
  return Math.sqrt(squares.reduce((sum, square) => sum + square) / squares.length);
}

test('one outlier among a million values sets the range only for minmax', () => {
  const histogram = new Histogram();
  histogram.add(uniform(1e6));
  histogram.add(Float32Array.of(8));
  expect(chooseRange([histogram], 'minmax')).toEqual({ min: 0, max: 8 });
  expect(chooseRange([histogram], 'percentile').max).toBeCloseTo(1, 1);
  // 1e6 * (r / 255)^2 / 12 + (8 - r)^2 is least at r = 3.5.
  expect(chooseRange([histogram], 'mse').max).toBeCloseTo(3.5, 0);
});

test('equalisation saves a small channel before a depthwise layer', async () => {
  const spec: OnnxSpec = {
    input: [1, 2, 16, 16],
    floats: {
      uneven: { shape: [2, 2, 1, 1], values: [50, 0, 0, 0.5] },
      back: { shape: [2, 1, 1, 1], values: [0.02, 2] },
    },
    nodes: ['c = Conv(x, uneven)', 'r = Relu(c)', ['y = Conv(r, back)', { group: 2 }]],
  };
  const [withIt, without] = await Promise.all(
    [true, false].map((equalise) => errorOf(spec, uniform(512), { equalise })),
  );
  expect(withIt).toBeLessThan(without / 5);
});

test('bias correction makes up for small weights that all round to zero', async () => {
  const values = [1, ...new Array<number>(99).fill(0.003)];
  const spec: OnnxSpec = {
    input: [1, 100, 8, 8],
    floats: { w: { shape: [1, 100, 1, 1], values } },
    nodes: ['y = Conv(x, w)'],
  };
  const [withIt, without] = await Promise.all(
    [true, false].map((biasCorrection) => errorOf(spec, uniform(6400), { biasCorrection })),
  );
  expect(withIt).toBeLessThan(without / 5);
});

test('pixel / 127.5 - 1 keeps all 256 pixel values apart, and adds no bias', async () => {
  const pixels = Uint8Array.from({ length: 256 }, (_, pixel) => pixel);
  const file = onnxFile({
    input: [1, 1, 16, 16],
    floats: { w: { shape: [1, 1, 1, 1], values: [1] } },
    nodes: ['y = Conv(x, w)'],
  });
  const graph = await importModel(file, {
    mean: [127.5],
    std: [127.5],
    calibration: async () => ({ kind: 'pixels', samples: [pixels] }),
  });
  const stored = Int8Array.from(pixels, (pixel) => pixel - 128);
  expect(pixelsToInput(graph, pixels)).toEqual(stored);
  const reals = Float32Array.from(pixels, (pixel) => pixel / 127.5 - 1);
  expect(tensorToInput(graph, graph.inputs[0], reals, true)).toEqual(stored);

  // The sum that the layer forms for a black pixel, in input steps, is the real -127.5.
  const { bias, weights } = graph.nodes[0] as ConvNode;
  const { zeroPoint } = graph.tensors[graph.inputs[0].tensor];
  expect(-128 - zeroPoint + bias[0] / weights[0]).toBeCloseTo(-127.5, 1);
});

test("a kernel's rounding errors cancel instead of adding up", () => {
  const weights = Float32Array.of(127, 0.4, 0.3, 0.45, 0.35, 0.2, 0.1, 0.1, 0.1);
  const filters = quantiseFilters({ kind: 'float', weights, bias: new Float32Array(1) }, 1, undefined, 9);
  expect(filters.weights).toEqual(Int8Array.of(127, 1, 0, 1, 0, 0, 0, 0, 0));
});

test('a range gets room beyond a tail of few values, and none beyond many or beyond a pile', () => {
  const random = new Random(2);
  const roomOf = (count: number, valueOf: () => number) => {
    const histogram = new Histogram();
    histogram.add(Float32Array.from({ length: count }, valueOf));
    const { min, max } = withRoomForTails(histogram.range, distributionOf(histogram));
    expect(min).toBe(0);
    return max / histogram.range.max;
  };
  const exponential = () => -Math.log(1 - random.fraction());
  expect(roomOf(1000, exponential)).toBeGreaterThan(1.2);
  expect(roomOf(1e6, exponential)).toBe(1);
  expect(roomOf(1000, () => Math.min(exponential(), 2))).toBe(1);
});
