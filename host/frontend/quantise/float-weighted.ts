/** Convolution and FC in floating point. Calibration spends nearly all of its time here. */
import { offsetTable } from '../../graph/offsets.js';
import { elementCount, type MapShape } from '../../graph/shape.js';
import { transposed } from '../../graph/transpose.js';
import type { ConvGeometry, FloatFilters } from '../network/network.js';
import { KERNEL_FILTERS, KERNEL_PIXELS, kernelWith } from './float-kernel.js';

const FLOAT_BYTES = Float32Array.BYTES_PER_ELEMENT;

/** Where a convolution reads in its padded input, in elements. */
interface Reads {
  padded: Float32Array;
  /** The start of each output pixel's window. */
  windows: Int32Array;
  /** The offset of each tap in a window. */
  taps: Int32Array;
}

export function floatConv(
  geometry: ConvGeometry,
  filters: FloatFilters,
  input: Float32Array,
  inputMap: MapShape,
  outputMap: MapShape,
): Float32Array {
  const { kernel, stride, dilation, padding, groups } = geometry;
  const { height, width, channels } = inputMap;
  const rowLength = (padding.left + width + padding.right) * channels;
  const pixels = outputMap.height * outputMap.width;
  const filterLength = filters.weights.length / outputMap.channels;
  const wholePixels = Math.ceil(pixels / KERNEL_PIXELS) * KERNEL_PIXELS;
  const { kernel: simd, arrays } = kernelWith([
    (padding.top + height + padding.bottom) * rowLength,
    wholePixels,
    elementCount(kernel),
    filterLength * KERNEL_FILTERS,
    filterLength * KERNEL_FILTERS,
    wholePixels * KERNEL_FILTERS,
  ]);
  const [padded, windowList, tapList, block, packed, sums] = arrays;

  padded.fill(0);
  for (let row = 0; row < height; row++) {
    const values = input.subarray(row * width * channels, (row + 1) * width * channels);
    padded.set(values, (padding.top + row) * rowLength + padding.left * channels);
  }
  const gridOffsets = (count: number, columns: number, step: number[]): Int32Array =>
    offsetTable(
      count,
      (index) => Math.floor(index / columns) * step[0] * rowLength + (index % columns) * step[1] * channels,
    );
  const windows = gridOffsets(pixels, outputMap.width, stride);
  const taps = gridOffsets(tapList.length, kernel[1], dilation);
  const output = new Float32Array(pixels * outputMap.channels);
  if (groups === channels && groups === outputMap.channels)
    return depthwise({ padded, windows, taps }, filters, output);

  writeAddresses(windowList, windows, padded.byteOffset);
  writeAddresses(tapList, taps, 0);
  const [groupInputs, groupOutputs] = [channels / groups, outputMap.channels / groups];
  for (let first = 0; first < outputMap.channels;) {
    const group = Math.floor(first / groupOutputs);
    const count = Math.min(KERNEL_FILTERS, (group + 1) * groupOutputs - first);
    block.set(filters.weights.subarray(first * filterLength, (first + count) * filterLength));
    simd.packFilters(block.byteOffset, count, filterLength, packed.fill(0).byteOffset);
    const firstByte = group * groupInputs * FLOAT_BYTES;
    simd.convolve(
      windowList.byteOffset,
      wholePixels,
      tapList.byteOffset,
      taps.length,
      firstByte,
      groupInputs,
      packed.byteOffset,
      sums.byteOffset,
    );
    addBias(
      sums,
      filters.bias.subarray(first, first + count),
      output.subarray(first),
      pixels,
      outputMap.channels,
    );
    first += count;
  }
  return output;
}

/** Spare entries get the base itself, which is safe to read. */
function writeAddresses(list: Float32Array, offsets: Int32Array, base: number): void {
  const addresses = new Int32Array(list.buffer, list.byteOffset, list.length).fill(base);
  offsets.forEach((offset, index) => (addresses[index] += offset * FLOAT_BYTES));
}

function addBias(
  sums: Float32Array,
  bias: Float32Array,
  output: Float32Array,
  pixels: number,
  channels: number,
): void {
  for (let pixel = 0; pixel < pixels; pixel++) {
    for (let filter = 0; filter < bias.length; filter++) {
      output[pixel * channels + filter] = sums[pixel * KERNEL_FILTERS + filter] + bias[filter];
    }
  }
}

function depthwise(
  { padded, windows, taps }: Reads,
  { weights, bias }: FloatFilters,
  output: Float32Array,
): Float32Array {
  const channels = bias.length;
  const byTap = transposed(weights, channels);
  const sums = new Float64Array(channels);
  for (let pixel = 0; pixel < windows.length; pixel++) {
    sums.set(bias);
    for (let tap = 0; tap < taps.length; tap++) {
      const start = windows[pixel] + taps[tap];
      const firstWeight = tap * channels;
      for (let channel = 0; channel < channels; channel++)
        sums[channel] += padded[start + channel] * byTap[firstWeight + channel];
    }
    output.set(sums, pixel * channels);
  }
  return output;
}

export function floatFc({ weights, bias }: FloatFilters, input: Float32Array): Float32Array {
  return bias.map((offset, channel) => offset + dot(input, weights.subarray(channel * input.length)));
}

function dot(values: Float32Array, weights: Float32Array): number {
  let sum = 0;
  for (let index = 0; index < values.length; index++) sum += values[index] * weights[index];
  return sum;
}
