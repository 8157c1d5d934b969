/** A function of int16 values, as straight lines between knots that are spaced as floating-point numbers are. */
import { CurveStep, TYPE_INT16 } from '../../generated/package';
import { countWork } from '../../long-work';
import { Model } from '../../storage/model';
import { holdsIntegers, integerCount, loadInteger } from '../integers';

const SEGMENTS_A_SIDE: i32 = 128;
const KNOT_BYTES: u32 = (2 * SEGMENTS_A_SIDE + 1) * sizeof<i16>();
const OCTAVE_BITS: i32 = 4;
/** The segments nearest to zero are 2^this wide. */
const NARROWEST_BITS: i32 = 4;
/** Of the knots, where the output is int8. */
const NARROW_FRACTION_BITS: i32 = 8;

const ELEMENT_WORK: u32 = 4;

export function isValidCurve(model: Model, step: CurveStep): bool {
  return (
    model.holdsTensor(step.input) &&
    holdsIntegers(step.output, step.outputType) &&
    step.input.bytes == u64(integerCount(step.output, step.outputType)) * sizeof<i16>() &&
    model.holdsConstant(step.knots, KNOT_BYTES)
  );
}

export function runCurve(model: Model, step: CurveStep): void {
  const input = model.tensor(step.input);
  const output = model.tensor(step.output);
  const knots = model.constant(step.knots);
  const count = integerCount(step.input, TYPE_INT16);
  const isWide = step.outputType == TYPE_INT16;
  for (let index: u32 = 0; index < count; index++) {
    const result = interpolate(knots, loadInteger(input, index, TYPE_INT16));
    if (isWide) store<i16>(output + index * sizeof<i16>(), result);
    else store<i8>(output + index, min<i32>(shiftRounded(result, NARROW_FRACTION_BITS), i8.MAX_VALUE));
    countWork(ELEMENT_WORK);
  }
}

function interpolate(knots: usize, stored: i32): i32 {
  const size = stored < 0 ? ~stored : stored;
  // The leading one gives the octave, and the bits after it the segment there.
  const widthBits = max(NARROWEST_BITS, 31 - clz(size) - OCTAVE_BITS);
  const fromZero = ((widthBits - NARROWEST_BITS) << OCTAVE_BITS) + (size >> widthBits);
  const knot = u32(SEGMENTS_A_SIDE + (stored < 0 ? ~fromZero : fromZero));
  const left = loadInteger(knots, knot, TYPE_INT16);
  const rise = loadInteger(knots, knot + 1, TYPE_INT16) - left;
  return left + shiftRounded(rise * (stored & ((1 << widthBits) - 1)), widthBits);
}

/** Ties go upward. */
function shiftRounded(value: i32, bits: i32): i32 {
  return (value + (1 << (bits - 1))) >> bits;
}
