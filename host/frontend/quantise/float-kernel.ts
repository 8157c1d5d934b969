/** Lays out the memory of the float convolution kernel. */
import { ZynapseError } from '../../base/errors.js';
import { growTo, loadKernels } from '../../base/kernels/load.js';

export const KERNEL_FILTERS = 8;
export const KERNEL_PIXELS = 4;

const WORD_BYTES = 4;

/** Addresses are passed as positive 32-bit integers. */
const MOST_BYTES = 2 ** 31;

export interface FloatKernel {
  packFilters(source: number, filters: number, length: number, target: number): void;
  convolve(
    pixels: number,
    pixelCount: number,
    taps: number,
    tapCount: number,
    firstByte: number,
    channels: number,
    packed: number,
    sums: number,
  ): void;
  finishSums(
    sums: number,
    pixelCount: number,
    bias: number,
    filters: number,
    output: number,
    channels: number,
    min: number,
    max: number,
  ): void;
  convolveDepthwise(
    pixels: number,
    pixelCount: number,
    taps: number,
    tapCount: number,
    weights: number,
    bias: number,
    output: number,
    channels: number,
    min: number,
    max: number,
  ): void;
}

let loaded: { kernels: FloatKernel; memory: WebAssembly.Memory } | undefined;

/** The kernel, with arrays of these lengths in its memory. They last until the next call. */
export function kernelWith(lengths: number[]): { kernel: FloatKernel; arrays: Float32Array[] } {
  const { kernels: kernel, memory } = (loaded ??= loadKernels<FloatKernel>(0));
  const bytes = lengths.reduce((sum, length) => sum + length * WORD_BYTES, 0);
  if (bytes > MOST_BYTES) {
    throw new ZynapseError(
      `Calibrating one layer would take ${bytes} bytes. Use a smaller input or less padding.`,
    );
  }
  growTo(memory, bytes);
  let end = 0;
  const arrays = lengths.map((length) => {
    end += length * WORD_BYTES;
    return new Float32Array(memory.buffer, end - length * WORD_BYTES, length);
  });
  return { kernel, arrays };
}
