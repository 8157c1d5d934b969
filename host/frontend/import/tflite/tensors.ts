/** The values and quantisation of a file's tensors. uint8 becomes int8 here, by subtracting 128. */
import type { Quantisation } from '../../../graph/graph.js';
import { elementCount } from '../../../graph/shape.js';
import type { QuantisedFilters } from '../../network/network.js';
import { copyAs, halvesToFloats } from '../bytes.js';
import { checkSize, refuseUnless, showShape } from '../refusal.js';
import { byteOffset, dequantised, integers, type ByteType, type Constant } from '../values/constant.js';
import type { TfliteTensor } from './model.js';

export function byteTypeOf({ type }: TfliteTensor): ByteType | undefined {
  return type === 'int8' || type === 'uint8' ? type : undefined;
}

/** Shapes, indices and the like. */
export function holdsIndices({ type }: TfliteTensor): boolean {
  return type === 'int32' || type === 'int64';
}

export function isConstant({ data, shape }: TfliteTensor): boolean {
  return data.length > 0 || shape.includes(0);
}

/** Undefined for a float tensor. */
export function activationQuantisation(tensor: TfliteTensor): Quantisation | undefined {
  if (tensor.type === 'float32') return undefined;
  checkType(tensor, ['int8', 'uint8', 'float32']);
  const { length } = tensor.scales;
  // Bytes with no scale, such as the pixels before a CAST, stand for themselves.
  if (length === 0) return { scale: 1, zeroPoint: 0 - byteOffset(byteTypeOf(tensor)) };
  refuseUnless(length === 1, `tensor "${tensor.name}" has ${length} scales and needs one`);
  return quantisationAt(tensor, 0);
}

/** A constant's real values. */
export function decodeConstant(tensor: TfliteTensor): Constant {
  checkType(tensor, ['float32', 'float16', 'int8', 'uint8', 'int32', 'int64']);
  const { type, shape, scales, quantisedAxis } = tensor;
  if (type === 'float32') return { kind: 'constant', shape, values: elementsOf(tensor, Float32Array) };
  if (type === 'float16')
    return { kind: 'constant', shape, values: halvesToFloats(elementsOf(tensor, Uint16Array)) };
  if (type === 'int64') return integers(Array.from(elementsOf(tensor, BigInt64Array), Number), shape);

  const byteType = byteTypeOf(tensor);
  const stored = elementsOf<ArrayLike<number>>(tensor, byteType ? BYTE_ARRAYS[byteType] : Int32Array);
  if (scales.length === 0 || (!byteType && scales.includes(0))) return integers(stored, shape);
  // Converters give a bias the axis of its weights.
  const grid = {
    axis: shape.length === 1 ? 0 : quantisedAxis,
    steps: scales.map((_, index) => quantisationAt(tensor, index)),
  };
  return dequantised(stored, shape, grid, byteType);
}

const BYTE_ARRAYS = { int8: Int8Array, uint8: Uint8Array };

/** The filters of a layer whose output channels lie along `channelAxis` of the weights, in the file's order. */
export function readQuantisedFilters(
  weights: TfliteTensor,
  bias: TfliteTensor | undefined,
  channelAxis: number,
): QuantisedFilters {
  checkType(weights, ['int8', 'uint8']);
  const bytes = elementsOf(weights, Uint8Array);
  const channels = weights.shape[channelAxis];
  refuseUnless(bytes.length > 0, 'it has no weights');
  if (bias) checkType(bias, ['int32']);
  const biases = bias ? elementsOf(bias, Int32Array) : new Int32Array(channels);
  refuseUnless(biases.length === channels, `it has ${biases.length} biases for ${channels} output channels`);

  const isPerTensor = weights.scales.length === 1;
  refuseUnless(
    isPerTensor || (weights.scales.length === channels && weights.quantisedAxis === channelAxis),
    'its weights need one scale, or one for each output channel',
  );
  const perChannel = Array.from({ length: channels }, (_, channel) =>
    quantisationAt(weights, isPerTensor ? 0 : channel),
  );
  const offset = byteOffset(byteTypeOf(weights));
  return {
    kind: 'quantised',
    weights: new Int8Array((offset === 0 ? bytes : bytes.map((byte) => byte - offset)).buffer),
    scales: Float32Array.from(perChannel, ({ scale }) => scale),
    zeroPoints: Int8Array.from(perChannel, ({ zeroPoint }) => zeroPoint),
    bias: biases,
  };
}

function quantisationAt(tensor: TfliteTensor, index: number): Quantisation {
  const scale = tensor.scales[index];
  const declared = tensor.zeroPoints[index] ?? tensor.zeroPoints[0] ?? 0;
  const zeroPoint = declared - byteOffset(byteTypeOf(tensor));
  refuseUnless(
    scale > 0 && Number.isFinite(scale) && zeroPoint >= -128 && zeroPoint <= 127,
    `tensor "${tensor.name}" has the scale ${scale} and the zero point ${declared}`,
  );
  return { scale, zeroPoint };
}

function checkType(tensor: TfliteTensor, types: string[]): void {
  refuseUnless(
    types.includes(tensor.type),
    `tensor "${tensor.name}" is ${tensor.type}, not ${types.join(' or ')}`,
  );
  refuseUnless(!tensor.hasSpecialEncoding, `tensor "${tensor.name}" is sparse or has a custom quantisation`);
}

function elementsOf<T>(
  tensor: TfliteTensor,
  arrayType: { new (buffer: ArrayBuffer): T; BYTES_PER_ELEMENT: number },
): T {
  const { name, shape, data } = tensor;
  refuseUnless(isConstant(tensor), `tensor "${name}" must be a constant`);
  checkSize(shape);
  refuseUnless(
    data.length === elementCount(shape) * arrayType.BYTES_PER_ELEMENT,
    `tensor "${name}" has ${data.length} bytes, which do not fit its shape ${showShape(shape)}`,
  );
  return copyAs(arrayType, data);
}
