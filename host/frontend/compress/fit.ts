/** Rounds a layer so that, on the inputs that the compressed layers before it give, it gives its old outputs. */
import { Random } from '../../base/random.js';
import type { Graph } from '../../graph/graph.js';
import { clampTo } from '../../graph/quantisation.js';
import type { FilterNode } from './encodings.js';
import { ErrorFeedback } from './error-feedback.js';
import {
  chooseScale,
  Levels,
  realFilters,
  type Format,
  type RealFilters,
  type RoundedFilters,
} from './filters.js';
import {
  centreRows,
  columnRange,
  dot,
  rowOf,
  rowProducts,
  rowRange,
  transpose,
  zeros,
  type Matrix,
} from './matrix.js';
import { outputPixels, patchesAt } from './patches.js';

/** A layer's input in each sample. */
export interface LayerInputs {
  original: Int8Array[];
  compressed: Int8Array[];
}

/** The mean of fewer patches is mostly chance. */
export const FEWEST_PATCHES = 8;

const PATCHES = { perWeight: 16, min: 2048, max: 8192, mostValues: 2 ** 25 };

/** A long filter is rounded in blocks, each of which makes up for those before. The work grows with their length. */
const BLOCK = { min: 32, max: 640, work: 4e9 };

/** As shares of the inputs' mean power. The fewer the patches, the less their products can be trusted. */
const DAMPING = { least: 0.01, withOnePatchPerWeight: 0.5 };

/** Limits on the final correction of a filter's scale. */
const GAINS = { min: 0.5, max: 2 };

const SEED = 7;

export function fitFilters(
  graph: Graph,
  node: FilterNode,
  format: Format,
  inputs: LayerInputs,
): RoundedFilters {
  const { weights, bias } = realFilters(node);
  const positions = choosePositions(inputs.original.length * outputPixels(graph, node), weights.columns);
  const groups = node.op === 'conv' ? node.groups : 1;
  const count = weights.rows / groups;
  const result = { levels: new Int8Array(weights.values.length), scales: bias.slice(), bias: bias.slice() };
  for (let group = 0, first = 0; group < groups; group++, first += count) {
    const patchesOf = (samples: Int8Array[]): Matrix => {
      const patches = patchesAt(graph, node, samples, positions, group);
      return { ...patches, values: new Float32Array(patches.values) };
    };
    const filters = { weights: rowRange(weights, first, count), bias: bias.subarray(first, first + count) };
    const fitted = fitGroup(filters, format, patchesOf(inputs.original), patchesOf(inputs.compressed));
    result.levels.set(fitted.levels, first * weights.columns);
    result.scales.set(fitted.scales, first);
    result.bias.set(fitted.bias, first);
  }
  return result;
}

function choosePositions(available: number, filterLength: number): number[] {
  const wanted = clampTo(PATCHES.perWeight * filterLength, PATCHES);
  const count = Math.min(
    available,
    wanted,
    Math.max(FEWEST_PATCHES, Math.floor(PATCHES.mostValues / filterLength)),
  );
  const random = new Random(SEED);
  const startOf = (part: number): number => Math.floor((part * available) / count);
  return Array.from({ length: count }, (_, part) => random.integer(startOf(part), startOf(part + 1) - 1));
}

function subtract({ values }: Matrix, { values: subtrahend }: Matrix): void {
  for (let index = 0; index < values.length; index++) values[index] -= subtrahend[index];
}

/** Means are left out of the fit, since the bias puts them right for nothing. */
function fitGroup(
  { weights, bias }: RealFilters,
  format: Format,
  original: Matrix,
  patches: Matrix,
): RoundedFilters {
  const inputs = transpose(patches);
  const inputMeans = centreRows(inputs);
  const wanted = rowProducts(weights, original);
  const lacking = { ...wanted, values: wanted.values.slice() };
  const wantedMeans = centreRows(wanted);
  subtract(lacking, rowProducts(weights, patches));
  centreRows(lacking);

  const grid = new Levels(format.encoding);
  const scales = bias.map((offset, row) => chooseScale(rowOf(weights, row), offset, grid, format.blockFloat));
  const levels = new Int8Array(weights.values.length);
  const longest = clampTo(Math.floor(BLOCK.work / weights.values.length), BLOCK);
  const blockLength = Math.ceil(weights.columns / Math.ceil(weights.columns / longest));
  const meanPower = dot(inputs.values, inputs.values) / inputs.rows || 1;
  const damping =
    meanPower * (DAMPING.least + (DAMPING.withOnePatchPerWeight * weights.columns) / patches.rows);

  for (let first = 0; first < weights.columns; first += blockLength) {
    const length = Math.min(blockLength, weights.columns - first);
    const block = rowRange(inputs, first, length);
    const feedback = new ErrorFeedback(rowProducts(block, block), damping);
    const slopes = rowProducts(lacking, block);
    const before = columnRange(weights, first, length);
    const changes = zeros(weights.rows, length);
    scales.forEach((scale, row) => {
      const inLevels = (matrix: Matrix): Float32Array => rowOf(matrix, row).map((value) => value / scale);
      const chosen = levels.subarray(row * weights.columns + first).subarray(0, length);
      feedback.round(inLevels(before), inLevels(slopes), grid, chosen);
      rowOf(changes, row).set(rowOf(before, row).map((weight, index) => scale * chosen[index] - weight));
    });
    subtract(lacking, rowProducts(changes, transpose(block)));
  }

  if (!format.blockFloat)
    scales.forEach((_, row) => (scales[row] *= gainFor(rowOf(wanted, row), rowOf(lacking, row))));
  const meanOf = (row: number): number =>
    scales[row] * dot(inputMeans, levels.subarray(row * weights.columns));
  return { levels, scales, bias: bias.map((offset, row) => offset + wantedMeans[row] - meanOf(row)) };
}

/** The factor that brings a filter's outputs nearest to those wanted. */
function gainFor(wanted: Float32Array, lacking: Float32Array): number {
  const given = wanted.map((value, index) => value - lacking[index]);
  const gain = dot(wanted, given) / dot(given, given);
  return Number.isFinite(gain) ? clampTo(gain, GAINS) : 1;
}
