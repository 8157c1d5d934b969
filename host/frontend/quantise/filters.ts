import { ZynapseError } from '../../base/errors.js';
import { clampTo } from '../../graph/quantisation.js';
import {
  dequantiseFilters,
  type Filters,
  type FloatFilters,
  type QuantisedFilters,
} from '../network/network.js';
import { scaleFilters } from '../simplify/affine.js';

/** Never -128: the engine's deep DSP cascades are exact only within +-127. */
const MAX_WEIGHT = 127;

/** Half of the accumulator's range, which leaves the other half to the products. */
const MAX_BIAS = 2 ** 30;

export const SMALLEST_NORMAL_FLOAT = 2 ** -126;

/** The mean of each input channel of a layer, and the groups into which its filters divide them. */
export interface InputMeans {
  means: Float64Array;
  groups: number;
}

/**
 * Symmetric, with one scale for each output channel, unless the weights lie on a file's grid already.
 * With `inputs`, each bias also takes up the mean error that rounding its weights causes.
 */
export function quantiseFilters(
  { weights, bias, grid }: FloatFilters,
  inputScale: number,
  inputs?: InputMeans,
  taps = 1,
): QuantisedFilters {
  const channels = bias.length;
  const filterLength = weights.length / channels;
  const result: QuantisedFilters = {
    kind: 'quantised',
    weights: new Int8Array(weights.length),
    scales: new Float32Array(channels),
    zeroPoints: new Int8Array(channels),
    bias: new Int32Array(channels),
  };
  for (let channel = 0; channel < channels; channel++) {
    const start = channel * filterLength;
    const filter = weights.subarray(start, start + filterLength);
    const stored = result.weights.subarray(start, start + filterLength);
    const biasInInputSteps = bias[channel] / inputScale;
    const keepsGrid = grid !== undefined && Math.abs(biasInInputSteps) <= MAX_BIAS * grid.scales[channel];
    const scale = keepsGrid ? grid.scales[channel] : filterScale(filter, biasInInputSteps);
    const zeroPoint = keepsGrid ? grid.zeroPoints[channel] : 0;
    roundFilter(filter, scale, zeroPoint, stored);
    if (!keepsGrid && taps > 1) balanceTaps(filter, scale, taps, stored);

    const error =
      inputs && !keepsGrid ? meanError(filter, stored, scale, groupMeans(inputs, channel, channels)) : 0;
    result.scales[channel] = scale;
    result.zeroPoints[channel] = zeroPoint;
    const steps = Math.round((bias[channel] - error) / (inputScale * scale));
    result.bias[channel] = clampTo(steps, { min: -MAX_BIAS, max: MAX_BIAS });
  }
  return result;
}

function roundFilter(filter: Float32Array, scale: number, zeroPoint: number, stored: Int8Array): void {
  for (let index = 0; index < filter.length; index++)
    stored[index] = Math.floor(filter[index] / scale + 0.5) + zeroPoint;
}

/**
 * Neighbouring pixels are alike, so a kernel errs mostly by the sum of its taps' errors. This rounds the taps
 * that were nearest to a tie the other way, until that sum is within half a step for each input channel.
 */
function balanceTaps(filter: Float32Array, scale: number, taps: number, stored: Int8Array): void {
  const channels = filter.length / taps;
  const errorAt = (index: number): number => stored[index] - filter[index] / scale;
  for (let channel = 0; channel < channels; channel++) {
    let excess = 0;
    for (let index = channel; index < filter.length; index += channels) excess += errorAt(index);
    const direction = Math.sign(excess);
    for (let flips = Math.round(Math.abs(excess)); flips > 0; flips--) {
      let worst = channel;
      for (let index = channel; index < filter.length; index += channels) {
        if (errorAt(index) * direction > errorAt(worst) * direction) worst = index;
      }
      stored[worst] = clampTo(stored[worst] - direction, { min: -MAX_WEIGHT, max: MAX_WEIGHT });
    }
  }
}

function groupMeans({ means, groups }: InputMeans, channel: number, channels: number): Float64Array {
  const length = means.length / groups;
  const group = Math.floor(channel / (channels / groups));
  return means.subarray(group * length, (group + 1) * length);
}

function meanError(filter: Float32Array, stored: Int8Array, scale: number, means: Float64Array): number {
  let error = 0;
  for (let start = 0; start < filter.length; start += means.length) {
    for (let index = 0; index < means.length; index++) {
      error += (stored[start + index] * scale - filter[start + index]) * means[index];
    }
  }
  return error;
}

/** Batch norm can leave a channel with a real bias and next to no weights. Then the bias sets the scale. */
function filterScale(filter: Float32Array, biasInInputSteps: number): number {
  let largest = 0;
  for (let index = 0; index < filter.length; index++) largest = Math.max(largest, Math.abs(filter[index]));
  const scale = Math.max(largest / MAX_WEIGHT, Math.abs(biasInInputSteps) / MAX_BIAS, SMALLEST_NORMAL_FLOAT);
  if (!Number.isFinite(scale)) throw new ZynapseError('a weight or a bias is not a finite number');
  return Math.fround(scale);
}

/** For each filter, the largest of its weights' sizes, their sum, and the root of the sum of their squares. */
export function filterSizes({ weights, bias }: Filters): { largest: number; sum: number; norm: number }[] {
  const length = weights.length / bias.length;
  return Array.from(bias, (_, filter) => {
    let [largest, sum, squares] = [0, 0, 0];
    for (let index = filter * length; index < (filter + 1) * length; index++) {
      const size = Math.abs(weights[index]);
      sum += size;
      squares += size * size;
      if (size > largest) largest = size;
    }
    return { largest, sum, norm: Math.sqrt(squares) };
  });
}

/** A copy in which each filter is so many times as large. */
export function withGains(filters: FloatFilters, gains: Float64Array): FloatFilters {
  const copy = structuredClone(filters);
  scaleFilters(copy, { scale: gains, offset: new Float64Array(gains.length) });
  return copy;
}

/** Two sets of int8 weights that together have about 15 bits: the nearest, and what those leave. */
export function splitAtGrid({ weights, bias }: FloatFilters): Record<'rounded' | 'rest', FloatFilters> {
  const none = new Float32Array(bias.length);
  const nearest = quantiseFilters({ kind: 'float', weights, bias: none }, 1);
  const rounded = dequantiseFilters(nearest, 1).weights;
  return {
    rounded: {
      kind: 'float',
      weights: rounded,
      bias,
      grid: { scales: nearest.scales, zeroPoints: nearest.zeroPoints },
    },
    rest: { kind: 'float', weights: weights.map((weight, index) => weight - rounded[index]), bias: none },
  };
}
