/**
 * The transcendental functions, from IEEE basic operations on doubles in a fixed order, so that every
 * processor gives the same bits. host/graph/reference/float/series.ts defines them.
 */

/** What one of them is taken to cost, in the units of long-work.ts. */
export const SERIES_WORK: u32 = 32;

const EXP_DEGREE: i32 = 11;
const LOG_TERMS: i32 = 8;
const ERF_TERMS: i32 = 60;

/** Beyond these, float32 has only 0 and infinity for exp, and only +-1 for erf. */
const EXP_LIMIT: f64 = 110;
const ERF_LIMIT: f64 = 4;

/** Below this, tanh(x) is x in float32. */
const TANH_IS_LINEAR: f64 = 1e-4;

const TWO_OVER_ROOT_PI: f64 = 1.1283791670955126;

const EXPONENT_BIAS: i64 = 1023;
const MANTISSA_BITS: i64 = 52;

/** 1 / degree, from degree 1 up. */
const INVERSES: usize = memory.data<f64>([
  1.0,
  1.0 / 2.0,
  1.0 / 3.0,
  1.0 / 4.0,
  1.0 / 5.0,
  1.0 / 6.0,
  1.0 / 7.0,
  1.0 / 8.0,
  1.0 / 9.0,
  1.0 / 10.0,
  1.0 / 11.0,
]);

export function exp(value: f64): f64 {
  if (isNaN(value)) return value;
  if (abs(value) > EXP_LIMIT) return value > 0 ? Infinity : 0;
  const exponent = floor(value * Math.LOG2E + 0.5);
  const remainder = value - exponent * Math.LN2;
  let sum: f64 = 1;
  for (let degree = EXP_DEGREE; degree > 0; degree--) {
    sum = 1 + sum * remainder * load<f64>(INVERSES + (degree - 1) * sizeof<f64>());
  }
  return sum * reinterpret<f64>((i64(i32(exponent)) + EXPONENT_BIAS) << MANTISSA_BITS);
}

export function log(value: f64): f64 {
  if (value == 0) return -Infinity;
  if (!(value > 0)) return NaN;
  if (value == Infinity) return value;
  let mantissa = value;
  let exponent: i32 = 0;
  for (; mantissa > Math.SQRT2; exponent++) mantissa *= 0.5;
  for (; mantissa < Math.SQRT1_2; exponent--) mantissa *= 2;
  const ratio = (mantissa - 1) / (mantissa + 1);
  let sum: f64 = 0;
  for (let term = LOG_TERMS - 1; term >= 0; term--) sum = sum * ratio * ratio + 1.0 / f64(2 * term + 1);
  return f64(exponent) * Math.LN2 + 2 * ratio * sum;
}

export function power(base: f64, exponent: f64): f64 {
  if (exponent == 0 || base == 1) return 1;
  if (base < 0 && floor(exponent) != exponent) return NaN;
  const magnitude = exp(exponent * log(abs(base)));
  const isOdd = floor(exponent * 0.5) * 2 != exponent;
  return base < 0 && isOdd ? -magnitude : magnitude;
}

export function tanh(value: f64): f64 {
  if (abs(value) < TANH_IS_LINEAR) return value;
  return 1 - 2 / (exp(2 * value) + 1);
}

export function erf(value: f64): f64 {
  if (abs(value) > ERF_LIMIT) return value > 0 ? 1 : -1;
  const square = value * value;
  let sum: f64 = 1;
  for (let term = ERF_TERMS; term > 0; term--) sum = 1 + (sum * square) / (f64(term) + 0.5);
  return TWO_OVER_ROOT_PI * value * sum * exp(-square);
}
