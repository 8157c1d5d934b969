/**
 * A fully connected layer that skips inputs at the zero point. It has a row of weights for each input, so the
 * rows of those are never read.
 */
import { alignUp } from '../bits';
import { FcStep, PackedFcStep, SPARSE_TILE_OUTPUTS, SparseFcStep, VECTOR_BYTES } from '../generated/package';
import { countWork } from '../long-work';
import { drainSerial } from '../serial';
import { Model } from '../storage/model';
import { inputsOf, inputTypeOf, isValidFcWith, outputsOf, storeOutput } from './fc';
import { integerBytes, loadInteger } from './integers';
import { isValidCodebook, packedRowBytes } from './packed-fc';

/** The outputs whose sums are kept at once. A multiple of those in a tile. */
const BAND_OUTPUTS: u32 = 1024;

/** Inputs that are listed before their rows are read. A tile's sums stay in registers for that long. */
const MOST_LISTED: u32 = 32;

@unmanaged
class ListedInput {
  row!: usize;
  /** Less the zero point. */
  value!: i32;
}

const bandSums: usize = memory.data(BAND_OUTPUTS * sizeof<i32>(), VECTOR_BYTES);
const list: usize = memory.data(MOST_LISTED * offsetof<ListedInput>(), 8);

export function isValidSparseFc(model: Model, step: SparseFcStep): bool {
  const fc = changetype<FcStep>(step);
  const hasWidth = step.weightBits == 8 || isValidCodebook(model, changetype<PackedFcStep>(step));
  return (
    hasWidth &&
    step.inputZeroPoint == i32(i8(step.inputZeroPoint)) &&
    isValidFcWith(model, fc, u64(rowBytesOf(step)) * inputsOf(fc))
  );
}

function rowBytesOf(step: SparseFcStep): u32 {
  const outputs = outputsOf(changetype<FcStep>(step));
  return u32(packedRowBytes(u32(alignUp(outputs, SPARSE_TILE_OUTPUTS)), step.weightBits));
}

export function runSparseFc(model: Model, step: SparseFcStep): void {
  const allOutputs = outputsOf(changetype<FcStep>(step));
  for (let first: u32 = 0; first < allOutputs; first += BAND_OUTPUTS) {
    const outputs = min(BAND_OUTPUTS, allOutputs - first);
    const inputSum = sumBand(model, step, first, outputs);
    for (let output: u32 = 0; output < outputs; output++) {
      const sum = load<i32>(bandSums + output * sizeof<i32>());
      storeOutput(model, changetype<FcStep>(step), first + output, sum, inputSum);
    }
    drainSerial();
  }
}

/** Fills `bandSums`, and returns the sum of the inputs less their zero point. */
function sumBand(model: Model, step: SparseFcStep, first: u32, outputs: u32): i32 {
  const rowBytes = rowBytesOf(step);
  const zeroPoint = step.inputZeroPoint;
  const inputType = inputTypeOf(changetype<FcStep>(step));
  const inputEnd = model.tensor(step.input) + step.input.bytes;
  const listLimit = list + MOST_LISTED * offsetof<ListedInput>();
  let input = model.tensor(step.input);
  let row = model.constant(step.weights) + (first / 8) * step.weightBits;
  let inputSum: i32 = 0;
  memory.fill(bandSums, 0, BAND_OUTPUTS * sizeof<i32>());
  while (input < inputEnd) {
    let listEnd = list;
    for (; input < inputEnd && listEnd < listLimit; input += integerBytes(inputType), row += rowBytes) {
      countWork(1);
      const value = loadInteger(input, 0, inputType) - zeroPoint;
      if (value == 0) continue;
      changetype<ListedInput>(listEnd).row = row;
      changetype<ListedInput>(listEnd).value = value;
      listEnd += offsetof<ListedInput>();
      inputSum += value;
    }
    drainSerial();
    for (let tile: u32 = 0; tile < outputs; tile += SPARSE_TILE_OUTPUTS) {
      if (step.weightBits == 8) addTile<i8>(tile, listEnd, 8, i8x16.splat(0));
      else addTile<u8>(tile, listEnd, step.weightBits, v128.load(model.constant(step.codebook)));
    }
  }
  return inputSum;
}

/** Adds the listed inputs' products to two vectors of outputs. `Stored` is i8 for weights, and u8 for indices. */
function addTile<Stored>(tile: u32, listEnd: usize, bits: u32, codebook: v128): void {
  const vector = tile / VECTOR_BYTES;
  const offset = ((vector * bits) / 8) * VECTOR_BYTES;
  const shift = (vector * bits) % 8;
  const mask = i8x16.splat(i8((u32(1) << bits) - 1));
  const sums = bandSums + tile * sizeof<i32>();
  let sums7 = v128.load(sums, 7 * VECTOR_BYTES);
  let sums6 = v128.load(sums, 6 * VECTOR_BYTES);
  let sums5 = v128.load(sums, 5 * VECTOR_BYTES);
  let sums4 = v128.load(sums, 4 * VECTOR_BYTES);
  let sums3 = v128.load(sums, 3 * VECTOR_BYTES);
  let sums2 = v128.load(sums, 2 * VECTOR_BYTES);
  let sums1 = v128.load(sums, 1 * VECTOR_BYTES);
  let sums0 = v128.load(sums);
  for (let entry = list; entry < listEnd; entry += offsetof<ListedInput>()) {
    const value = i16x8.splat(i16(changetype<ListedInput>(entry).value));
    const weights = changetype<ListedInput>(entry).row + offset;
    let first: v128;
    let second: v128;
    if (isSigned<Stored>()) {
      second = v128.load(weights, VECTOR_BYTES);
      first = v128.load(weights);
    } else {
      const indices = v128.load(weights);
      first = i8x16.swizzle(codebook, v128.and(i8x16.shr_u(indices, shift), mask));
      second = i8x16.swizzle(codebook, v128.and(i8x16.shr_u(indices, shift + bits), mask));
    }
    let wide = i16x8.extend_low_i8x16_s(first);
    sums0 = i32x4.add(sums0, i32x4.extmul_low_i16x8_s(wide, value));
    sums1 = i32x4.add(sums1, i32x4.extmul_high_i16x8_s(wide, value));
    wide = i16x8.extend_high_i8x16_s(first);
    sums2 = i32x4.add(sums2, i32x4.extmul_low_i16x8_s(wide, value));
    sums3 = i32x4.add(sums3, i32x4.extmul_high_i16x8_s(wide, value));
    wide = i16x8.extend_low_i8x16_s(second);
    sums4 = i32x4.add(sums4, i32x4.extmul_low_i16x8_s(wide, value));
    sums5 = i32x4.add(sums5, i32x4.extmul_high_i16x8_s(wide, value));
    wide = i16x8.extend_high_i8x16_s(second);
    sums6 = i32x4.add(sums6, i32x4.extmul_low_i16x8_s(wide, value));
    sums7 = i32x4.add(sums7, i32x4.extmul_high_i16x8_s(wide, value));
  }
  v128.store(sums, sums7, 7 * VECTOR_BYTES);
  v128.store(sums, sums6, 6 * VECTOR_BYTES);
  v128.store(sums, sums5, 5 * VECTOR_BYTES);
  v128.store(sums, sums4, 4 * VECTOR_BYTES);
  v128.store(sums, sums3, 3 * VECTOR_BYTES);
  v128.store(sums, sums2, 2 * VECTOR_BYTES);
  v128.store(sums, sums1, 1 * VECTOR_BYTES);
  v128.store(sums, sums0);
}
