/** The sum of two int16 tensors. It works in whole vectors, as a tensor's last cache line is its own. */
import { SumStep, TYPE_INT16, VECTOR_BYTES } from '../../generated/package';
import { nextSlice } from '../../long-work';
import { Model } from '../../storage/model';
import { holdsIntegers } from '../integers';
import { isValidClamp } from '../rescale';

export function isValidSum(model: Model, step: SumStep): bool {
  return (
    model.holdsTensor(step.first) &&
    model.holdsTensor(step.second) &&
    step.first.bytes == step.output.bytes &&
    step.second.bytes == step.output.bytes &&
    holdsIntegers(step.output, TYPE_INT16) &&
    isValidClamp(step.clampMin, step.clampMax, TYPE_INT16)
  );
}

export function runSum(model: Model, step: SumStep): void {
  const first = model.tensor(step.first);
  const second = model.tensor(step.second);
  const output = model.tensor(step.output);
  const lowest = i16x8.splat(i16(step.clampMin));
  const highest = i16x8.splat(i16(step.clampMax));
  for (let offset: u32 = 0; offset < step.output.bytes;) {
    const sliceEnd = offset + nextSlice(offset, step.output.bytes);
    for (; offset < sliceEnd; offset += VECTOR_BYTES) {
      const sums = i16x8.add_sat_s(v128.load(first + offset), v128.load(second + offset));
      v128.store(output + offset, i16x8.min_s(i16x8.max_s(sums, lowest), highest));
    }
  }
}
