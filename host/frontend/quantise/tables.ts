/** A pointwise function of an int8 tensor has only 256 results. */
import { BYTE_VALUES } from '../../../hw-design/interface/package.js';
import type { Clamp, Quantisation } from '../../graph/graph.js';
import { clampTo, dequantise, FULL_RANGE, roundHalfAway, storedRange } from '../../graph/quantisation.js';
import { applyPointwise, type Expression } from '../network/expression.js';
import type { Range } from '../network/network.js';

/** Rounds as TFLite does when it prepares an activation's limits or table. */
export function toStored(real: number, quantisation: Quantisation): number {
  const { scale, zeroPoint } = quantisation;
  return clampTo(roundHalfAway(Math.fround(real / scale)) + zeroPoint, storedRange(quantisation));
}

export function floatTable(expression: Expression, input: Quantisation): Float32Array {
  const reals = Float32Array.from({ length: BYTE_VALUES }, (_, index) =>
    dequantise(index + FULL_RANGE.min, input),
  );
  return applyPointwise(expression, reals);
}

export function int8Table(expression: Expression, input: Quantisation, output: Quantisation): Int8Array {
  return Int8Array.from(floatTable(expression, input), (real) => toStored(real, output));
}

export function toClamp(limits: Range, output: Quantisation): Clamp {
  return { min: toStored(limits.min, output), max: toStored(limits.max, output) };
}
