/** Layers whose results are stated in stored values. */
import { BYTE_VALUES } from '../../../../../hw-design/interface/package.js';
import type { Clamp, Quantisation, TensorId } from '../../../../graph/graph.js';
import { clampTo, FULL_RANGE, roundHalfAway } from '../../../../graph/quantisation.js';
import { add, multiply, X, type Expression } from '../../../network/expression.js';
import type { Range } from '../../../network/network.js';
import type { NetworkBuilder } from '../../network-builder.js';

/** Every int8 value, in the order of a table. */
export const STORED_VALUES = Int8Array.from({ length: BYTE_VALUES }, (_, entry) => entry + FULL_RANGE.min);

/** An activation's limits in steps from the zero point, within what the tensor can hold. */
export function stepLimits({ min, max }: Range, { scale, zeroPoint }: Quantisation): Clamp {
  const stepsOf = (real: number): number =>
    clampTo(roundHalfAway(Math.fround(real / scale)) + zeroPoint, FULL_RANGE) - zeroPoint;
  return { min: stepsOf(min), max: stepsOf(max) };
}

/** States the quantisation of a tensor that a new layer writes. */
export function stated(builder: NetworkBuilder, tensor: TensorId, quantisation: Quantisation): TensorId {
  builder.network.tensors[tensor].quantisation = quantisation;
  return tensor;
}

/** `expression` is what the table means in real numbers. */
export function lookUp(
  builder: NetworkBuilder,
  input: TensorId,
  { table, expression }: { table: Int8Array; expression: Expression },
  output: Quantisation,
): TensorId {
  const tensor = builder.layer(
    { op: 'formula', expression, stored: { table } },
    [input],
    builder.shapeOf(input),
  );
  return stated(builder, tensor, output);
}

/** The same stored values under another quantisation. */
export function relabelled(
  builder: NetworkBuilder,
  input: TensorId,
  from: Quantisation,
  to: Quantisation,
): TensorId {
  const expression = add(multiply(X, to.scale / from.scale), (from.zeroPoint - to.zeroPoint) * to.scale);
  return lookUp(builder, input, { table: STORED_VALUES, expression }, to);
}
