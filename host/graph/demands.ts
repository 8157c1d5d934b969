/** The small checks that those of each operator are made of. Each throws a bare reason. */
import { ZynapseError } from '../base/errors.js';
import type { Clamp, Rescale, Tensor } from './graph.js';
import { sameQuantisation } from './quantisation.js';
import { MAX_SHIFT, MIN_SHIFT } from './rescale.js';

export function demand(condition: boolean, reason: string): void {
  if (!condition) throw new ZynapseError(reason);
}

export function isWithin(value: number, low: number, high: number): boolean {
  return Number.isInteger(value) && value >= low && value <= high;
}

export function checkPositive(name: string, values: number[]): void {
  const arePositive = values.every((value) => isWithin(value, 1, Infinity));
  demand(arePositive, `its ${name} is ${values.join(' x ')}`);
}

export function checkClamp({ min, max }: Clamp): void {
  demand(isWithin(min, -128, 127) && isWithin(max, min, 127), `its clamp is ${min} to ${max}`);
}

export function checkRescale({ multiplier, shift }: Rescale): void {
  const isValid = isWithin(multiplier, 0, 2 ** 31 - 1) && isWithin(shift, MIN_SHIFT, MAX_SHIFT);
  demand(isValid, `it has the multiplier ${multiplier} with the shift ${shift}`);
}

export function checkShape(tensor: Tensor, expected: number[]): void {
  const [found, wanted] = [tensor.shape.join(', '), expected.join(', ')];
  demand(found === wanted, `tensor "${tensor.name}" is [${found}] and should be [${wanted}]`);
}

/** Any number of leading axes of size 1 is the same vector. */
export function checkVector(tensor: Tensor, length: number): void {
  checkShape(tensor, [...tensor.shape.slice(1).fill(1), length]);
}

export function checkKeepsQuantisation(input: Tensor, output: Tensor): void {
  demand(sameQuantisation(input, output), `"${input.name}" and "${output.name}" differ in quantisation`);
}
