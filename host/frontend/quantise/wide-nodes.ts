/** The nodes that only 16-bit tensors have. The ends of each are among `tensors`. */
import { endsOf, type NodeBase, type Quantisation, type Rescale, type Tensor } from '../../graph/graph.js';
import { curveKnots, type CurveNode } from '../../graph/operators/curve.js';
import type { RescaleNode } from '../../graph/operators/rescale.js';
import type { ToFloatNode } from '../../graph/operators/to-float.js';
import { channelRescales, toSingleRounding } from '../../graph/rescale.js';
import { mapShape } from '../../graph/shape.js';
import { applyPointwise, type Expression } from '../network/expression.js';
import type { Range } from '../network/network.js';
import { toClamp } from './tables.js';

export function wideQuantisation(scale: number): Quantisation {
  return { scale: Math.fround(scale), zeroPoint: 0, type: 'int16' };
}

/** The int16 steps that hold every value of an integer tensor exactly. */
export function widened(quantisation: Quantisation): Quantisation {
  // Less its zero point, an int8 value has 9 bits.
  return quantisation.type ? quantisation : wideQuantisation(quantisation.scale / 2 ** 7);
}

/** For what only takes int8. */
export function narrowed(quantisation: Quantisation): Quantisation {
  return quantisation.type ? { scale: quantisation.scale * 2 ** 8, zeroPoint: 0 } : quantisation;
}

export function rescaleNode(base: NodeBase, tensors: Tensor[], limits: Range): RescaleNode {
  const {
    inputs: [input],
    output,
  } = endsOf({ tensors }, base);
  const rescales = Array<Rescale>(mapShape(input.shape).channels).fill(
    toSingleRounding(input.scale / output.scale),
  );
  return { op: 'rescale', ...base, ...channelRescales(rescales), clamp: toClamp(limits, output) };
}

export function curveNode(base: NodeBase, tensors: Tensor[], expression: Expression): CurveNode {
  const {
    inputs: [input],
    output,
  } = endsOf({ tensors }, base);
  return {
    op: 'curve',
    ...base,
    knots: curveKnots((reals) => applyPointwise(expression, reals), input, output),
  };
}

/** `gains` are the factors by which the channels have been made larger, if they have. */
export function toFloatNode(base: NodeBase, tensors: Tensor[], gains?: Float64Array): ToFloatNode {
  const { shape, scale } = tensors[base.inputs[0]];
  const scales = Float32Array.from(
    { length: mapShape(shape).channels },
    (_, channel) => scale / (gains?.[channel] ?? 1),
  );
  return { op: 'toFloat', ...base, scales };
}
