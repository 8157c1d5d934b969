/** Any function of two int8 values, from a table with a row for each value of the second. */
import { BYTE_VALUES, PairLookupStep, Span } from '../generated/package';
import { nextSlice } from '../long-work';
import { Model } from '../storage/model';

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
  const lastRow = step.table.bytes / BYTE_VALUES - 1;
  // The A9 has no divider to find a remainder.
  let inFirst: u32 = 0;
  let inSecond: u32 = 0;
  for (let index: u32 = 0; index < step.output.bytes;) {
    const sliceEnd = index + nextSlice(index, step.output.bytes);
    for (; index < sliceEnd; index++) {
      const row = min(entryAt(second + inSecond), lastRow);
      store<u8>(output + index, load<u8>(table + row * BYTE_VALUES + entryAt(first + inFirst)));
      if (++inFirst == firstCount) inFirst = 0;
      if (++inSecond == secondCount) inSecond = 0;
    }
  }
}

function secondOf(step: PairLookupStep): Span {
  return step.constant.bytes > 0 ? step.constant : step.second;
}

function entryAt(address: usize): u32 {
  return u32(i32(load<i8>(address)) - i32(i8.MIN_VALUE));
}
