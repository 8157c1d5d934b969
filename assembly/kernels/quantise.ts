/** Turns floats into integers. */
import { QuantiseStep, TYPE_INT8 } from '../generated/package';
import { countWork } from '../long-work';
import { Model } from '../storage/model';
import { FLOAT_BYTES } from './float/values';
import { highestOf, holdsIntegers, integerCount, lowestOf, storeInteger } from './integers';

/** A division and a rounding. */
const QUANTISE_WORK: u32 = 8;

export function isValidQuantise(model: Model, step: QuantiseStep): bool {
  return canQuantiseTo(TYPE_INT8, model, step);
}

export function runQuantise(model: Model, step: QuantiseStep): void {
  quantiseTo(TYPE_INT8, model, step);
}

export function canQuantiseTo(type: u32, model: Model, step: QuantiseStep): bool {
  return (
    model.holdsTensor(step.input) &&
    holdsIntegers(step.output, type) &&
    step.input.bytes == u64(integerCount(step.output, type)) * FLOAT_BYTES
  );
}

/** Returns how many values did not fit. A NaN is one of them, and is stored as 0. */
export function quantiseTo(type: u32, model: Model, step: QuantiseStep): u32 {
  const input = model.tensor(step.input);
  const output = model.tensor(step.output);
  const count = integerCount(step.output, type);
  const scale = step.scale;
  const zeroPoint = f32(step.zeroPoint);
  const lowest = f32(lowestOf(type));
  const highest = f32(highestOf(type));
  let clipped: u32 = 0;
  for (let index: u32 = 0; index < count; index++) {
    let steps = nearest(load<f32>(input + index * FLOAT_BYTES) / scale) + zeroPoint;
    if (!(steps >= lowest && steps <= highest)) {
      clipped++;
      if (isNaN(steps)) steps = 0;
      else steps = steps < lowest ? lowest : highest;
    }
    storeInteger(output, index, type, i32(steps));
    countWork(QUANTISE_WORK);
  }
  return clipped;
}
