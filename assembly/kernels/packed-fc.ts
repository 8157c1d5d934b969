/** A fully connected layer whose weights are indices into a codebook. docs/compression.md has their layout. */
import { alignUp } from '../bits';
import { FcStep, PackedFcStep, VECTOR_BYTES } from '../generated/package';
import { drainSerial } from '../serial';
import { Model } from '../storage/model';
import { GROUP_ROWS, groupSum, groupSums, isValidFcWith, outputsOf, storeOutput, sumOfBytes } from './fc';

export function isValidCodebook(model: Model, step: PackedFcStep): bool {
  const bits = step.weightBits;
  return (bits == 4 || bits == 2 || bits == 1) && model.holdsConstant(step.codebook, VECTOR_BYTES);
}

export function isValidPackedFc(model: Model, step: PackedFcStep): bool {
  const rows = alignUp(outputsOf(changetype<FcStep>(step)), GROUP_ROWS);
  const weightBytes = packedRowBytes(step.input.bytes, step.weightBits) * rows;
  return isValidCodebook(model, step) && isValidFcWith(model, changetype<FcStep>(step), weightBytes);
}

export function packedRowBytes(weights: u32, bits: u32): u64 {
  return alignUp(u64(weights) * bits, 8 * VECTOR_BYTES) >> 3;
}

export function runPackedFc(model: Model, step: PackedFcStep): void {
  const input = model.tensor(step.input);
  const inputBytes = step.input.bytes;
  const outputs = outputsOf(changetype<FcStep>(step));
  const rowBytes = u32(packedRowBytes(inputBytes, step.weightBits));
  const codebook = model.constant(step.codebook);
  // The input is read to the end of its last vector. The indices there are 0, which need not stand for zero.
  const tailBytes = u32(alignUp(inputBytes, VECTOR_BYTES)) - inputBytes;
  const excess = i32(load<i8>(codebook)) * sumOfBytes(input + inputBytes, tailBytes);

  for (let first: u32 = 0; first < outputs; first += GROUP_ROWS) {
    drainSerial();
    const weights = model.constant(step.weights) + first * rowBytes;
    multiplyPackedGroup(weights, step.weightBits, v128.load(codebook), input, input + inputBytes);
    for (let row: u32 = 0; row < min(GROUP_ROWS, outputs - first); row++) {
      storeOutput(model, changetype<FcStep>(step), first + row, groupSum(row) - excess, 0);
    }
  }
}

/** The rows take turns with a vector each, whose lowest bits belong to the next vector of inputs. */
function multiplyPackedGroup(weights: usize, bits: u32, codebook: v128, input: usize, end: usize): void {
  const mask = i8x16.splat(i8((u32(1) << bits) - 1));
  const inputsPerVector = (8 * VECTOR_BYTES) >> ctz(bits);
  let sums0 = i32x4.splat(0);
  let sums1 = i32x4.splat(0);
  let sums2 = i32x4.splat(0);
  let sums3 = i32x4.splat(0);
  for (; input < end; weights += GROUP_ROWS * VECTOR_BYTES) {
    // Backwards, so that the C compiler sees that the first bounds check covers the others.
    let indices3 = v128.load(weights, 3 * VECTOR_BYTES);
    let indices2 = v128.load(weights, 2 * VECTOR_BYTES);
    let indices1 = v128.load(weights, 1 * VECTOR_BYTES);
    let indices0 = v128.load(weights);
    const last = min(input + inputsPerVector, end);
    do {
      const values = v128.load(input);
      sums0 = multiplyAdd(sums0, i8x16.swizzle(codebook, v128.and(indices0, mask)), values);
      sums1 = multiplyAdd(sums1, i8x16.swizzle(codebook, v128.and(indices1, mask)), values);
      sums2 = multiplyAdd(sums2, i8x16.swizzle(codebook, v128.and(indices2, mask)), values);
      sums3 = multiplyAdd(sums3, i8x16.swizzle(codebook, v128.and(indices3, mask)), values);
      indices0 = i8x16.shr_u(indices0, bits);
      indices1 = i8x16.shr_u(indices1, bits);
      indices2 = i8x16.shr_u(indices2, bits);
      indices3 = i8x16.shr_u(indices3, bits);
      input += VECTOR_BYTES;
    } while (input < last);
  }
  v128.store(groupSums, sums0);
  v128.store(groupSums, sums1, 1 * VECTOR_BYTES);
  v128.store(groupSums, sums2, 2 * VECTOR_BYTES);
  v128.store(groupSums, sums3, 3 * VECTOR_BYTES);
}

/** No codebook has -128, so two products fit 16 bits. */
function multiplyAdd(sums: v128, weights: v128, values: v128): v128 {
  const pairs = i16x8.add(
    i16x8.extmul_low_i8x16_s(weights, values),
    i16x8.extmul_high_i8x16_s(weights, values),
  );
  return i32x4.add(sums, i32x4.extadd_pairwise_i16x8_s(pairs));
}
