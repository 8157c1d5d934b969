/**
 * A fully connected layer with int16 at either end. The int8 kernels store either type, and the sparse one reads
 * either, so only plain rows of weights with an int16 input need a loop of their own.
 */
import { alignUp } from '../../bits';
import {
  FcStep,
  PackedFcStep,
  SparseFcStep,
  STEP_FC,
  STEP_PACKED_FC,
  STEP_SPARSE_FC,
  TYPE_INT16,
  TYPE_INT8,
  VECTOR_BYTES,
  WideFcStep,
} from '../../generated/package';
import { countWork } from '../../long-work';
import { Model } from '../../storage/model';
import { groupSum, groupSums, inputsOf, isValidFc, outputsOf, runFc, storeOutput } from '../fc';
import { holdsIntegers, loadInteger } from '../integers';
import { isValidPackedFc, runPackedFc } from '../packed-fc';
import { isValidSparseFc, runSparseFc } from '../sparse-fc';

/** Rows that share each load of the input. */
const PAIR_ROWS: u32 = 2;

export function isValidWideFc(model: Model, step: WideFcStep): bool {
  if (!holdsIntegers(step.input, step.inputType) || !holdsIntegers(step.output, step.outputType))
    return false;
  if (step.form == STEP_SPARSE_FC) return isValidSparseFc(model, changetype<SparseFcStep>(step));
  if (step.form == STEP_PACKED_FC)
    return step.inputType == TYPE_INT8 && isValidPackedFc(model, changetype<PackedFcStep>(step));
  return step.form == STEP_FC && isValidFc(model, changetype<FcStep>(step));
}

export function runWideFc(model: Model, step: WideFcStep): void {
  if (step.form == STEP_SPARSE_FC) runSparseFc(model, changetype<SparseFcStep>(step));
  else if (step.form == STEP_PACKED_FC) runPackedFc(model, changetype<PackedFcStep>(step));
  else if (step.inputType == TYPE_INT8) runFc(model, changetype<FcStep>(step));
  else runOnInt16(model, changetype<FcStep>(step));
}

function runOnInt16(model: Model, step: FcStep): void {
  const input = model.tensor(step.input);
  const inputs = inputsOf(step);
  const outputs = outputsOf(step);
  const rowBytes = u32(alignUp(inputs, VECTOR_BYTES));
  let inputSum: i32 = 0;
  for (let index: u32 = 0; index < inputs; index++) inputSum += loadInteger(input, index, TYPE_INT16);

  for (let first: u32 = 0; first < outputs; first += PAIR_ROWS) {
    const rows = min(PAIR_ROWS, outputs - first);
    const weights = model.constant(step.weights) + first * rowBytes;
    multiplyPair(weights, weights + (rows - 1) * rowBytes, rowBytes, input);
    for (let row: u32 = 0; row < rows; row++) storeOutput(model, step, first + row, groupSum(row), inputSum);
    countWork(rowBytes);
  }
}

/** Fills two of `groupSums`. The input is read to the end of the rows' last vector, where the weights are zero. */
function multiplyPair(row0: usize, row1: usize, rowBytes: u32, input: usize): void {
  let sums0 = i32x4.splat(0);
  let sums1 = i32x4.splat(0);
  for (let offset: u32 = 0; offset < rowBytes; offset += VECTOR_BYTES) {
    const later = v128.load(input + offset * sizeof<i16>(), VECTOR_BYTES);
    const earlier = v128.load(input + offset * sizeof<i16>());
    const weights0 = v128.load(row0 + offset);
    const weights1 = v128.load(row1 + offset);
    sums0 = multiplyAdd(sums0, i16x8.extend_low_i8x16_s(weights0), earlier);
    sums1 = multiplyAdd(sums1, i16x8.extend_low_i8x16_s(weights1), earlier);
    sums0 = multiplyAdd(sums0, i16x8.extend_high_i8x16_s(weights0), later);
    sums1 = multiplyAdd(sums1, i16x8.extend_high_i8x16_s(weights1), later);
  }
  v128.store(groupSums, sums0);
  v128.store(groupSums, sums1, VECTOR_BYTES);
}

function multiplyAdd(sums: v128, weights: v128, values: v128): v128 {
  sums = i32x4.add(sums, i32x4.extmul_low_i16x8_s(weights, values));
  return i32x4.add(sums, i32x4.extmul_high_i16x8_s(weights, values));
}
