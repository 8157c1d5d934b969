/** Softmax in integers, from the package's table of exponentials, to a scale of 1/256 and zero point -128. */
import { BYTE_VALUES, SoftmaxStep } from '../generated/package';
import { countWork } from '../long-work';
import { Model } from '../storage/model';

const OUTPUT_STEPS: u32 = 256;

/** A division. */
const CLASS_WORK: u32 = 32;

export function isValidSoftmax(model: Model, step: SoftmaxStep): bool {
  return (
    model.holdsTensor(step.input) &&
    step.input.bytes == step.output.bytes &&
    step.classes > 0 &&
    step.input.bytes % step.classes == 0 &&
    model.holdsConstant(step.exponentials, BYTE_VALUES * sizeof<u32>()) &&
    // The largest logit contributes this entry, so no sum is zero.
    exponential(model.constant(step.exponentials), 0) > 0
  );
}

export function runSoftmax(model: Model, step: SoftmaxStep): void {
  const table = model.constant(step.exponentials);
  for (let start: u32 = 0; start < step.input.bytes; start += step.classes) {
    softmaxRow(model.tensor(step.input) + start, model.tensor(step.output) + start, step.classes, table);
  }
}

function softmaxRow(logits: usize, output: usize, classes: u32, table: usize): void {
  let largest = i32(i8.MIN_VALUE);
  for (let index: u32 = 0; index < classes; index++) largest = max(largest, i32(load<i8>(logits + index)));

  let sum: u64 = 0;
  for (let index: u32 = 0; index < classes; index++)
    sum += exponential(table, largest - load<i8>(logits + index));

  // The A9 divides integers in software. Doubles hold these exactly, unless the sum is so large that all give 0.
  const total = f64(sum);
  for (let index: u32 = 0; index < classes; index++) {
    const share = f64(exponential(table, largest - load<i8>(logits + index)));
    const steps = u32((f64(2 * OUTPUT_STEPS) * share + total) / (2 * total));
    store<i8>(output + index, i32(min(steps, OUTPUT_STEPS - 1)) + i8.MIN_VALUE);
    countWork(CLASS_WORK);
  }
}

/** A distance is a byte, unless a bad package makes the output overlap the input. */
function exponential(table: usize, distance: i32): u32 {
  return load<u32>(table + u32(u8(distance)) * sizeof<u32>());
}
