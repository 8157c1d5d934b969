/** Convolution and FC in floating point. Calibration spends nearly all of its time here. */
import { offsetTable } from '../../graph/offsets.js';
import { elementCount, type MapShape } from '../../graph/shape.js';
import { transposed } from '../../graph/transpose.js';
import { UNLIMITED, type ConvGeometry, type FloatFilters, type Range } from '../network/network.js';
import { KERNEL_FILTERS, KERNEL_PIXELS, kernelWith } from './float-kernel.js';

const FLOAT_BYTES = Float32Array.BYTES_PER_ELEMENT;

export function floatConv(
  geometry: ConvGeometry & { limits?: Range },
  filters: FloatFilters,
  input: Float32Array,
  inputMap: MapShape,
  outputMap: MapShape,
): Float32Array {
  const { kernel, stride, dilation, padding, groups, limits: { min, max } = UNLIMITED } = geometry;
  const { height, width, channels } = inputMap;
  const rowLength = (padding.left + width + padding.right) * channels;
  const pixels = outputMap.height * outputMap.width;
  const filterLength = filters.weights.length / outputMap.channels;
  const wholePixels = Math.ceil(pixels / KERNEL_PIXELS) * KERNEL_PIXELS;
  const isDepthwise = groups === channels && groups === outputMap.channels;
  const { kernel: simd, arrays } = kernelWith([
    (padding.top + height + padding.bottom) * rowLength,
    wholePixels,
    elementCount(kernel),
    isDepthwise ? filters.weights.length : filterLength * KERNEL_FILTERS,
    filterLength * KERNEL_FILTERS,
    wholePixels * KERNEL_FILTERS,
    outputMap.channels,
    pixels * outputMap.channels,
    // The kernels go a little beyond the end.
    KERNEL_FILTERS,
  ]);
  const [padded, windowList, tapList, block, packed, sums, bias, output] = arrays;
  bias.set(filters.bias);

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
  writeAddresses(windowList, windows, padded.byteOffset);
  writeAddresses(tapList, taps, 0);
  if (isDepthwise) {
    block.set(transposed(filters.weights, channels));
    simd.convolveDepthwise(
      windowList.byteOffset,
      pixels,
      tapList.byteOffset,
      taps.length,
      block.byteOffset,
      bias.byteOffset,
      output.byteOffset,
      channels,
      min,
      max,
    );
    return output.slice();
  }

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
    const [ownBias, ownOutput] = [bias, output].map(({ byteOffset }) => byteOffset + first * FLOAT_BYTES);
    simd.finishSums(sums.byteOffset, pixels, ownBias, count, ownOutput, outputMap.channels, min, max);
    first += count;
  }
  return output.slice();
}

/** Spare entries get the base itself, which is safe to read. */
function writeAddresses(list: Float32Array, offsets: Int32Array, base: number): void {
  const addresses = new Int32Array(list.buffer, list.byteOffset, list.length).fill(base);
  for (let index = 0; index < offsets.length; index++) addresses[index] += offsets[index] * FLOAT_BYTES;
}

export function floatFc({ weights, bias }: FloatFilters, input: Float32Array): Float32Array {
  return bias.map((offset, channel) => offset + dot(input, weights.subarray(channel * input.length)));
}

function dot(values: Float32Array, weights: Float32Array): number {
  let sum = 0;
  for (let index = 0; index < values.length; index++) sum += values[index] * weights[index];
  return sum;
}
