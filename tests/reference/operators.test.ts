import { expect, test } from 'vitest';
import { checkGraph } from '../../host/graph/check.js';
import type { Graph, Window } from '../../host/graph/graph.js';
import { FULL_RANGE, SOFTMAX_OUTPUT } from '../../host/graph/quantisation.js';
import { runReference } from '../../host/graph/reference/interpreter.js';
import { addRescales, toRescale } from '../../host/graph/rescale.js';
import { singleNode, tensor, weighted } from '../graph/single-node.js';

const NO_PADDING = { top: 0, left: 0, bottom: 0, right: 0 };
const PAIRS: Window = { kernel: [1, 2], stride: [1, 2], padding: { ...NO_PADDING, right: 1 } };

function run(graph: Graph, ...inputs: number[][]): number[] {
  checkGraph(graph);
  const stored = inputs.map((values) => Int8Array.from(values));
  return Array.from(runReference(graph, stored)[0]);
}

test('conv pads with real zeros, and honours stride and dilation', () => {
  const graph = singleNode([tensor([1, 1, 5, 1], 1, 10)], tensor([1, 1, 2, 1], 1, -3), {
    op: 'conv',
    ...weighted([1, 10], [5]),
    kernel: [1, 2],
    stride: [1, 2],
    dilation: [1, 2],
    padding: { ...NO_PADDING, left: 1 },
    groups: 1,
  });
  expect(run(graph, [11, 12, 13, 14, 15])).toEqual([0 + 20 + 5 - 3, 2 + 40 + 5 - 3]);
});

test('conv keeps its groups apart, five filters to each', () => {
  const weights = [1, 2, 3, 4, 5, -1, -2, -3, -4, -5];
  const graph = singleNode([tensor([1, 1, 1, 2])], tensor([1, 1, 1, 10]), {
    op: 'conv',
    ...weighted(weights, new Array<number>(10).fill(0)),
    kernel: [1, 1],
    stride: [1, 1],
    dilation: [1, 1],
    padding: NO_PADDING,
    groups: 2,
  });
  expect(run(graph, [1, 10])).toEqual([1, 2, 3, 4, 5, -10, -20, -30, -40, -50]);
});

test('fc subtracts weight zero points, saturates, and wraps its sum as int32', () => {
  const graph = singleNode([tensor([1, 2])], tensor([1, 3]), {
    op: 'fc',
    ...weighted([-128, -120, 127, 127, 1, 1], [0, 0, 2 ** 31 - 1]),
    weightZeroPoints: Int8Array.of(-125, 0, 0),
  });
  expect(run(graph, [1, 2])).toEqual([-3 + 10, 127, -128]);
});

test('add brings both inputs to the scale of its output, then clamps', () => {
  const [a, b, out] = [tensor([1, 3], 0.5, 4), tensor([1, 3], 2, -1), tensor([1, 3], 1, 10)];
  const graph = singleNode([a, b], out, {
    op: 'add',
    ...addRescales(a, b, out),
    clamp: { min: 0, max: 127 },
  });
  expect(run(graph, [8, 1, -100], [2, -1, -1])).toEqual([10 + 2 + 6, 10 - 2, 0]);
});

test('padding takes no part in a maximum', () => {
  const graph = singleNode([tensor([1, 1, 3, 1])], tensor([1, 1, 2, 1]), {
    op: 'maxPool',
    ...PAIRS,
    clamp: FULL_RANGE,
  });
  expect(run(graph, [-7, -5, -9])).toEqual([-5, -9]);
});

test.each([
  [false, [-6, 30]],
  [true, [-6, 20]],
])('an average with countPadding %s', (countPadding, expected) => {
  const graph = singleNode([tensor([1, 1, 3, 1], 1, 10)], tensor([1, 1, 2, 1], 1, 10), {
    op: 'averagePool',
    ...PAIRS,
    countPadding,
    clamp: FULL_RANGE,
  });
  expect(run(graph, [-5, -6, 30])).toEqual(expected);
});

test('mean sums each channel around the zero point', () => {
  const graph = singleNode([tensor([1, 2, 1, 2], 1, 1)], tensor([1, 2], 0.25, -20), {
    op: 'mean',
    rescale: toRescale(2),
    clamp: FULL_RANGE,
  });
  expect(run(graph, [2, 11, 3, -1])).toEqual([6 - 20, 16 - 20]);
});

test('a table starts at -128', () => {
  const table = Int8Array.from({ length: 256 }, (_, index) => index >> 1);
  const graph = singleNode([tensor([1, 3])], tensor([1, 3]), { op: 'table', table });
  expect(run(graph, [-128, 0, 127])).toEqual([0, 64, 127]);
});

test('concat joins pixel by pixel', () => {
  const graph = singleNode([tensor([1, 2, 1, 1]), tensor([1, 2, 1, 2])], tensor([1, 2, 1, 3]), {
    op: 'concat',
  });
  expect(run(graph, [1, 2], [3, 4, 5, 6])).toEqual([1, 3, 4, 2, 5, 6]);
});

test('upsample repeats rows and columns', () => {
  const graph = singleNode([tensor([1, 1, 2, 1])], tensor([1, 2, 6, 1]), { op: 'upsample', factor: [2, 3] });
  expect(run(graph, [1, 2])).toEqual([1, 1, 1, 2, 2, 2, 1, 1, 1, 2, 2, 2]);
});

test('softmax works on each row alone, with beta, and stops at 127', () => {
  const output = { ...tensor([1, 3, 2]), ...SOFTMAX_OUTPUT };
  const graph = singleNode([tensor([1, 3, 2], Math.log(3) / 2)], output, { op: 'softmax', beta: 2 });
  expect(run(graph, [5, 5, 0, 1, 127, -128])).toEqual([0, 0, 64 - 128, 192 - 128, 127, -128]);
});

test('an input of the wrong length is refused', () => {
  const graph = singleNode([tensor([1, 2, 2])], tensor([1, 4]), { op: 'reshape' });
  expect(run(graph, [1, 2, 3, 4])).toEqual([1, 2, 3, 4]);
  expect(() => run(graph, [1])).toThrow('takes inputs of [4] bytes, but was given [1]');
});
