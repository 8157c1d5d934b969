import { poolWindows } from '../../graph/reference/pool.js';
import { elementCount, type MapShape } from '../../graph/shape.js';
import type { LayerOf } from '../network/network.js';

export function floatPool(
  layer: LayerOf<'maxPool' | 'averagePool'>,
  input: Float32Array,
  inputShape: number[],
  outputShape: number[],
): Float32Array {
  const output = new Float32Array(elementCount(outputShape));
  const taps = elementCount(layer.kernel);
  poolWindows(layer, input, output, [inputShape, outputShape], ({ largest, sum, count }) =>
    layer.op === 'maxPool' ? largest : sum / (layer.countPadding ? taps : count),
  );
  return output;
}

export function floatMean(input: Float32Array, { height, width, channels }: MapShape): Float32Array {
  const sums = new Float64Array(channels);
  for (let start = 0; start < input.length; start += channels) {
    for (let channel = 0; channel < channels; channel++) sums[channel] += input[start + channel];
  }
  return Float32Array.from(sums, (sum) => sum / (height * width));
}
