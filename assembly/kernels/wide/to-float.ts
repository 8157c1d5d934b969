/** int16 values times their scales. */
import { ToFloatStep, TYPE_INT16, VECTOR_BYTES } from '../../generated/package';
import { countWork, nextSlice } from '../../long-work';
import { Model } from '../../storage/model';
import { FLOAT_BYTES, loadFloat, storeFloat } from '../float/values';
import { holdsIntegers, integerCount, loadInteger } from '../integers';

/** A remainder, which the A9 finds in software. */
const SCALAR_WORK: u32 = 8;

export function isValidToFloat(model: Model, step: ToFloatStep): bool {
  const scales = step.scales;
  return (
    model.holdsTensor(step.input) &&
    holdsIntegers(step.input, TYPE_INT16) &&
    step.output.bytes == u64(integerCount(step.input, TYPE_INT16)) * FLOAT_BYTES &&
    scales.bytes > 0 &&
    scales.bytes % VECTOR_BYTES == 0 &&
    scales.offset % FLOAT_BYTES == 0 &&
    model.holdsConstant(scales, scales.bytes)
  );
}

/** The A9's NEON flushes denormals. An integer times a scale is one only if the scale is. */
export function runToFloat(model: Model, step: ToFloatStep): void {
  const input = model.tensor(step.input);
  const output = model.tensor(step.output);
  const scales = model.constant(step.scales);
  const scaleCount = step.scales.bytes / FLOAT_BYTES;
  if (!hasDenormal(scales, scaleCount)) {
    convertVectors(input, scales, scales + step.scales.bytes, output, output + step.output.bytes);
    return;
  }
  for (let index: u32 = 0; index < integerCount(step.input, TYPE_INT16); index++) {
    storeFloat(
      output,
      index,
      f64(loadInteger(input, index, TYPE_INT16)) * loadFloat(scales, index % scaleCount),
    );
    countWork(SCALAR_WORK);
  }
}

function hasDenormal(floats: usize, count: u32): bool {
  for (let index: u32 = 0; index < count; index++) {
    const size = abs(loadFloat(floats, index));
    if (size > 0 && size < f32.MIN_NORMAL_VALUE) return true;
    countWork(1);
  }
  return false;
}

/** The last vector may reach beyond the tensors, but not beyond their cache lines. */
function convertVectors(input: usize, firstScales: usize, scalesEnd: usize, output: usize, end: usize): void {
  let scales = firstScales;
  while (output < end) {
    const sliceEnd = output + nextSlice(output, end);
    for (; output < sliceEnd; output += VECTOR_BYTES) {
      v128.store(output, f32x4.mul(f32x4.convert_i32x4_s(v128.load16x4_s(input)), v128.load(scales)));
      input += VECTOR_BYTES / 2;
      scales += VECTOR_BYTES;
      if (scales == scalesEnd) scales = firstScales;
    }
  }
}
