import { TensorProto_DataType as DataType, type TypeProto_Tensor, type ValueInfoProto } from 'onnx-buf';
import { UsageError, ZynapseError } from '../../../base/errors.js';
import { elementCount, mapShape } from '../../../graph/shape.js';
import type { NetworkBuilder } from '../network-builder.js';
import { refuseUnless, showShape } from '../refusal.js';
import { byteOffset } from '../values/constant.js';
import { isSequential, rowMajor, sameOrder } from '../values/strides.js';
import {
  isBatchSecond,
  naturalOrder,
  orderWithLast,
  permuted,
  viewOf,
  visited,
  type Value,
  type View,
} from '../values/view.js';
import { BYTE_TYPES, typeName } from './tensor.js';

export interface OnnxInput {
  name: string;
  shape: number[];
  dataType: number;
}

const UNNAMED = '?';

function tensorTypeOf({ type }: ValueInfoProto): TypeProto_Tensor | undefined {
  return type?.value.case === 'tensorType' ? type.value.value : undefined;
}

/** An open dimension is its name. */
function declaredShape(info: ValueInfoProto): (number | string)[] | undefined {
  return tensorTypeOf(info)?.shape?.dim.map(({ value }) => {
    if (value.case === 'dimValue' && value.value > 0n) return Number(value.value);
    return (value.case === 'dimParam' && value.value) || UNNAMED;
  });
}

/** An open batch becomes 1. Any other open dimension needs the shape that the user has `given` to the first input. */
export function readInputs(
  fileName: string,
  infos: ValueInfoProto[],
  hasLstm: boolean,
  given?: number[],
): OnnxInput[] {
  const namedSizes = new Map<string | number, number>();
  return infos.map((info, index) => {
    const { name } = info;
    const dataType = tensorTypeOf(info)?.elemType ?? DataType.UNDEFINED;
    const declared = declaredShape(info);
    const subject = `${fileName}: input "${name}" is ${declared ? showShape(declared) : 'of unknown shape'}`;
    if (given && index === 0) {
      checkGivenShape(subject, declared, given);
      declared?.forEach((size, axis) => namedSizes.set(size, given[axis]));
      namedSizes.delete(UNNAMED);
      return { name, shape: given, dataType };
    }
    const shape = declared?.map((size, axis) => {
      if (typeof size === 'number') return size;
      // Before a batch of 1, an LSTM's open axis is its steps.
      if (axis > 0 || (hasLstm && isBatchSecond(declared))) return namedSizes.get(size);
      if (size !== UNNAMED && !namedSizes.has(size)) namedSizes.set(size, 1);
      return 1;
    });
    if (shape?.every((size) => size !== undefined)) return { name, shape, dataType };
    const wayOut =
      index === 0
        ? 'Give its sizes with --input-shape'
        : 'Export it with fixed sizes, or with the names of the first input';
    throw new ZynapseError(`${subject}. ${wayOut}.`);
  });
}

function checkGivenShape(subject: string, declared: (number | string)[] | undefined, given: number[]): void {
  const batchAxis = given[0] === 1 ? 0 : 1;
  const agrees = (size: number | string, axis: number): boolean =>
    axis === batchAxis || typeof size === 'string' || size === given[axis];
  if (
    (given[0] === 1 || isBatchSecond(given)) &&
    (!declared || (declared.length === given.length && declared.every(agrees)))
  )
    return;
  throw new UsageError(
    `${subject}, which --input-shape ${given.join()} does not fit. Give a batch of 1 and keep the fixed sizes.`,
  );
}

/** ONNX does not say where an input's channels are. They are first, unless it has the look of an NHWC image. */
export function looksChannelsFirst({ shape }: OnnxInput): boolean {
  const isColourAxis = (size: number | undefined): boolean => size === 1 || size === 3;
  return !(shape.length === 4 && isColourAxis(shape[3]) && !isColourAxis(shape[1]));
}

export function addInput(builder: NetworkBuilder, input: OnnxInput, preferChannelsFirst: boolean): View {
  const { name, shape, dataType } = input;
  const type = BYTE_TYPES.get(dataType);
  refuseUnless(
    type || dataType === DataType.FLOAT || dataType === DataType.FLOAT16,
    `it is ${typeName(dataType)}; only float32, float16, int8 and uint8 are supported`,
  );
  const channelsFirst = preferChannelsFirst && shape.length > 2 && shape[0] === 1;
  const order = channelsFirst ? orderWithLast(shape, 1) : naturalOrder(shape);
  // Steps go along the width, as they do when the batch is first.
  const stored = isBatchSecond(shape) ? [1, shape[0], shape[2]] : permuted(shape, order);
  const tensor = builder.tensor(name, stored);
  builder.network.inputs.push({ name, tensor, elementType: type ?? 'float32', shape, channelsFirst });
  if (!type) return viewOf(tensor, shape, order);

  // The file gives a scale only where the input is read, so until then each value stands for itself.
  const quantisation = { scale: 1, zeroPoint: 0 - byteOffset(type) };
  builder.network.tensors[tensor].quantisation = quantisation;
  return { ...viewOf(tensor, shape, order), integer: { kind: type, ...quantisation } };
}

export function addOutput(builder: NetworkBuilder, name: string, value: Value): void {
  refuseUnless(value.kind === 'view', 'it is a constant');
  const { shape, loops, integer } = value;
  const { channels } = mapShape(builder.shapeOf(value.tensor));
  const channelByChannel = rowMajor([elementCount(shape) / channels, channels]).reverse();
  const channelsFirst = !isSequential(loops) && sameOrder(loops, channelByChannel);
  const isReadable = channelsFirst || isSequential(loops);
  let tensor = isReadable ? value.tensor : visited(builder, value.tensor, loops, shape);
  const bytes = integer?.kind === 'index' ? undefined : integer;
  if (bytes) tensor = builder.quantise(tensor, { scale: bytes.scale, zeroPoint: bytes.zeroPoint });
  builder.network.outputs.push({ name, tensor, elementType: bytes?.kind ?? 'float32', shape, channelsFirst });
}
