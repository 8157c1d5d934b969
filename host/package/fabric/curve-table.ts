/** How the output stage holds a curve in one of its tables. */
import { CURVE_NUMBER_BITS, CURVE_PLACE_BITS } from '../../../hw-design/interface/engines.js';

const SEGMENT_BITS = 4;
const OCTAVE_BITS = 3;
/** Octave 0 is the values within 2^this of zero. */
const LINEAR_BITS = 8;
const NUMBERS = 2 ** CURVE_NUMBER_BITS;

function octaveOf(value: number): number {
  return Math.max(0, 32 - Math.clz32(value < 0 ? ~value : value) - LINEAR_BITS);
}

/** The segment within its octave, and below it the place within the segment. */
function mantissaOf(value: number): number {
  return value << (2 ** OCTAVE_BITS - 1 - Math.max(1, octaveOf(value)));
}

/** Which entry has the segment that an int16 value lies in: its sign, its octave, and the segment in that. */
export function curveEntryOf(value: number): number {
  const segment = (mantissaOf(value) >> CURVE_PLACE_BITS) & (2 ** SEGMENT_BITS - 1);
  return (((Number(value < 0) << OCTAVE_BITS) | octaveOf(value)) << SEGMENT_BITS) | segment;
}

/** The entry of the segment between two knots. */
export function encodeSegment(start: number, end: number): number {
  return ((end - start) & (NUMBERS - 1)) * NUMBERS + ((start + end + 1) & (NUMBERS - 1));
}

/** The curve's result for a value, from the entry of its segment, as zyn_interpolate.sv works it out. */
export function interpolateEntry(entry: number, value: number): number {
  const middle = entry & (NUMBERS - 1);
  const spareBits = 32 - CURVE_NUMBER_BITS;
  const rise = (Math.floor(entry / NUMBERS) << spareBits) >> spareBits;
  const halfway = 1 << (CURVE_PLACE_BITS - 1);
  const distance = (mantissaOf(value) & (2 * halfway - 1)) - halfway;
  return (((middle * halfway + rise * distance) >> CURVE_PLACE_BITS) << 16) >> 16;
}
