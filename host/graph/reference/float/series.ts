/**
 * The transcendental functions, from IEEE basic operations on doubles in a fixed order. Libraries differ
 * in their last bits; these give the same bits as the firmware's on every processor.
 */

const EXP_DEGREE = 11;
const LOG_TERMS = 8;
const ERF_TERMS = 60;

/** Beyond these, float32 has only 0 and infinity for exp, and only +-1 for erf. */
const EXP_LIMIT = 110;
const ERF_LIMIT = 4;

/** Below this, tanh(x) is x in float32. */
const TANH_IS_LINEAR = 1e-4;

const TWO_OVER_ROOT_PI = 1.1283791670955126;

const LOWEST_POWER = -160;
const POWERS_OF_TWO = Float64Array.from(
  { length: 1 - 2 * LOWEST_POWER },
  (_, index) => 2 ** (index + LOWEST_POWER),
);
const INVERSES = Float64Array.from({ length: EXP_DEGREE + 1 }, (_, index) => 1 / index);

/** 2^k times the Taylor series of what remains. */
export function exp(value: number): number {
  if (Number.isNaN(value)) return value;
  if (Math.abs(value) > EXP_LIMIT) return value > 0 ? Infinity : 0;
  const exponent = Math.floor(value * Math.LOG2E + 0.5);
  const remainder = value - exponent * Math.LN2;
  let sum = 1;
  for (let degree = EXP_DEGREE; degree > 0; degree--) sum = 1 + sum * remainder * INVERSES[degree];
  return sum * POWERS_OF_TWO[exponent - LOWEST_POWER];
}

/** k ln 2, plus the series of 2 atanh((m - 1) / (m + 1)) for a mantissa m near 1. */
export function log(value: number): number {
  if (value === 0) return -Infinity;
  if (!(value > 0)) return NaN;
  if (value === Infinity) return value;
  let mantissa = value;
  let exponent = 0;
  for (; mantissa > Math.SQRT2; exponent++) mantissa *= 0.5;
  for (; mantissa < Math.SQRT1_2; exponent--) mantissa *= 2;
  const ratio = (mantissa - 1) / (mantissa + 1);
  let sum = 0;
  for (let term = LOG_TERMS - 1; term >= 0; term--) sum = sum * ratio * ratio + 1 / (2 * term + 1);
  return exponent * Math.LN2 + 2 * ratio * sum;
}

export function power(base: number, exponent: number): number {
  if (exponent === 0 || base === 1) return 1;
  if (base < 0 && Math.floor(exponent) !== exponent) return NaN;
  const magnitude = exp(exponent * log(Math.abs(base)));
  const isOdd = Math.floor(exponent * 0.5) * 2 !== exponent;
  return base < 0 && isOdd ? -magnitude : magnitude;
}

export function tanh(value: number): number {
  if (Math.abs(value) < TANH_IS_LINEAR) return value;
  return 1 - 2 / (exp(2 * value) + 1);
}

/** By the series whose terms all have one sign, so that nothing cancels. */
export function erf(value: number): number {
  if (Math.abs(value) > ERF_LIMIT) return value > 0 ? 1 : -1;
  const square = value * value;
  let sum = 1;
  for (let term = ERF_TERMS; term > 0; term--) sum = 1 + (sum * square) / (term + 0.5);
  return TWO_OVER_ROOT_PI * value * sum * exp(-square);
}
