const HALF_MANTISSA_STEPS = 1024;
const HALF_EXPONENT_BIAS = 15;
const HALF_SPECIAL_EXPONENT = 31;

/** The value of a float16 bit pattern. */
export function halfToFloat(bits: number): number {
  const sign = bits & 0x8000 ? -1 : 1;
  const exponent = (bits >> 10) & HALF_SPECIAL_EXPONENT;
  const fraction = (bits % HALF_MANTISSA_STEPS) / HALF_MANTISSA_STEPS;
  if (exponent === HALF_SPECIAL_EXPONENT) return fraction === 0 ? sign * Infinity : NaN;
  if (exponent === 0) return sign * fraction * 2 ** (1 - HALF_EXPONENT_BIAS);
  return sign * (1 + fraction) * 2 ** (exponent - HALF_EXPONENT_BIAS);
}
