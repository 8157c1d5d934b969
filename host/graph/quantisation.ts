import type { Clamp, ElementType, Quantisation } from './graph.js';

export const FULL_RANGE: Readonly<Clamp> = { min: -128, max: 127 };

export const WIDE_RANGE: Readonly<Clamp> = { min: -32768, max: 32767 };

export const FLOAT_QUANTISATION: Readonly<Quantisation> = { scale: 1, zeroPoint: 0, type: 'float32' };
export const SOFTMAX_OUTPUT: Readonly<Quantisation> = { scale: 1 / 256, zeroPoint: -128 };

export function typeOf({ type }: Quantisation): ElementType {
  return type ?? 'int8';
}

/** The stored values of an integer tensor. */
export function storedRange({ type }: Quantisation): Readonly<Clamp> {
  return type === 'int16' ? WIDE_RANGE : FULL_RANGE;
}

export function clampTo(value: number, clamp: Clamp): number {
  return Math.min(clamp.max, Math.max(clamp.min, value));
}

export function roundHalfEven(value: number): number {
  const rounded = Math.round(value);
  const isTie = rounded - value === 0.5;
  return isTie && rounded % 2 !== 0 ? rounded - 1 : rounded;
}

export function roundHalfAway(value: number): number {
  return value < 0 ? -Math.round(-value) : Math.round(value);
}

/** Divides in float32 and rounds halves to even, as ONNX's QuantizeLinear and NumPy do. */
export function quantise(real: number, quantisation: Quantisation): number {
  const { scale, zeroPoint } = quantisation;
  return clampTo(roundHalfEven(Math.fround(real / scale)) + zeroPoint, storedRange(quantisation));
}

export function dequantise(stored: number, { scale, zeroPoint }: Quantisation): number {
  return scale * (stored - zeroPoint);
}

export function sameQuantisation(a: Quantisation, b: Quantisation): boolean {
  return a.scale === b.scale && a.zeroPoint === b.zeroPoint && a.type === b.type;
}

export const ARRAY_OF_TYPE = { int8: Int8Array, int16: Int16Array, float32: Float32Array } as const;
