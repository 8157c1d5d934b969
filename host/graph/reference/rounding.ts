/** TFLite's fixed-point roundings. Doubles hold every intermediate value here exactly. */

const POWERS_OF_TWO = Float64Array.from({ length: 32 }, (_, exponent) => 2 ** exponent);
const HALF_WORD = 2 ** 16;

/**
 * (value * multiplier + 2^(bits - 1)) >> bits, for an int32 value and 1 to 31 bits.
 * The product has up to 62 bits, so it is formed in two halves. Results beyond 2^53 are approximate.
 */
export function multiplyRounded(value: number, multiplier: number, bits: number): number {
  const high = value * (multiplier >>> 16);
  const low = value * (multiplier & 0xffff) + POWERS_OF_TWO[bits - 1];
  if (bits < 16) return high * POWERS_OF_TWO[16 - bits] + Math.floor(low / POWERS_OF_TWO[bits]);
  return Math.floor((high + Math.floor(low / HALF_WORD)) / POWERS_OF_TWO[bits - 16]);
}

/** The rescale of convolution, FC and mean: rounds twice, both ties upward. */
export function rescaleTiesUp(value: number, multiplier: number, shift: number): number {
  if (shift <= 0) return multiplyRounded(value, multiplier, 31 + shift);
  const product = multiplyRounded(value, multiplier, 31);
  return Math.floor((product + POWERS_OF_TWO[shift - 1]) / POWERS_OF_TWO[shift]);
}

/** The rescale of add: rounds twice, the first tie upward and the second away from zero. */
export function rescaleTiesAway(value: number, multiplier: number, shift: number): number {
  if (shift <= 0) return multiplyRounded(value, multiplier, 31 + shift);
  return divideTiesAway(multiplyRounded(value, multiplier, 31), POWERS_OF_TWO[shift]);
}

/** The nearest integer to value / divisor, halves away from zero. */
export function divideTiesAway(value: number, divisor: number): number {
  const magnitude = Math.floor((Math.abs(value) + Math.floor(divisor / 2)) / divisor);
  return value < 0 ? 0 - magnitude : magnitude;
}
