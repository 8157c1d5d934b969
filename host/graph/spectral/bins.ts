/**
 * The frequencies of an 8 x 8 transform of real values. Columns 5 to 7 mirror columns 3 to 1, and the lower rows of
 * columns 0 and 4 mirror their upper ones, so 34 bins say everything. A bin's number is column * 8 + row.
 */
import type { Pair, Window } from '../graph.js';

export const FFT_SIZE = 8;
export const SPECTRUM_COLUMNS = FFT_SIZE / 2 + 1;
export const SPECTRUM_PLACES = SPECTRUM_COLUMNS * FFT_SIZE;

/** It leaves a tile of 2 x 2. */
export const LARGEST_SPECTRAL_KERNEL = FFT_SIZE - 1;

export function rowOf(bin: number): number {
  return bin % FFT_SIZE;
}

export function columnOf(bin: number): number {
  return Math.floor(bin / FFT_SIZE);
}

/** The place whose value is this one's conjugate. Those of columns 1 to 3 are past the stored places. */
export function mirrorOf(bin: number): number {
  const opposite = (frequency: number): number => (FFT_SIZE - frequency) % FFT_SIZE;
  return opposite(columnOf(bin)) * FFT_SIZE + opposite(rowOf(bin));
}

export const BINS: readonly number[] = [...new Array(SPECTRUM_PLACES).keys()].filter(
  (bin) => bin <= mirrorOf(bin),
);

/**
 * Kernels with an equal count of bins each, in the order [output channel][input channel][kept]. A weight stands for
 * its bin and the mirror image together, and has the inverse transform's 1 / 64 in it.
 */
export interface SparseKernels {
  kept: number;
  /** Ascending within a kernel. */
  bins: Uint8Array;
}

/** The input pixels that one transform takes. The rest of it is room for the kernel. */
export function tileOf({ kernel }: Pick<Window, 'kernel'>): Pair {
  return [FFT_SIZE - kernel[0] + 1, FFT_SIZE - kernel[1] + 1];
}

export function whyNotSpectral({ kernel, padding }: Window): string | undefined {
  if (Math.max(...kernel) > LARGEST_SPECTRAL_KERNEL)
    return `its kernel spans ${kernel.join(' x ')}, and a transform has room for ${LARGEST_SPECTRAL_KERNEL} a side`;
  const { top, left, bottom, right } = padding;
  const fillsAWindow = Math.max(top, bottom) >= kernel[0] || Math.max(left, right) >= kernel[1];
  return fillsAWindow ? 'its padding is as wide as its kernel' : undefined;
}

/** Which output a position of the whole, uncropped convolution is along one axis, or -1 if it is none. */
export function outputAlong(window: Window, axis: number, position: number, outputs: number): number {
  const before = axis === 0 ? window.padding.top : window.padding.left;
  const output = (position - (window.kernel[axis] - 1) + before) / window.stride[axis];
  return Number.isInteger(output) && output >= 0 && output < outputs ? output : -1;
}
