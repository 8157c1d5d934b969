import { WORD_BYTES } from '../../../../hw-design/interface/engines.js';
import type { Rescale } from '../../../graph/graph.js';
import { PARAMETERS, type ChannelParameters } from '../../../package/fabric/descriptor.js';

const LEAST_SHIFT = 18;
const LARGEST_MULTIPLIER = 2 ** 31 - 1;

/** The output stage multiplies a sum by less than this. */
export const FACTOR_LIMIT = 2 ** (31 - LEAST_SHIFT);

/** `division` is exact for the mean of so many int16 values: its error of 2^-14 stays under half of 1 / count. */
export const MOST_WIDE_TERMS = 2 ** 13;

export const UNCHANGED: ChannelParameters = { bias: 0, multiplier: 2 ** 30, roundTwice: 0, shift: 30 };

/** TFLite's rescaling of a sum. With no right shift there is nothing to round a second time. */
export function rescaling({ multiplier, shift }: Rescale, bias: number): ChannelParameters {
  // A factor too large for the least shift saturates an int8 result for every sum but 0, and so does the largest that fits.
  const lacking = Math.max(0, LEAST_SHIFT - (31 + shift));
  return {
    bias: bias | 0,
    multiplier: Math.min(multiplier * 2 ** lacking, LARGEST_MULTIPLIER),
    roundTwice: shift > 0 ? 1 : 0,
    shift: 31 + shift + lacking,
  };
}

/** Division with halves away from zero: a reciprocal that is a hair too large tips every tie outward. */
export function division(count: number): ChannelParameters {
  const shift = 30 + Math.floor(Math.log2(count));
  return { bias: 0, multiplier: Number(2n ** BigInt(shift) / BigInt(count)) + 1, roundTwice: 0, shift };
}

/** Writes the parameter row at byte `at` of a filter's rows. */
export function writeParameterRow(
  rows: Int8Array,
  at: number,
  parametersOf: (channel: number) => ChannelParameters,
): void {
  const words = new Uint32Array(rows.buffer, rows.byteOffset + at);
  for (let channel = 0; channel < WORD_BYTES; channel++) {
    PARAMETERS.write(parametersOf(channel), words, (channel * WORD_BYTES) / 4);
  }
}
