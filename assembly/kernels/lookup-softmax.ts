/** An int8 softmax that rounds as TFLite's does: float32 exponentials from a table, summed in order. */
import { BYTE_VALUES, LookupSoftmaxStep } from '../generated/package';
import { countWork } from '../long-work';
import { Model } from '../storage/model';
import { FLOAT_BYTES } from './float/values';

const OUTPUT_STEPS: f32 = 256;
const CLASS_WORK: u32 = 8;

export function isValidLookupSoftmax(model: Model, step: LookupSoftmaxStep): bool {
  return (
    model.holdsTensor(step.input) &&
    step.input.bytes == step.output.bytes &&
    step.classes > 0 &&
    step.input.bytes % step.classes == 0 &&
    step.exponentials.offset % FLOAT_BYTES == 0 &&
    model.holdsConstant(step.exponentials, BYTE_VALUES * FLOAT_BYTES)
  );
}

export function runLookupSoftmax(model: Model, step: LookupSoftmaxStep): void {
  const table = model.constant(step.exponentials);
  for (let start: u32 = 0; start < step.input.bytes; start += step.classes) {
    softmaxRow(model.tensor(step.input) + start, model.tensor(step.output) + start, step.classes, table);
  }
}

function softmaxRow(logits: usize, output: usize, classes: u32, table: usize): void {
  let largest = i32(i8.MIN_VALUE);
  for (let index: u32 = 0; index < classes; index++) largest = max(largest, i32(load<i8>(logits + index)));

  let sum: f32 = 0;
  for (let index: u32 = 0; index < classes; index++)
    sum += exponential(table, largest - load<i8>(logits + index));

  const factor = OUTPUT_STEPS / sum;
  for (let index: u32 = 0; index < classes; index++) {
    const steps = f64(exponential(table, largest - load<i8>(logits + index)) * factor) + 0.5;
    // A bad table can give a value that no integer holds, or a NaN.
    const isInRange = steps >= 0 && steps < OUTPUT_STEPS;
    store<i8>(output + index, isInRange ? i32(steps) + i8.MIN_VALUE : i8.MAX_VALUE);
    countWork(CLASS_WORK);
  }
}

/** A distance is a byte, unless a bad package makes the output overlap the input. */
function exponential(table: usize, distance: i32): f32 {
  return load<f32>(table + u32(u8(distance)) * FLOAT_BYTES);
}
