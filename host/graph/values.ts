/** A tensor travels between nodes, and to and from a target, as its little-endian bytes. */
import { bytesOfFloats } from './float-bytes.js';
import type { Quantisation, Tensor } from './graph.js';
import type { Values } from './operators/operator.js';
import { ARRAY_OF_TYPE, quantise, typeOf } from './quantisation.js';
import { elementCount, isFloat } from './shape.js';

export function newValues(tensor: Tensor): Values {
  return new ARRAY_OF_TYPE[typeOf(tensor)](elementCount(tensor.shape));
}

/** Shares their memory where it can. */
export function valuesOf(bytes: Int8Array, tensor: Quantisation): Values {
  if (tensor.type === undefined) return bytes;
  const Elements = ARRAY_OF_TYPE[tensor.type];
  const { buffer, byteOffset, length } =
    bytes.byteOffset % Elements.BYTES_PER_ELEMENT === 0 ? bytes : bytes.slice();
  return new Elements(buffer as ArrayBuffer, byteOffset, length / Elements.BYTES_PER_ELEMENT);
}

export function bytesOfValues(values: Values): Int8Array {
  if (values instanceof Float32Array) return bytesOfFloats(values);
  return new Int8Array(values.buffer, values.byteOffset, values.byteLength);
}

/** The real numbers that a tensor's bytes stand for. */
export function realValues(bytes: Int8Array, tensor: Quantisation): Float32Array {
  const reals = new Float32Array(valuesOf(bytes, tensor));
  const { scale, zeroPoint } = tensor;
  for (let index = 0; index < reals.length; index++) reals[index] = scale * (reals[index] - zeroPoint);
  return reals;
}

/** The bytes of a tensor that holds these real numbers, as nearly as it can. */
export function storedBytesOf(reals: Float32Array, tensor: Tensor): Int8Array {
  if (isFloat(tensor)) return bytesOfFloats(reals);
  const stored = newValues(tensor);
  for (let index = 0; index < stored.length; index++) stored[index] = quantise(reals[index], tensor);
  return bytesOfValues(stored);
}
