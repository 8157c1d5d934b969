/** Turns floats into int8 values. */
import { QuantiseStep } from '../generated/package';
import { countWork } from '../long-work';
import { Model } from '../storage/model';
import { FLOAT_BYTES } from './float/values';

/** A division and a rounding. */
const QUANTISE_WORK: u32 = 8;

export function isValidQuantise(model: Model, step: QuantiseStep): bool {
  return model.holdsTensor(step.input) && step.input.bytes == u64(step.output.bytes) * FLOAT_BYTES;
}

export function runQuantise(model: Model, step: QuantiseStep): void {
  const input = model.tensor(step.input);
  const output = model.tensor(step.output);
  for (let index: u32 = 0; index < step.output.bytes; index++) {
    const steps = nearest(load<f32>(input + index * FLOAT_BYTES) / step.scale) + f32(step.zeroPoint);
    store<i8>(output + index, saturate(steps));
    countWork(QUANTISE_WORK);
  }
}

function saturate(value: f32): i32 {
  if (isNaN(value)) return 0;
  if (value < f32(i8.MIN_VALUE)) return i8.MIN_VALUE;
  return value > f32(i8.MAX_VALUE) ? i32(i8.MAX_VALUE) : i32(value);
}
