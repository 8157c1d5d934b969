/**
 * A fully connected layer. The compiler folds the input's zero point into the bias, which leaves
 * sum = bias + weights . input - weightZeroPoint * (sum of input), all modulo 2^32.
 */
import { alignUp } from '../bits';
import { FcChannel, FcStep, STEP_WIDE_FC, TYPE_INT8, VECTOR_BYTES, WideFcStep } from '../generated/package';
import { drainSerial } from '../serial';
import { Model } from '../storage/model';
import { integerCount, storeInteger } from './integers';
import { clamp, isValidClamp, isValidRescale, rescaleTiesUp } from './rescale';

/** Rows that share each load of the input. */
export const GROUP_ROWS: u32 = 4;

/** The ARM runtime checks the bounds of a row once for so many bytes. */
const STRIDE_BYTES: u32 = 8 * VECTOR_BYTES;

/** A vector of partial sums for each row. */
export const groupSums: usize = memory.data(GROUP_ROWS * VECTOR_BYTES, VECTOR_BYTES);

/** Every FC step opens as an `FcStep`, and only a `WideFcStep` has other types than int8. */
export function inputTypeOf(step: FcStep): u32 {
  return step.kind == STEP_WIDE_FC ? changetype<WideFcStep>(step).inputType : TYPE_INT8;
}

function outputTypeOf(step: FcStep): u32 {
  return step.kind == STEP_WIDE_FC ? changetype<WideFcStep>(step).outputType : TYPE_INT8;
}

export function inputsOf(step: FcStep): u32 {
  return integerCount(step.input, inputTypeOf(step));
}

export function outputsOf(step: FcStep): u32 {
  return integerCount(step.output, outputTypeOf(step));
}

export function isValidFc(model: Model, step: FcStep): bool {
  return isValidFcWith(model, step, alignUp(inputsOf(step), VECTOR_BYTES) * outputsOf(step));
}

/** The checks that every form of the weights needs. */
export function isValidFcWith(model: Model, step: FcStep, weightBytes: u64): bool {
  const outputs = outputsOf(step);
  const hasOperands =
    inputsOf(step) > 0 &&
    model.holdsTensor(step.input) &&
    model.holdsConstant(step.weights, weightBytes) &&
    model.holdsConstant(step.channels, u64(outputs) * offsetof<FcChannel>());
  if (!hasOperands) return false;
  for (let output: u32 = 0; output < outputs; output++) {
    if (!isValidRescale(channelAt(model, step, output).rescale)) return false;
  }
  return isValidClamp(step.clampMin, step.clampMax, outputTypeOf(step));
}

export function runFc(model: Model, step: FcStep): void {
  const input = model.tensor(step.input);
  const outputs = outputsOf(step);
  const rowBytes = u32(alignUp(step.input.bytes, VECTOR_BYTES));
  const inputSum = sumOfBytes(input, step.input.bytes);

  for (let first: u32 = 0; first < outputs; first += GROUP_ROWS) {
    drainSerial();
    const rows = min(GROUP_ROWS, outputs - first);
    multiplyGroup(model.constant(step.weights) + first * rowBytes, rows, rowBytes, input);
    for (let row: u32 = 0; row < rows; row++) storeOutput(model, step, first + row, groupSum(row), inputSum);
  }
}

export function storeOutput(model: Model, step: FcStep, output: u32, products: i32, inputSum: i32): void {
  const channel = channelAt(model, step, output);
  const sum = channel.bias + products - channel.weightZeroPoint * inputSum;
  const rescaled = rescaleTiesUp(sum, channel.rescale) + step.outputZeroPoint;
  const stored = clamp(rescaled, step.clampMin, step.clampMax);
  storeInteger(model.tensor(step.output), output, outputTypeOf(step), stored);
}

/**
 * Fills `groupSums`. A short group repeats its last row. The input is read to the end of its last vector,
 * where the weights are zero.
 */
export function multiplyGroup(weights: usize, rows: u32, rowBytes: u32, input: usize): void {
  const row1 = weights + min<u32>(1, rows - 1) * rowBytes;
  const row2 = weights + min<u32>(2, rows - 1) * rowBytes;
  const row3 = weights + min<u32>(3, rows - 1) * rowBytes;
  let sums0 = i32x4.splat(0);
  let sums1 = i32x4.splat(0);
  let sums2 = i32x4.splat(0);
  let sums3 = i32x4.splat(0);
  let offset: u32 = 0;
  for (; offset < rowBytes - (rowBytes % STRIDE_BYTES); offset += STRIDE_BYTES) {
    sums0 = inline.always(multiplyStride(sums0, weights + offset, input + offset));
    sums1 = inline.always(multiplyStride(sums1, row1 + offset, input + offset));
    sums2 = inline.always(multiplyStride(sums2, row2 + offset, input + offset));
    sums3 = inline.always(multiplyStride(sums3, row3 + offset, input + offset));
  }
  for (; offset < rowBytes; offset += VECTOR_BYTES) {
    const values = v128.load(input + offset);
    sums0 = multiplyAdd(sums0, v128.load(weights + offset), values);
    sums1 = multiplyAdd(sums1, v128.load(row1 + offset), values);
    sums2 = multiplyAdd(sums2, v128.load(row2 + offset), values);
    sums3 = multiplyAdd(sums3, v128.load(row3 + offset), values);
  }
  v128.store(groupSums, sums0);
  v128.store(groupSums, sums1, 1 * VECTOR_BYTES);
  v128.store(groupSums, sums2, 2 * VECTOR_BYTES);
  v128.store(groupSums, sums3, 3 * VECTOR_BYTES);
}

export function groupSum(row: u32): i32 {
  return sumOfLanes(v128.load(groupSums + row * VECTOR_BYTES));
}

function sumOfLanes(sums: v128): i32 {
  const lowLanes = i32x4.extract_lane(sums, 0) + i32x4.extract_lane(sums, 1);
  return lowLanes + i32x4.extract_lane(sums, 2) + i32x4.extract_lane(sums, 3);
}

/**
 * Goes backwards, so that the C compiler sees that the first bounds check covers the others. Left to binaryen, the
 * inlining costs the A53 a twentieth more instructions.
 */
function multiplyStride(sums: v128, weights: usize, values: usize): v128 {
  sums = inline.always(
    multiplyAdd(sums, v128.load(weights, 7 * VECTOR_BYTES), v128.load(values, 7 * VECTOR_BYTES)),
  );
  sums = inline.always(
    multiplyAdd(sums, v128.load(weights, 6 * VECTOR_BYTES), v128.load(values, 6 * VECTOR_BYTES)),
  );
  sums = inline.always(
    multiplyAdd(sums, v128.load(weights, 5 * VECTOR_BYTES), v128.load(values, 5 * VECTOR_BYTES)),
  );
  sums = inline.always(
    multiplyAdd(sums, v128.load(weights, 4 * VECTOR_BYTES), v128.load(values, 4 * VECTOR_BYTES)),
  );
  sums = inline.always(
    multiplyAdd(sums, v128.load(weights, 3 * VECTOR_BYTES), v128.load(values, 3 * VECTOR_BYTES)),
  );
  sums = inline.always(
    multiplyAdd(sums, v128.load(weights, 2 * VECTOR_BYTES), v128.load(values, 2 * VECTOR_BYTES)),
  );
  sums = inline.always(
    multiplyAdd(sums, v128.load(weights, 1 * VECTOR_BYTES), v128.load(values, 1 * VECTOR_BYTES)),
  );
  return inline.always(multiplyAdd(sums, v128.load(weights), v128.load(values)));
}

/** Products are widened before any two meet, because -128 x -128 twice does not fit 16 bits. */
function multiplyAdd(sums: v128, weights: v128, values: v128): v128 {
  sums = i32x4.add(sums, i32x4.extadd_pairwise_i16x8_s(i16x8.extmul_low_i8x16_s(weights, values)));
  return i32x4.add(sums, i32x4.extadd_pairwise_i16x8_s(i16x8.extmul_high_i8x16_s(weights, values)));
}

export function sumOfBytes(start: usize, bytes: u32): i32 {
  let sums = i32x4.splat(0);
  let index: u32 = 0;
  for (; bytes - index >= VECTOR_BYTES; index += VECTOR_BYTES)
    sums = i32x4.add(
      sums,
      i32x4.extadd_pairwise_i16x8_s(i16x8.extadd_pairwise_i8x16_s(v128.load(start + index))),
    );
  let sum = sumOfLanes(sums);
  for (; index < bytes; index++) sum += load<i8>(start + index);
  return sum;
}

function channelAt(model: Model, step: FcStep, output: u32): FcChannel {
  return changetype<FcChannel>(model.constant(step.channels) + output * offsetof<FcChannel>());
}
