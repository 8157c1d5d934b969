/** Convolution as products of spectra. hw-design/hls/zyn/spectral.h and fft.h round in the same places. */
import type { Window } from '../graph.js';
import type { MapShape } from '../shape.js';
import {
  FFT_SIZE,
  outputAlong,
  SPECTRUM_COLUMNS,
  SPECTRUM_PLACES,
  tileOf,
  type SparseKernels,
} from './bins.js';

/** The only two steps that round. */
export interface Arithmetic {
  overRootTwo(value: number): number;
  /** Takes the real or the imaginary part of a weight times a bin. */
  product(value: number): number;
}

export const UNROUNDED: Arithmetic = {
  overRootTwo: (value) => value * Math.SQRT1_2,
  product: (value) => value,
};

/** 8 x 8 complex values, column by column as bins are numbered. */
interface Plane {
  real: Float64Array;
  imaginary: Float64Array;
}

function newPlane(): Plane {
  return { real: new Float64Array(FFT_SIZE ** 2), imaginary: new Float64Array(FFT_SIZE ** 2) };
}

/** The inverse transform is the forward one on swapped parts. */
function swapped({ real, imaginary }: Plane): Plane {
  return { real: imaginary, imaginary: real };
}

const halves = { real: new Float64Array(FFT_SIZE), imaginary: new Float64Array(FFT_SIZE) };

/** The transform of four values that are `step` apart, into `halves` from `target` on. */
function transformFour({ real, imaginary }: Plane, first: number, step: number, target: number): void {
  const [second, third, fourth] = [first + step, first + 2 * step, first + 3 * step];
  halves.real[target] = real[first] + real[third] + (real[second] + real[fourth]);
  halves.imaginary[target] = imaginary[first] + imaginary[third] + (imaginary[second] + imaginary[fourth]);
  halves.real[target + 1] = real[first] - real[third] + (imaginary[second] - imaginary[fourth]);
  halves.imaginary[target + 1] = imaginary[first] - imaginary[third] - (real[second] - real[fourth]);
  halves.real[target + 2] = real[first] + real[third] - (real[second] + real[fourth]);
  halves.imaginary[target + 2] =
    imaginary[first] + imaginary[third] - (imaginary[second] + imaginary[fourth]);
  halves.real[target + 3] = real[first] - real[third] - (imaginary[second] - imaginary[fourth]);
  halves.imaginary[target + 3] = imaginary[first] - imaginary[third] + (real[second] - real[fourth]);
}

/** One row or column, in place: its even and its odd values apart, then the odd half turned by eighths of a circle. */
function transformLine(plane: Plane, first: number, step: number, arithmetic: Arithmetic): void {
  const half = FFT_SIZE / 2;
  transformFour(plane, first, 2 * step, 0);
  transformFour(plane, first + step, 2 * step, half);
  for (let index = 0; index < half; index++) {
    let real = halves.real[half + index];
    let imaginary = halves.imaginary[half + index];
    if (index % 2 === 1)
      [real, imaginary] = [
        arithmetic.overRootTwo(real + imaginary),
        arithmetic.overRootTwo(imaginary - real),
      ];
    if (index >= 2) [real, imaginary] = [imaginary, -real];
    plane.real[first + index * step] = halves.real[index] + real;
    plane.imaginary[first + index * step] = halves.imaginary[index] + imaginary;
    plane.real[first + (index + half) * step] = halves.real[index] - real;
    plane.imaginary[first + (index + half) * step] = halves.imaginary[index] - imaginary;
  }
}

/** Of the real values that `valueAt` gives for the top left corner. Only the first `SPECTRUM_PLACES` are finished. */
export function spectrumOf(
  [rows, columns]: readonly number[],
  valueAt: (row: number, column: number) => number,
  arithmetic: Arithmetic,
  plane = newPlane(),
): Plane {
  plane.real.fill(0);
  plane.imaginary.fill(0);
  for (let row = 0; row < rows; row++) {
    for (let column = 0; column < columns; column++)
      plane.real[column * FFT_SIZE + row] = valueAt(row, column);
    transformLine(plane, row, FFT_SIZE, arithmetic);
  }
  for (let column = 0; column < SPECTRUM_COLUMNS; column++)
    transformLine(plane, column * FFT_SIZE, 1, arithmetic);
  return plane;
}

/** Leaves the result in the real part. That makes up for the mirror images, which the weights have in them. */
function invert(plane: Plane, arithmetic: Arithmetic): void {
  const parts = swapped(plane);
  for (let first = 0; first < SPECTRUM_PLACES; first += FFT_SIZE) transformLine(parts, first, 1, arithmetic);
  for (let row = 0; row < FFT_SIZE; row++) transformLine(parts, row, FFT_SIZE, arithmetic);
}

export interface SpectralLayer extends Window, SparseKernels {
  /** The real and the imaginary part for each of `bins`. */
  spectra: ArrayLike<number>;
}

/** The sums of each output, channels last and without a bias. `input` has no zero point. */
export function overlapAdd(
  layer: SpectralLayer,
  input: ArrayLike<number>,
  [from, to]: MapShape[],
  arithmetic: Arithmetic,
): Float64Array {
  const { kept, bins, spectra } = layer;
  const tile = tileOf(layer);
  const sums = new Float64Array(to.height * to.width * to.channels);
  const planes = Array.from({ length: from.channels }, newPlane);
  const products = newPlane();

  function multiply(output: number): void {
    products.real.fill(0);
    products.imaginary.fill(0);
    let index = output * from.channels * kept;
    for (const { real, imaginary } of planes) {
      for (const end = index + kept; index < end; index++) {
        const bin = bins[index];
        const weightReal = spectra[2 * index];
        const weightImaginary = spectra[2 * index + 1];
        products.real[bin] += arithmetic.product(weightReal * real[bin] - weightImaginary * imaginary[bin]);
        products.imaginary[bin] += arithmetic.product(
          weightReal * imaginary[bin] + weightImaginary * real[bin],
        );
      }
    }
  }

  for (let top = 0; top < from.height; top += tile[0]) {
    for (let left = 0; left < from.width; left += tile[1]) {
      const size = [Math.min(tile[0], from.height - top), Math.min(tile[1], from.width - left)];
      planes.forEach((plane, channel) => {
        const valueAt = (row: number, column: number): number =>
          input[((top + row) * from.width + left + column) * from.channels + channel];
        spectrumOf(size, valueAt, arithmetic, plane);
      });
      const targets = Array.from(products.real, (_, place) => {
        const row = outputAlong(layer, 0, top + (place % FFT_SIZE), to.height);
        const column = outputAlong(layer, 1, left + Math.floor(place / FFT_SIZE), to.width);
        return row < 0 || column < 0 ? -1 : (row * to.width + column) * to.channels;
      });
      for (let output = 0; output < to.channels; output++) {
        multiply(output);
        invert(products, arithmetic);
        targets.forEach((target, place) => {
          if (target >= 0) sums[target + output] += products.real[place];
        });
      }
    }
  }
  return sums;
}
