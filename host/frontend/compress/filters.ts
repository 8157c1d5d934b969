/** A layer's filters as real numbers, and their way back to stored values. */
import type { Weighted } from '../../graph/graph.js';
import { clampTo } from '../../graph/quantisation.js';
import { factorOf, toSingleRounding } from '../../graph/rescale.js';
import { MAGNITUDES, type Encoding } from './encodings.js';
import { dot, rowOf, zeros, type Matrix } from './matrix.js';

/** In steps of the output, for inputs in steps from their zero point. So no tensor's scale is needed. */
export interface RealFilters {
  /** A row for each filter. */
  weights: Matrix;
  bias: Float64Array;
}

/** The real weights are `levels` times their filter's scale. */
export interface RoundedFilters {
  levels: Int8Array;
  scales: Float64Array;
  bias: Float64Array;
}

export interface Format {
  encoding: Encoding;
  /** Each filter's scale is a power of two. */
  blockFloat: boolean;
}

/** Half of the accumulator's range, which leaves the other half to the products. */
const LARGEST_BIAS = 2 ** 30;

/** The sizes of a filter's weights are counted in so many bins. */
const BINS = 128;

/** Scales are tried so many to an octave, around the one that just holds the largest weight. */
const SCALE_SEARCH = { perOctave: 8, octavesUp: 1, octavesDown: 4 };

export function realFilters(node: Weighted): RealFilters {
  const weights = zeros(node.bias.length, node.weights.length / node.bias.length);
  const bias = new Float64Array(weights.rows);
  const { values, columns } = weights;
  for (let filter = 0; filter < weights.rows; filter++) {
    const factor = factorOf({ multiplier: node.multipliers[filter], shift: node.shifts[filter] });
    const zeroPoint = node.weightZeroPoints[filter];
    for (let index = filter * columns; index < (filter + 1) * columns; index++)
      values[index] = factor * (node.weights[index] - zeroPoint);
    bias[filter] = factor * node.bias[filter];
  }
  return { weights, bias };
}

export function storedFilters({ levels, scales, bias }: RoundedFilters): Omit<Weighted, 'clamp'> {
  const rescales = Array.from(scales, toSingleRounding);
  const limits = { min: -LARGEST_BIAS, max: LARGEST_BIAS };
  return {
    weights: levels,
    weightZeroPoints: new Int8Array(scales.length),
    bias: Int32Array.from(bias, (value, filter) => clampTo(Math.round(value / scales[filter]), limits)),
    multipliers: Int32Array.from(rescales, ({ multiplier }) => multiplier),
    shifts: Int8Array.from(rescales, ({ shift }) => shift),
  };
}

/** The values of an encoding. */
export class Levels {
  readonly largest: number;
  /** Levels are whole numbers, so the nearest one changes only at multiples of a half. */
  private readonly byHalves: Int8Array;

  constructor(readonly encoding: Encoding) {
    const sizes = MAGNITUDES[encoding];
    this.largest = sizes.at(-1)!;
    this.byHalves = Int8Array.from({ length: 2 * this.largest + 1 }, (_, halves) =>
      sizes.findLast((size, index) => index === 0 || size + sizes[index - 1] <= halves)!,
    );
  }

  nearest(value: number): number {
    const size = this.byHalves[Math.floor(2 * Math.min(Math.abs(value), this.largest))];
    return value < 0 ? -size : size;
  }
}

/** The scale with the least squared error, or failing that the finest that leaves room for the bias. */
export function chooseScale(filter: Float32Array, bias: number, levels: Levels, blockFloat: boolean): number {
  const finest = 2 ** Math.ceil(Math.log2((2 * Math.max(Math.abs(bias), 1)) / LARGEST_BIAS));
  let peak = 0;
  for (let index = 0; index < filter.length; index++) peak = Math.max(peak, Math.abs(filter[index]));
  if (peak === 0) return finest;
  const widest = peak / levels.largest;
  if (levels.encoding === 8 && !blockFloat) return Math.max(widest, finest);

  const counts = new Float64Array(BINS + 1);
  const sums = new Float64Array(BINS + 1);
  for (let index = 0; index < filter.length; index++) {
    const size = Math.abs(filter[index]);
    const bin = Math.round((size * BINS) / peak);
    counts[bin]++;
    sums[bin] += size;
  }

  const { perOctave, octavesUp, octavesDown } = SCALE_SEARCH;
  const start = blockFloat ? 2 ** Math.floor(Math.log2(widest)) : widest;
  let best = { scale: start, error: Infinity };
  for (let octaves = octavesUp; octaves >= -octavesDown; octaves -= blockFloat ? 1 : 1 / perOctave) {
    const tried = start * 2 ** octaves;
    let overlap = 0;
    let power = 0;
    for (let bin = 0; bin <= BINS; bin++) {
      if (counts[bin] === 0) continue;
      const level = levels.nearest(sums[bin] / counts[bin] / tried);
      overlap += level * sums[bin];
      power += level * level * counts[bin];
    }
    const scale = blockFloat || power === 0 ? tried : overlap / power;
    // Less the filter's own power, which is the same for every scale.
    const error = scale * (scale * power - 2 * overlap);
    if (error < best.error) best = { scale, error };
  }
  return Math.max(best.scale, finest);
}

/** Rounds each weight by itself. With the inputs' means, each bias takes up the mean error of that. */
export function roundFilters(
  { weights, bias }: RealFilters,
  { encoding, blockFloat }: Format,
  inputMeans?: Float64Array,
): RoundedFilters {
  const grid = new Levels(encoding);
  const result = { levels: new Int8Array(weights.values.length), scales: bias.slice(), bias: bias.slice() };
  for (let row = 0; row < weights.rows; row++) {
    const filter = rowOf(weights, row);
    const levels = result.levels.subarray(row * filter.length, (row + 1) * filter.length);
    let scale = chooseScale(filter, bias[row], grid, blockFloat);
    for (let index = 0; index < filter.length; index++) levels[index] = grid.nearest(filter[index] / scale);
    // The scale with the least error makes a coarse filter weaker, and that adds up from layer to layer.
    const overlap = dot(filter, levels);
    if (!blockFloat && overlap > 0) scale = Math.max(scale, dot(filter, filter) / overlap);
    result.scales[row] = scale;
    if (inputMeans) result.bias[row] += dot(filter, inputMeans) - scale * dot(levels, inputMeans);
  }
  return result;
}
