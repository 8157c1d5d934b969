/** TFLite's fixed-point roundings. Results are wide, because a factor may be above 1. */
import { Rescale, TYPE_INT8 } from '../generated/package';
import { highestOf, lowestOf } from './integers';

const MIN_SHIFT: i32 = -30;
const MAX_SHIFT: i32 = 31;

export function isValidRescale(rescale: Rescale): bool {
  return rescale.multiplier >= 0 && rescale.shift >= MIN_SHIFT && rescale.shift <= MAX_SHIFT;
}

export function isValidClamp(low: i32, high: i32, type: u32 = TYPE_INT8): bool {
  return lowestOf(type) <= low && low <= high && high <= highestOf(type);
}

/** value / 2^bits, ties upward, for at least one bit. */
function shiftRounded(value: i64, bits: i32): i64 {
  return (value + (i64(1) << (bits - 1))) >> bits;
}

/** The rule of FC layers: rounds twice, both ties upward. */
export function rescaleTiesUp(value: i32, rescale: Rescale): i64 {
  const product = i64(value) * rescale.multiplier;
  if (rescale.shift <= 0) return shiftRounded(product, 31 + rescale.shift);
  return shiftRounded(shiftRounded(product, 31), rescale.shift);
}

/** The rule of add: the second tie goes away from zero. */
export function rescaleTiesAway(value: i32, rescale: Rescale): i64 {
  const product = i64(value) * rescale.multiplier;
  if (rescale.shift <= 0) return shiftRounded(product, 31 + rescale.shift);
  const rounded = shiftRounded(product, 31);
  const magnitude = shiftRounded(abs(rounded), rescale.shift);
  return rounded < 0 ? -magnitude : magnitude;
}

export function clamp(value: i64, low: i32, high: i32): i32 {
  return i32(min<i64>(max<i64>(value, low), high));
}
