/** Gives int8 or int16 values another scale in each channel, rounded as an FC layer's sum is. */
import { RequantiseStep, Rescale } from '../../generated/package';
import { countWork } from '../../long-work';
import { Model } from '../../storage/model';
import { holdsIntegers, integerCount, loadInteger, storeInteger } from '../integers';
import { clamp, isValidClamp, isValidRescale, rescaleTiesUp } from '../rescale';

/** A product and two shifts of 64 bits. */
const ELEMENT_WORK: u32 = 8;

export function isValidRequantise(model: Model, step: RequantiseStep): bool {
  const channels = step.rescales.bytes / offsetof<Rescale>();
  const hasOperands =
    model.holdsTensor(step.input) &&
    holdsIntegers(step.input, step.inputType) &&
    holdsIntegers(step.output, step.outputType) &&
    integerCount(step.input, step.inputType) == integerCount(step.output, step.outputType) &&
    channels > 0 &&
    model.holdsConstant(step.rescales, channels * offsetof<Rescale>());
  if (!hasOperands) return false;
  for (let offset: u32 = 0; offset < step.rescales.bytes; offset += offsetof<Rescale>()) {
    if (!isValidRescale(changetype<Rescale>(model.constant(step.rescales) + offset))) return false;
  }
  return isValidClamp(step.clampMin, step.clampMax, step.outputType);
}

export function runRequantise(model: Model, step: RequantiseStep): void {
  const input = model.tensor(step.input);
  const output = model.tensor(step.output);
  const count = integerCount(step.output, step.outputType);
  const firstRescale = model.constant(step.rescales);
  const rescalesEnd = firstRescale + step.rescales.bytes;
  let rescale = firstRescale;
  for (let index: u32 = 0; index < count; index++) {
    const value = loadInteger(input, index, step.inputType) - step.inputZeroPoint;
    const rescaled = rescaleTiesUp(value, changetype<Rescale>(rescale)) + step.outputZeroPoint;
    storeInteger(output, index, step.outputType, clamp(rescaled, step.clampMin, step.clampMax));
    rescale += offsetof<Rescale>();
    if (rescale == rescalesEnd) rescale = firstRescale;
    countWork(ELEMENT_WORK);
  }
}
