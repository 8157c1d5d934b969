import { describe, expect, test } from 'vitest';
import { checkGraph } from '../../host/graph/check.js';
import type { Graph, Port } from '../../host/graph/graph.js';
import { withoutFinalSoftmax } from '../../host/graph/logits.js';
import type { FcNode } from '../../host/graph/operators/fc.js';
import {
  outputToFloat,
  outputToRaw,
  pixelsToInput,
  pixelTables,
  tensorToInput,
} from '../../host/graph/ports.js';
import { SOFTMAX_OUTPUT } from '../../host/graph/quantisation.js';
import { toRescale } from '../../host/graph/rescale.js';
import { singleNode, tensor, weighted } from './single-node.js';

function classifier(): Graph {
  const graph = singleNode([tensor([1, 2])], tensor([1, 2]), { op: 'fc', ...weighted([1, 2, 3, 4], [0, 0]) });
  graph.tensors.push({ ...tensor([1, 2]), ...SOFTMAX_OUTPUT });
  graph.nodes.push({ op: 'softmax', name: 'scores', inputs: [1], output: 2, beta: 1 });
  graph.outputs[0].tensor = 2;
  return graph;
}

describe('toRescale', () => {
  test.each([
    [0.5, 2 ** 30, 0],
    [1, 2 ** 30, -1],
    [0.75 / 1024, 3 * 2 ** 29, 10],
    [1 - 2 ** -40, 2 ** 30, -1],
    [2 ** -32, 2 ** 30, 31],
    [2 ** -33, 0, 0],
    [0, 0, 0],
  ])('%d is %d with a shift of %d', (real, multiplier, shift) => {
    expect(toRescale(real)).toEqual({ multiplier, shift });
  });

  test.each([-1, NaN, 2 ** 30])('refuses %d', (real) => {
    expect(() => toRescale(real)).toThrow('must be in [0, 2^30)');
  });
});

describe('checkGraph', () => {
  const fcOf = (graph: Graph): FcNode => graph.nodes[0] as FcNode;
  test.each<[RegExp, (graph: Graph) => unknown]>([
    [/"scores".*before anything has written it/, (graph) => graph.nodes.reverse()],
    [/"only".*3 weights and needs 4/, (graph) => (fcOf(graph).weights = new Int8Array(3))],
    [/"only".*shifts has 1 entries/, (graph) => (fcOf(graph).shifts = new Int8Array(1))],
    [/"only".*the shift 32/, (graph) => (fcOf(graph).shifts[1] = 32)],
    [/"only".*clamp is 5 to 4/, (graph) => (fcOf(graph).clamp = { min: 5, max: 4 })],
    [/"only".*scale 0/, (graph) => (graph.tensors[1].scale = 0)],
    [/"scores".*should be \[1, 2\]/, (graph) => (graph.tensors[2].shape = [2, 1])],
    [/"scores".*written twice/, (graph) => (graph.nodes[1].output = 1)],
    [
      /preprocessing.*divides by zero/,
      (graph) => (graph.preprocessing = { mean: [0], std: [0], bgr: false }),
    ],
  ])('says %s', (message, damage) => {
    const graph = classifier();
    checkGraph(graph);
    damage(graph);
    expect(() => checkGraph(graph)).toThrow(message);
  });
});

test('withoutFinalSoftmax ends at the logits, and leaves its argument alone', () => {
  const graph = classifier();
  const logits = withoutFinalSoftmax(graph);
  checkGraph(logits);
  expect(logits.nodes.map((node) => node.op)).toEqual(['fc']);
  expect(graph).toEqual(classifier());
  expect(withoutFinalSoftmax(logits)).toBe(logits);
});

describe('ports', () => {
  const picture = tensor([1, 1, 2, 3], 0.5, 3);
  const graph = singleNode([picture], picture, { op: 'reshape' });
  const port = (changes: Partial<Port>): Port => ({ ...graph.inputs[0], ...changes });
  const nchw = port({ elementType: 'float32', shape: [1, 3, 1, 2], channelsFirst: true });

  test('pixels fill the whole range unless the graph says otherwise', () => {
    const expected = Int8Array.from({ length: 256 }, (_, pixel) => pixel - 128);
    expect(pixelTables(graph)).toEqual([expected, expected, expected]);
  });

  test("mean and std are in the model's channel order", () => {
    const preprocessing = { mean: [30, 10, 0], std: [2], bgr: true };
    const stored = pixelsToInput({ ...graph, preprocessing }, Uint8Array.of(10, 20, 30, 255, 0, 0));
    expect(stored).toEqual(Int8Array.of(3, 13, 13, -27, -7, 127));
  });

  test('floats round half to even and move channels last, and back', () => {
    const stored = tensorToInput(graph, nchw, [0.25, 0.75, -0.25, -0.75, 2, 1000], true);
    expect(stored).toEqual(Int8Array.of(3, 3, 7, 5, 1, 127));
    expect(outputToFloat(graph, nchw, stored)).toEqual(Float32Array.of(0, 1, 0, -1, 2, 62));
  });

  test('a uint8 port is offset by 128', () => {
    const values = Uint8Array.of(0, 1, 127, 128, 129, 255);
    const stored = tensorToInput(graph, port({ elementType: 'uint8' }), values, false);
    expect(stored).toEqual(Int8Array.of(-128, -127, -1, 0, 1, 127));
    expect(outputToRaw(graph, port({ elementType: 'uint8' }), stored)).toEqual(values);
  });

  test('values that do not fit are refused', () => {
    expect(() => tensorToInput(graph, port({}), [0, 0, 0, 0, 0, 200], false)).toThrow('cannot hold 200');
    expect(() => tensorToInput(graph, nchw, [0, 0, 0, 0, 0, NaN], true)).toThrow('cannot hold NaN');
    expect(() => tensorToInput(graph, nchw, [0], true)).toThrow('6 values, but the sample has 1');
  });
});
