import { halfToFloat } from '../../base/half-float.js';

interface ArrayType<T> {
  new (buffer: ArrayBuffer): T;
}

/** A copy of little-endian bytes as a typed array. Data inside a file need not be aligned. */
export function copyAs<T>(type: ArrayType<T>, bytes: Uint8Array): T {
  return new type(new Uint8Array(bytes).buffer);
}

let halfValues: Float32Array | undefined;

/** The values of float16 bit patterns. */
export function halvesToFloats(patterns: ArrayLike<number>): Float32Array {
  halfValues ??= Float32Array.from({ length: 2 ** 16 }, (_, bits) => halfToFloat(bits));
  const values = new Float32Array(patterns.length);
  for (let index = 0; index < values.length; index++) values[index] = halfValues[patterns[index] & 0xffff];
  return values;
}
