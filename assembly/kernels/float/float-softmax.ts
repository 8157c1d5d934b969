import { FloatSoftmaxStep } from '../../generated/package';
import { countWork } from '../../long-work';
import { Model } from '../../storage/model';
import { exp, SERIES_WORK } from './series';
import { FLOAT_BYTES, loadFloat, storeFloat } from './values';

export function isValidFloatSoftmax(model: Model, step: FloatSoftmaxStep): bool {
  return (
    model.holdsTensor(step.input) &&
    step.input.bytes == step.output.bytes &&
    step.classes > 0 &&
    u64(step.input.bytes) % (u64(step.classes) * FLOAT_BYTES) == 0
  );
}

export function runFloatSoftmax(model: Model, step: FloatSoftmaxStep): void {
  for (let start: u32 = 0; start < step.input.bytes; start += step.classes * FLOAT_BYTES) {
    softmaxRow(model.tensor(step.input) + start, model.tensor(step.output) + start, step.classes, step.beta);
  }
}

function softmaxRow(logits: usize, output: usize, classes: u32, beta: f64): void {
  let largest = loadFloat(logits, 0);
  for (let index: u32 = 1; index < classes; index++) {
    if (loadFloat(logits, index) > largest) largest = loadFloat(logits, index);
  }
  let sum: f64 = 0;
  for (let index: u32 = 0; index < classes; index++) {
    storeFloat(output, index, exp((loadFloat(logits, index) - largest) * beta));
    sum += loadFloat(output, index);
    countWork(SERIES_WORK);
  }
  for (let index: u32 = 0; index < classes; index++)
    storeFloat(output, index, loadFloat(output, index) / sum);
}
