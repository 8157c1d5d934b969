import { elementCount, type MapShape } from '../../graph/shape.js';
import type { LayerOf } from '../network/network.js';

export function floatPool(
  layer: LayerOf<'maxPool' | 'averagePool'>,
  input: Float32Array,
  { height, width, channels }: MapShape,
  outputMap: MapShape,
): Float32Array {
  const { kernel, stride, padding } = layer;
  const poolWindow = (top: number, left: number, channel: number): number => {
    let largest = -Infinity;
    let sum = 0;
    let count = 0;
    for (let row = Math.max(top, 0); row < Math.min(top + kernel[0], height); row++) {
      for (let column = Math.max(left, 0); column < Math.min(left + kernel[1], width); column++) {
        const value = input[(row * width + column) * channels + channel];
        largest = Math.max(largest, value);
        sum += value;
        count++;
      }
    }
    if (layer.op === 'maxPool') return largest;
    return sum / (layer.countPadding ? elementCount(kernel) : count);
  };

  const output = new Float32Array(outputMap.height * outputMap.width * channels);
  let written = 0;
  for (let row = 0; row < outputMap.height; row++) {
    for (let column = 0; column < outputMap.width; column++) {
      for (let channel = 0; channel < channels; channel++) {
        output[written++] = poolWindow(
          row * stride[0] - padding.top,
          column * stride[1] - padding.left,
          channel,
        );
      }
    }
  }
  return output;
}

export function floatMean(input: Float32Array, { height, width, channels }: MapShape): Float32Array {
  const sums = new Float64Array(channels);
  for (let start = 0; start < input.length; start += channels) {
    for (let channel = 0; channel < channels; channel++) sums[channel] += input[start + channel];
  }
  return Float32Array.from(sums, (sum) => sum / (height * width));
}
