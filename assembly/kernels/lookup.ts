/** Replaces each int8 value by an int8 or a float from a table. */
import { BYTE_VALUES, LookupStep } from '../generated/package';
import { nextSlice } from '../long-work';
import { Model } from '../storage/model';
import { FLOAT_BYTES } from './float/values';

export function isValidLookup(model: Model, step: LookupStep): bool {
  const entryBytes: u32 = givesFloats(step) ? FLOAT_BYTES : 1;
  return (
    model.holdsTensor(step.input) &&
    model.holdsConstant(step.table, BYTE_VALUES * entryBytes) &&
    step.output.bytes == u64(step.input.bytes) * entryBytes
  );
}

export function runLookup(model: Model, step: LookupStep): void {
  const input = model.tensor(step.input);
  const output = model.tensor(step.output);
  const table = model.constant(step.table);
  const isFloat = givesFloats(step);
  for (let index: u32 = 0; index < step.input.bytes;) {
    const sliceEnd = index + nextSlice(index, step.input.bytes);
    for (; index < sliceEnd; index++) {
      const entry = u32(i32(load<i8>(input + index)) - i32(i8.MIN_VALUE));
      if (isFloat) store<u32>(output + index * FLOAT_BYTES, load<u32>(table + entry * FLOAT_BYTES));
      else store<u8>(output + index, load<u8>(table + entry));
    }
  }
}

function givesFloats(step: LookupStep): bool {
  return step.table.bytes != BYTE_VALUES;
}
