/** TFLite interpolates the file's own integers, so a tie goes away from their 0 and not from the zero point. */
import type { Quantisation } from '../../../../graph/graph.js';
import { add, divide, round } from '../../../network/expression.js';
import type { NetworkBuilder } from '../../network-builder.js';
import type { ByteType } from '../../values/constant.js';
import { elementwise, type Arithmetic } from '../../values/elementwise.js';
import { interpolate, LINEAR, type AxisResize } from '../../values/resize.js';
import type { View } from '../../values/view.js';
import { relabelled } from './stored.js';

/** The kernel for int8 and int16 counts positions in this many parts of a pixel. */
const PARTS = 1024;

/** In steps. It is more than float32 loses on the way, so every tie goes upward. */
const UPWARD_NUDGE = 2 ** -13;

/** Dividing by this moves a tie outward by its last bit, before it would be rounded to even. */
const NEARLY_ONE = 1 - 2 ** -24;

/** Where that kernel places an output position in the input, given the real distance between two of them. */
export function fixedPointPosition(position: number, step: number, hasHalfPixelCentres: boolean): number {
  const parts = Math.round(step * PARTS);
  return (position * parts + (hasHalfPixelCentres ? Math.floor(parts / 2) - PARTS / 2 : 0)) / PARTS;
}

export function exactBilinear(
  builder: NetworkBuilder,
  view: View,
  axes: AxisResize[],
  quantisation: Quantisation,
  type: ByteType,
): View {
  const { scale, zeroPoint } = quantisation;
  const blended = (adjusted: Arithmetic): View =>
    interpolate(builder, elementwise(builder, [view], adjusted) as View, axes, LINEAR);
  if (type === 'uint8') return blended((x) => add(x, UPWARD_NUDGE * scale));

  const result = blended((x) => add(round(divide(x, scale)), zeroPoint));
  const whole = { scale: NEARLY_ONE, zeroPoint: 0 };
  return {
    ...result,
    tensor: relabelled(builder, builder.quantise(result.tensor, whole), whole, quantisation),
  };
}
