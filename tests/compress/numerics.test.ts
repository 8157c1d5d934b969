import { describe, expect, test } from 'vitest';
import { Random } from '../../host/base/random.js';
import { compressGraph } from '../../host/frontend/compress/compress.js';
import { Encoder } from '../../host/frontend/compress/encode.js';
import {
  hasFilters,
  isPackable,
  isPowerOfTwo,
  MAGNITUDES,
  type FilterNode,
} from '../../host/frontend/compress/encodings.js';
import { Levels } from '../../host/frontend/compress/filters.js';
import { dot, rowProducts, transpose, zeros, type Matrix } from '../../host/frontend/compress/matrix.js';
import { runSamples } from '../../host/frontend/compress/run-samples.js';
import { leadingFactors } from '../../host/frontend/compress/svd.js';
import { importModel } from '../../host/frontend/front-end.js';
import { matchesPattern } from '../../host/frontend/network/layer-names.js';
import type { Graph } from '../../host/graph/graph.js';
import { outputToFloat } from '../../host/graph/ports.js';
import { runReference, traceReference } from '../../host/graph/reference/interpreter.js';
import { GraphBuilder, randomInputs } from '../compiler/graphs.js';
import { randomGraph } from '../fabric/random-graph.js';
import { onnxFile } from '../import/onnx-file.js';
import { sameBytes } from '../support/on-target.js';
import { oneFcLayer } from './graphs.js';

function matrixOf(rows: number, columns: number, valueAt: (row: number, column: number) => number): Matrix {
  const matrix = zeros(rows, columns);
  matrix.values.forEach(
    (_, index, values) => (values[index] = valueAt(Math.floor(index / columns), index % columns)),
  );
  return matrix;
}

function residualOf(matrix: Matrix, rank: number): number {
  const { left, right } = leadingFactors(matrix, rank);
  const errors = rowProducts(transpose(left), transpose(right)).values.map(
    (value, index) => value - matrix.values[index],
  );
  return Math.sqrt(dot(errors, errors));
}

function samplesOf(graph: Graph, count: number, firstSeed = 0): Int8Array[][] {
  return Array.from({ length: count }, (_, seed) => randomInputs(graph, firstSeed + seed));
}

/** The root mean square difference of two graphs' first outputs, in steps of the first graph's. */
function errorBetween(original: Graph, other: Graph, samples: Int8Array[][]): number {
  const errors = samples.flatMap((inputs) => {
    const [wanted, given] = [original, other].map((graph) =>
      outputToFloat(graph, graph.outputs[0], runReference(graph, inputs)[0]),
    );
    return [...wanted.map((value, index) => value - given[index])];
  });
  return Math.sqrt(dot(errors, errors) / errors.length) / original.tensors[original.outputs[0].tensor].scale;
}

describe('the randomised SVD', () => {
  // From numpy.linalg.svd of NumPy 1.24, with the norm of all values after the eighth.
  test.each([
    [70, 300, [2.69485, 2.40142, 2.19159, 2.03388, 1.92016, 1.86095, 1.78912, 1.67522], 5.99181],
    [300, 70, [2.52685, 2.23169, 2.01663, 1.86504, 1.74062, 1.69099, 1.62137, 1.48165], 4.5656],
  ])("has NumPy's singular values and error for %i x %i", (rows, columns, values, residual) => {
    const matrix = matrixOf(rows, columns, (i, j) => Math.sin(i * j * 0.37 + i) / (1 + i / 4 + j / 16));
    leadingFactors(matrix, 8).energies.forEach((energy, index) =>
      expect(Math.sqrt(energy)).toBeCloseTo(values[index], 2),
    );
    expect(residualOf(matrix, 8)).toBeCloseTo(residual, 3);
  });

  test('gives back a matrix of a lower rank than it was asked for, and one of zeros', () => {
    expect(
      residualOf(
        matrixOf(40, 600, (i, j) => Math.sin(i + j) + 1),
        10,
      ),
    ).toBeLessThan(1e-3);
    expect(residualOf(zeros(9, 7), 3)).toBe(0);
  });
});

test("running many samples at once gives the reference's bytes in every tensor", () => {
  for (let seed = 0; seed < 40; seed++) {
    const { graph } = randomGraph(seed) as { graph: Graph };
    const samples = samplesOf(graph, 3);
    const activations = runSamples(graph, samples);
    samples.forEach((inputs, sample) => {
      for (const [id, values] of traceReference(graph, inputs))
        expect(sameBytes([activations.get(id)![sample]], [values]), `seed ${seed}`).toBe(true);
    });
  }
});

test.each([8, 4, 'pow2', 2, 1] as const)('weights of %s go to the nearest level', (encoding) => {
  const levels = new Levels(encoding);
  for (let value = -140; value < 140; value += 0.37) {
    const least = Math.min(...MAGNITUDES[encoding].map((size) => Math.abs(Math.abs(value) - size)));
    expect(Math.abs(levels.nearest(value) - value)).toBeCloseTo(least, 9);
  }
});

test.each([4, 'pow2', 2, 1] as const)(
  'calibration lowers the error of %s on inputs that it has not seen',
  (encoding) => {
    const builder = new GraphBuilder();
    const graph = builder.finish(builder.conv(builder.conv(builder.input([1, 8, 8, 2]), 24), 8));
    const plan = new Map([[graph.nodes[1], encoding]]);
    const [fitted, rounded] = [samplesOf(graph, 32), []].map((samples) =>
      errorBetween(graph, new Encoder(graph, false, samples).encode(plan).graph, samplesOf(graph, 4, 100)),
    );
    expect(fitted).toBeLessThan(0.8 * rounded);
  },
);

test('a layer of rank 3 is found by its energy, and loses little more than rounding', () => {
  const graph = oneFcLayer(90, 50, 8);
  const node = graph.nodes[0] as FilterNode;
  node.weightZeroPoints.fill(0);
  node.weights.set(
    matrixOf(50, 90, (i, j) => Math.round(60 * Math.sin(i + 2 * j) + 40 * Math.cos(i * i))).values,
  );
  const result = compressGraph(graph, { lowRank: 0.99, rangeSamples: samplesOf(graph, 50) });
  expect(result.factorings).toMatchObject([{ rank: 3 }]);
  expect(result.graph.nodes.map((each) => (each as FilterNode).weights.length)).toEqual([3 * 90, 50 * 3]);
  expect(errorBetween(graph, result.graph, samplesOf(graph, 20, 100))).toBeLessThan(1.5);
});

test('block floating point keeps the real values through tables, gates, pools and a float tail', async () => {
  const random = new Random(1);
  const noise = (length: number): number[] => Array.from({ length }, () => random.fraction() - 0.5);
  const file = onnxFile({
    input: [1, 4, 6, 6],
    nodes: [
      'a = Conv(x, v)',
      'b = Tanh(a)',
      'c = GlobalAveragePool(b)',
      'd = Sigmoid(c)',
      'e = Mul(b, d)',
      ['f = Concat(e, b)', { axis: 1 }],
      ['g = MaxPool(f)', { kernel_shape: [2, 2] }],
      'h = Conv(g, w)',
      'i = Exp(h)',
      'y = Div(h, i)',
    ],
    floats: {
      v: { shape: [8, 4, 3, 3], values: noise(288) },
      w: { shape: [5, 16, 1, 1], values: noise(80) },
    },
  });
  const samples = Array.from({ length: 16 }, () => Float32Array.from(noise(144)));
  const graph = await importModel(file, { calibration: () => Promise.resolve({ kind: 'tensors', samples }) });
  const shifted = compressGraph(graph, { blockFloat: true }).graph;
  const silent = {
    ...graph,
    nodes: graph.nodes.map((node) =>
      hasFilters(node) ? { ...node, weights: node.weights.map(() => 0) } : node,
    ),
  };
  const inputs = samplesOf(graph, 4);
  expect(shifted.nodes.every((node) => isPowerOfTwo(shifted.tensors[node.output].scale))).toBe(true);
  expect(errorBetween(graph, shifted, inputs)).toBeLessThan(0.05 * errorBetween(graph, silent, inputs));
});

test('every option leaves a valid graph, whatever its layers are', () => {
  let packed = 0;
  for (let seed = 0; seed < 24; seed++) {
    const { graph } = randomGraph(seed) as { graph: Graph };
    const weights = ([4, 'pow2', 2, 1] as const)[seed % 4];
    const calibration = seed % 3 === 0 ? { samples: samplesOf(graph, 2), fitted: 2 } : undefined;
    const rules = graph.nodes.some(isPackable) ? { '*': weights } : undefined;
    const { nodes } = compressGraph(graph, { weights: rules, blockFloat: seed % 5 < 2, calibration }).graph;
    expect(
      nodes.filter(hasFilters).every((node) => isPackable(node) === (node.weightBits !== undefined)),
    ).toBe(true);
    packed += nodes.filter(isPackable).length;
  }
  expect(packed).toBeGreaterThan(20);
});

test.each([
  ['fc6', 'fc6', true],
  ['fc6', 'fc', false],
  ['a/conv.1/b', '*conv.1*', true],
  ['a/convx1/b', '*conv.1*', false],
  ['aba', 'ab*ba', false],
  ['abcb', 'a*b*b', true],
])('the name %s and the pattern %s match: %s', (name, pattern, expected) => {
  expect(matchesPattern(name, pattern)).toBe(expected);
});
