/** Reductions, and the normalisations that are made of them. Results keep their reduced axes, at size 1. */
import { offsetTable } from '../../../graph/offsets.js';
import type { Taps } from '../../../graph/operators/blend.js';
import { reduce as reduceValues, type Reduction } from '../../../graph/operators/reduce.js';
import { clampTo } from '../../../graph/quantisation.js';
import { axisShape, elementCount } from '../../../graph/shape.js';
import { inverseRoot, square } from '../../network/activations.js';
import { add, divide, exp, log, multiply, power, subtract } from '../../network/expression.js';
import { UNLIMITED } from '../../network/network.js';
import { NO_PADDING } from '../../network/padding.js';
import type { NetworkBuilder } from '../network-builder.js';
import { checkSize, refuseUnless } from '../refusal.js';
import { floats, integers, isInteger } from './constant.js';
import { elementwise } from './elementwise.js';
import { reshaped } from './movement.js';
import { isSequential } from './strides.js';
import {
  alongAxis,
  fromFeatureMap,
  inOrder,
  isBatchSecond,
  isMapOrder,
  mapBehind,
  permuted,
  storedOrder,
  toFeatureMap,
  viewOf,
  type AxisOrder,
  type Value,
  type View,
} from './view.js';

export function reduce(builder: NetworkBuilder, value: Value, axes: number[], reduction: Reduction): Value {
  if (value.kind === 'view' && reduction === 'maximum') {
    const pooled = poolGlobally(builder, value, axes, 'maxPool');
    if (pooled) return pooled;
  }
  return axes.reduce((result, axis) => reduceAxis(builder, result, axis, reduction), value);
}

function reduceAxis(builder: NetworkBuilder, value: Value, axis: number, reduction: Reduction): Value {
  const shape = value.shape.with(axis, 1);
  if (value.kind === 'constant') {
    refuseUnless(value.shape[axis] > 0, 'it reduces an empty axis');
    const result = new Float64Array(elementCount(shape));
    reduceValues(value.values, axisShape(value.shape, axis), reduction, result);
    return (isInteger(value) || reduction.startsWith('arg') ? integers : floats)(result, shape);
  }
  const order = storedOrder(builder, value);
  const operation = { op: 'reduce', axis: order.indexOf(axis), reduction } as const;
  return viewOf(
    builder.layer(operation, [inOrder(builder, value, order)], permuted(shape, order)),
    shape,
    order,
  );
}

export function mean(builder: NetworkBuilder, value: Value, axes: number[]): Value {
  const pooled = value.kind === 'view' ? poolGlobally(builder, value, axes, 'mean') : undefined;
  return pooled ?? floatMean(builder, value, axes);
}

function floatMean(builder: NetworkBuilder, value: Value, axes: number[]): Value {
  const count = elementCount(permuted(value.shape, axes));
  return elementwise(builder, [reduce(builder, value, axes, 'sum')], (sum) => divide(sum, count));
}

/** The view's order, if it is a feature map and `axes` are exactly its spatial ones. */
function spatialOrder(builder: NetworkBuilder, view: View, axes: number[]): AxisOrder | undefined {
  const isTimeMajor = isBatchSecond(view.shape) && isSequential(view.loops);
  const order = isTimeMajor ? [1, 0, 2] : storedOrder(builder, view);
  const spatial = order.slice(1, -1);
  const areSpatial = axes.length === spatial.length && spatial.every((axis) => axes.includes(axis));
  return isMapOrder(view.shape, order) && areSpatial ? order : undefined;
}

/** Undefined unless `axes` are the spatial ones of a feature map, or the steps of a sequence. */
function poolGlobally(
  builder: NetworkBuilder,
  view: View,
  axes: number[],
  op: 'mean' | 'maxPool',
): View | undefined {
  const order = spatialOrder(builder, view, axes);
  if (!order) return undefined;
  const map =
    (order.at(-1) === order.length - 1 ? mapBehind(builder, view) : undefined) ??
    toFeatureMap(builder, view, order);
  if (op === 'mean') return fromFeatureMap(builder, builder.mean(map), order);
  const { height, width } = builder.featureMap(map);
  const result = builder.pool(map, {
    op,
    kernel: [height, width],
    stride: [1, 1],
    padding: NO_PADDING,
    limits: UNLIMITED,
  });
  return fromFeatureMap(builder, result, order);
}

export function withoutAxes(value: Value, axes: number[]): Value {
  return reshaped(
    value,
    value.shape.filter((_, axis) => !axes.includes(axis)),
  );
}

export function softmax(builder: NetworkBuilder, view: View, axis: number, beta: number): View {
  const logits = alongAxis(builder, view, axis);
  return { ...logits, tensor: builder.softmax(logits.tensor, beta) };
}

export function logSoftmax(builder: NetworkBuilder, value: Value, axis: number): Value {
  const shifted = elementwise(builder, [value, reduceAxis(builder, value, axis, 'maximum')], subtract);
  const sum = reduceAxis(builder, elementwise(builder, [shifted], exp), axis, 'sum');
  return elementwise(builder, [shifted, elementwise(builder, [sum], log)], subtract);
}

export function sumOfSquares(builder: NetworkBuilder, value: Value, axes: number[]): Value {
  return reduce(builder, elementwise(builder, [value], square), axes, 'sum');
}

/** `standard` has mean 0 and variance 1 over those axes. */
export function standardise(
  builder: NetworkBuilder,
  value: Value,
  axes: number[],
  epsilon: number,
): Record<'standard' | 'mean' | 'inverseDeviation', Value> {
  const centre = floatMean(builder, value, axes);
  const centred = elementwise(builder, [value, centre], subtract);
  const variance = floatMean(builder, elementwise(builder, [centred], square), axes);
  const inverseDeviation = elementwise(builder, [variance], (spread) => inverseRoot(add(spread, epsilon)));
  return {
    standard: elementwise(builder, [centred, inverseDeviation], multiply),
    mean: centre,
    inverseDeviation,
  };
}

export function blend(builder: NetworkBuilder, view: View, axis: number, size: number, taps: Taps): View {
  builder.reserve(taps.sources.length);
  const order = storedOrder(builder, view);
  const shape = view.shape.with(axis, size);
  const operation = { op: 'blend', axis: order.indexOf(axis), ...taps } as const;
  return viewOf(
    builder.layer(operation, [inOrder(builder, view, order)], permuted(shape, order)),
    shape,
    order,
  );
}

export interface LocalResponse {
  /** The window has `size` channels, of which `before` precede its own. */
  size: number;
  before: number;
  bias: number;
  alpha: number;
  beta: number;
}

/** x / (bias + alpha * the sum of squares in the window)^beta */
export function localResponse(
  builder: NetworkBuilder,
  view: View,
  axis: number,
  response: LocalResponse,
): Value {
  const { size, before, bias, alpha, beta } = response;
  const channels = view.shape[axis];
  refuseUnless(size > 0, `its window has ${size} channels`);
  checkSize([channels, size]);
  const wanted = offsetTable(channels * size, (entry) => Math.floor(entry / size) + (entry % size) - before);
  const sources = wanted.map((channel) => clampTo(channel, { min: 0, max: channels - 1 }));
  const factors = Float32Array.from(wanted, (channel, entry) => Number(channel === sources[entry]));
  const sums = blend(builder, elementwise(builder, [view], square) as View, axis, channels, {
    sources,
    factors,
  });
  return elementwise(builder, [view, sums], (x, sum) =>
    divide(x, power(add(multiply(sum, alpha), bias), beta)),
  );
}
