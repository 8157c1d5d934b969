/** Layers with weights, from constants of any origin. */
import { elementCount } from '../../../graph/shape.js';
import type { FloatFilters } from '../../network/network.js';
import type { NetworkBuilder } from '../network-builder.js';
import { refuseUnless, showShape } from '../refusal.js';
import { isInteger, weightGrid, type Constant } from './constant.js';
import { gathered, inverted, rowMajor, type Loop } from './strides.js';
import { alongAxis, inOrder, mapBehind, naturalOrder, viewOf, type View } from './view.js';

/** `loops` visit the weights one filter after another, and the file has its `channels` along `axis`. */
export function floatFilters(
  weights: Constant,
  loops: Loop[],
  { axis, channels }: { axis: number; channels: number },
  bias?: Constant,
): FloatFilters {
  refuseUnless(!isInteger(weights), 'its weights are integers with no scale');
  refuseUnless(weights.values.length > 0, 'it has no weights');
  const biases = bias?.values.length ?? channels;
  refuseUnless(biases === channels, `it has ${biases} biases for ${channels} output channels`);
  return {
    kind: 'float',
    weights: gathered(weights.values as Float32Array, loops),
    bias: bias ? new Float32Array(bias.values) : new Float32Array(channels),
    grid: weightGrid(weights, axis, channels),
  };
}

/** `input` times a matrix that is [input][output], or [output][input] where `isTransposed`. */
export function multiplyByMatrix(
  builder: NetworkBuilder,
  input: View,
  matrix: Constant,
  isTransposed: boolean,
): View {
  refuseUnless(matrix.shape.length === 2, `its weights are ${showShape(matrix.shape)} and need two axes`);
  const [outputLoop, inputLoop] = isTransposed ? rowMajor(matrix.shape) : rowMajor(matrix.shape).reverse();
  const features = inputLoop.size;
  const lastAxis = input.shape.length - 1;
  refuseUnless(
    input.shape[lastAxis] === features,
    `its input ${showShape(input.shape)} does not fit its weights ${showShape(matrix.shape)}`,
  );

  // A flattened feature map is not in the order that the file's weights expect, so the weights move instead.
  const isOneRow = elementCount(input.shape) === features;
  const featureOrder = isOneRow ? inverted(input.loops) : rowMajor([features]);
  const inputLoops = featureOrder.map(({ size, stride }) => ({ size, stride: stride * inputLoop.stride }));
  const outputs = { axis: isTransposed ? 0 : 1, channels: outputLoop.size };
  const filters = floatFilters(matrix, [outputLoop, ...inputLoops], outputs);
  const tensor = isOneRow
    ? input.tensor
    : (mapBehind(builder, input) ?? inOrder(builder, input, naturalOrder(input.shape)));
  return viewOf(builder.dense(tensor, features, filters), input.shape.with(lastAxis, outputLoop.size));
}

/** value * scale + offset, with one of each for every position along an axis. */
export function scaleAlong(
  builder: NetworkBuilder,
  view: View,
  axis: number,
  scale: ArrayLike<number>,
  offset: ArrayLike<number>,
): View {
  const input = alongAxis(builder, view, axis);
  return { ...input, tensor: builder.affine(input.tensor, scale, offset) };
}
