/** Replaces an FC layer by two thinner ones, with nothing but a rounding to int8 between them. */
import type { Progress } from '../../base/progress.js';
import type { Graph, Tensor } from '../../graph/graph.js';
import type { FcNode } from '../../graph/operators/fc.js';
import type { Node } from '../../graph/operators/index.js';
import { FULL_RANGE } from '../../graph/quantisation.js';
import { FACTOR_SUFFIX } from '../network/layer-names.js';
import { withBits } from './encodings.js';
import { realFilters, roundFilters, storedFilters, type Format, type RealFilters } from './filters.js';
import { centreRows, dot, rowOf, rowProducts, rowRange, transpose, type Matrix } from './matrix.js';
import { patchesAt } from './patches.js';
import { inputActivations, runLayer, type StoredSample } from './run-samples.js';
import { leadingFactors, type Factors } from './svd.js';

/** What became of a layer. It has no rank if it was left whole. */
export interface Factoring {
  node: FcNode;
  rank?: number;
  /** The share of the weights' squared singular values that is kept, or that `largestRank` would have kept. */
  energy: number;
  largestRank: number;
}

/** The ranks at which the search for a share of the energy looks. Higher ones take many minutes. */
const SEARCHED_RANKS = [64, 256, 1024];

/** The range between the layers: so many standard deviations, and this much beyond the samples' extremes. */
const RANGE = { deviations: 4.5, beyondSamples: 1.2 };

/** With fewer, the inputs are taken to lie around their zero point. */
const FEWEST_SAMPLES_FOR_MEANS = 4;

const INT8: Format = { encoding: 8, blockFloat: false };

/** The highest rank at which two factors have fewer weights than the layer. */
export function largestUsefulRank({ weights, bias }: FcNode): number {
  return Math.ceil(weights.length / (bias.length + weights.length / bias.length)) - 1;
}

/** Each target is a rank, or under 1 a share of the energy. There must be a sample. */
export function factorLayers(
  graph: Graph,
  targets: ReadonlyMap<Node, number>,
  samples: StoredSample[],
  progress?: Progress,
): { graph: Graph; factorings: Factoring[] } {
  const result: Graph = { ...graph, tensors: [...graph.tensors], nodes: [] };
  const activations = inputActivations(graph, samples);
  const factorings: Factoring[] = [];
  const last = graph.nodes.findLastIndex((node) => targets.has(node));
  graph.nodes.forEach((node, index) => {
    const report = (share: number): void =>
      progress?.('Factoring FC layers', Math.min(index + share, last + 1), last + 1);
    let nodes = [node];
    if (node.op === 'fc' && targets.has(node)) {
      const filters = realFilters(node);
      const { factors, ...factoring } = factorsFor(node, filters.weights, targets.get(node)!, report);
      factorings.push({ node, rank: factors?.left.rows, ...factoring });
      if (factors) nodes = splitLayer(result, node, filters, factors, activations.get(node.inputs[0])!);
    }
    result.nodes.push(...nodes);
    if (index < last) nodes.forEach((each) => runLayer(result, each, activations));
    if (index <= last) report(1);
  });
  return { graph: result, factorings };
}

/**
 * The output tensor has one scale, so these weights are the model's own but for a constant factor, and each
 * output counts as much as it does there.
 */
function factorsFor(
  node: FcNode,
  weights: Matrix,
  target: number,
  onProgress: (share: number) => void,
): Pick<Factoring, 'energy' | 'largestRank'> & { factors?: Factors } {
  const total = dot(weights.values, weights.values);
  const useful = largestUsefulRank(node);
  const ranks = target >= 1 ? [target] : [...new Set(SEARCHED_RANKS.map((rank) => Math.min(rank, useful)))];
  let energy = 0;
  for (const [turn, tried] of ranks.entries()) {
    const { left, right, energies } = leadingFactors(weights, tried, (share) =>
      onProgress((turn + share) / ranks.length),
    );
    let kept = 0;
    for (let rank = 1; rank <= tried; rank++) {
      kept += energies[rank - 1];
      energy = total > 0 ? Math.min(kept / total, 1) : 1;
      if (target >= 1 ? rank < target : energy < target) continue;
      const factors = { left: rowRange(left, 0, rank), right: rowRange(right, 0, rank), energies };
      return { factors, energy, largestRank: tried };
    }
  }
  return { energy, largestRank: ranks.at(-1)! };
}

/** How far each factor's output strays from its mean. A few samples show too little, so the weights have a say. */
function peaksOf(right: Matrix, deviations: Matrix): number[] {
  const outputs = rowProducts(right, deviations);
  const inputVariance = dot(deviations.values, deviations.values) / deviations.values.length;
  return Array.from({ length: right.rows }, (_, row) => {
    const [weights, seen] = [rowOf(right, row), rowOf(outputs, row)];
    const variance = Math.max(dot(seen, seen) / seen.length, inputVariance * dot(weights, weights));
    const extreme = seen.reduce((peak, value) => Math.max(peak, Math.abs(value)), 0);
    return Math.max(RANGE.deviations * Math.sqrt(variance), RANGE.beyondSamples * extreme);
  });
}

/** Adds the tensor between the two layers to the graph. It is centred, and the second bias has the exact mean. */
function splitLayer(
  graph: Graph,
  node: FcNode,
  filters: RealFilters,
  { left, right }: Factors,
  inputs: Int8Array[],
): Node[] {
  const byInput = transpose(patchesAt(graph, node, inputs, [...inputs.keys()]));
  const means =
    inputs.length >= FEWEST_SAMPLES_FOR_MEANS ? centreRows(byInput) : new Float64Array(byInput.rows);
  const peaks = peaksOf(right, transpose(byInput));
  // A range under a step of the output needs no finer steps.
  const top = peaks.reduce((a, b) => Math.max(a, b), 1);
  // The square root shares the loss of precision between a weak factor's values and the weights that read them.
  const steps = peaks.map((peak) => Math.sqrt(Math.max(peak, 1) * top) / FULL_RANGE.max);
  steps.forEach((step, row) => {
    rowOf(right, row).forEach((weight, index, values) => (values[index] = weight / step));
    rowOf(left, row).forEach((weight, index, values) => (values[index] = weight * step));
  });
  const first = {
    weights: right,
    bias: Float64Array.from(steps, (_, row) => -dot(rowOf(right, row), means)),
  };
  const second = {
    weights: transpose(left),
    bias: filters.bias.map((offset, row) => offset + dot(rowOf(filters.weights, row), means)),
  };

  const name = node.name + FACTOR_SUFFIX;
  const scale = Math.fround((graph.tensors[node.output].scale * top) / FULL_RANGE.max);
  const between: Tensor = { name, shape: [1, steps.length], scale, zeroPoint: 0 };
  const id = graph.tensors.push(between) - 1;
  return [
    {
      op: 'fc',
      name,
      inputs: node.inputs,
      output: id,
      ...storedFilters(roundFilters(first, INT8, means)),
      clamp: FULL_RANGE,
    },
    { ...withBits(node, 8), inputs: [id], ...storedFilters(roundFilters(second, INT8)) },
  ];
}
