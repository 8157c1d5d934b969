/** Any function of two int8 values, from a table with a row for each value of the second. */
import { BYTE_VALUES, PairLookupStep, Span } from '../generated/package';
import { nextSlice } from '../long-work';
import { Model } from '../storage/model';

/** Values in half a vector, whose pairs fill one. */
const TOGETHER: u32 = sizeof<u64>();

export function isValidPairLookup(model: Model, step: PairLookupStep): bool {
  const second = secondOf(step);
  const holdsSecond =
    step.constant.bytes > 0 ? model.holdsConstant(second, second.bytes) : model.holdsTensor(second);
  return (
    holdsSecond &&
    second.bytes > 0 &&
    step.first.bytes > 0 &&
    model.holdsTensor(step.first) &&
    step.table.bytes > 0 &&
    step.table.bytes % BYTE_VALUES == 0 &&
    model.holdsConstant(step.table, step.table.bytes)
  );
}

export function runPairLookup(model: Model, step: PairLookupStep): void {
  const first = model.tensor(step.first);
  const second = step.constant.bytes > 0 ? model.constant(step.constant) : model.tensor(step.second);
  const firstCount = step.first.bytes;
  const secondCount = secondOf(step).bytes;
  const output = model.tensor(step.output);
  const table = model.constant(step.table);
  // Only a bad package names a row beyond its table.
  const lastRow = min(step.table.bytes / BYTE_VALUES, BYTE_VALUES) - 1;
  // The A9 has no divider to find a remainder.
  let inFirst: u32 = 0;
  let inSecond: u32 = 0;
  for (let index: u32 = 0; index < step.output.bytes;) {
    const sliceEnd = index + nextSlice(index, step.output.bytes);
    while (index < sliceEnd) {
      // As far as neither operand starts again.
      let count = min(sliceEnd - index, min(firstCount - inFirst, secondCount - inSecond)) & ~(TOGETHER - 1);
      if (count > 0) lookUpVectors(first + inFirst, second + inSecond, table, lastRow, output + index, count);
      else {
        const row = min(entryAt(second + inSecond), lastRow);
        store<u8>(output + index, load<u8>(table + row * BYTE_VALUES + entryAt(first + inFirst)));
        count = 1;
      }
      index += count;
      inFirst = inFirst + count == firstCount ? 0 : inFirst + count;
      inSecond = inSecond + count == secondCount ? 0 : inSecond + count;
    }
  }
}

function lookUpVectors(
  first: usize,
  second: usize,
  table: usize,
  lastRow: u32,
  target: usize,
  count: u32,
): void {
  const signs = i8x16.splat(i8.MIN_VALUE);
  const limits = i16x8.splat(i16(lastRow * BYTE_VALUES + BYTE_VALUES - 1));
  for (let index: u32 = 0; index < count; index += TOGETHER) {
    const pairs = i8x16.shuffle(
      i64x2.splat(load<u64>(first + index)),
      i64x2.splat(load<u64>(second + index)),
      0,
      16,
      1,
      17,
      2,
      18,
      3,
      19,
      4,
      20,
      5,
      21,
      6,
      22,
      7,
      23,
    );
    const entries = i8x16.min_u(v128.xor(pairs, signs), limits);
    let results = i8x16.replace_lane(signs, 0, load<u8>(table + i16x8.extract_lane_u(entries, 0)));
    results = i8x16.replace_lane(results, 1, load<u8>(table + i16x8.extract_lane_u(entries, 1)));
    results = i8x16.replace_lane(results, 2, load<u8>(table + i16x8.extract_lane_u(entries, 2)));
    results = i8x16.replace_lane(results, 3, load<u8>(table + i16x8.extract_lane_u(entries, 3)));
    results = i8x16.replace_lane(results, 4, load<u8>(table + i16x8.extract_lane_u(entries, 4)));
    results = i8x16.replace_lane(results, 5, load<u8>(table + i16x8.extract_lane_u(entries, 5)));
    results = i8x16.replace_lane(results, 6, load<u8>(table + i16x8.extract_lane_u(entries, 6)));
    results = i8x16.replace_lane(results, 7, load<u8>(table + i16x8.extract_lane_u(entries, 7)));
    store<u64>(target + index, i64x2.extract_lane(results, 0));
  }
}

function secondOf(step: PairLookupStep): Span {
  return step.constant.bytes > 0 ? step.constant : step.second;
}

function entryAt(address: usize): u32 {
  return u32(i32(load<i8>(address)) - i32(i8.MIN_VALUE));
}
