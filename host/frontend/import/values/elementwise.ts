/** Arithmetic with NumPy's broadcasting. The patterns that the fabric has get layers of their own. */
import type { Quantisation, TensorId } from '../../../graph/graph.js';
import { evaluateFormula } from '../../../graph/reference/float/formula.js';
import { elementCount } from '../../../graph/shape.js';
import { clip, leakyRelu } from '../../network/activations.js';
import { add, divide, multiply, subtract, toFormula, X, type Expression } from '../../network/expression.js';
import { UNLIMITED, type Range } from '../../network/network.js';
import type { NetworkBuilder } from '../network-builder.js';
import { broadcastShape, broadcastTo, isInteger, withRank, zerosLike, type Constant } from './constant.js';
import { reshaped, transposeConstant } from './movement.js';
import { sameOrder } from './strides.js';
import {
  alongAxis,
  byAxis,
  inOrder,
  isInnermost,
  naturalOrder,
  permuted,
  storedOrder,
  viewOf,
  visited,
  type AxisOrder,
  type Value,
  type View,
} from './view.js';

export type Arithmetic = (...operands: Expression[]) => Expression;

function countOf(value: Value): number {
  return elementCount(value.shape);
}

/** The one number that a constant holds, if all its values are equal. */
export function uniformValue(value: Value): number | undefined {
  if (value.kind === 'view') return undefined;
  return value.values.every((each) => each === value.values[0]) ? value.values[0] : undefined;
}

export function elementwise(builder: NetworkBuilder, values: Value[], compute: Arithmetic): Value {
  const shape = values.map((value) => value.shape).reduce(broadcastShape);
  if (values.every((value) => value.kind === 'constant')) return fold(values, shape, compute);

  const lead = values.find(
    (value): value is View => value.kind === 'view' && countOf(value) === elementCount(shape),
  );
  const inputs: TensorId[] = [];
  const read = (tensor: TensorId): Expression => ({ input: inputs.push(tensor) - 1 });
  const liesAsLead = (value: Value): boolean =>
    value.kind === 'view'
      ? sameOrder(value.loops, lead!.loops) && countOf(value) === countOf(lead!)
      : uniformValue(value) !== undefined;
  if (lead && values.every(liesAsLead)) {
    const stored = builder.shapeOf(lead.tensor);
    const operands = values.map((value) =>
      value.kind === 'view' ? read(builder.shaped(value.tensor, stored)) : value.values[0],
    );
    return {
      kind: 'view',
      shape,
      loops: lead.loops,
      tensor: builder.formula(inputs, compute(...operands), stored),
    };
  }

  const order = lead ? storedOrder(builder, { ...lead, shape }) : naturalOrder(shape);
  const operands = values.map((value): Expression => {
    const uniform = uniformValue(value);
    if (uniform !== undefined) return uniform;
    const ranked = reshaped(value, withRank(value.shape, shape.length));
    const period = periodOf(ranked.shape, shape, order);
    if (ranked.kind === 'view') return read(broadcastView(builder, ranked, period, order));
    builder.reserve(elementCount(period));
    return new Float32Array(transposeConstant(broadcastTo(ranked, period), order).values);
  });
  return viewOf(builder.formula(inputs, compute(...operands), permuted(shape, order)), shape, order);
}

/** A formula repeats a short operand, so only the axes inside its outermost own axis have to be filled out. */
function periodOf(operand: number[], shape: number[], order: AxisOrder): number[] {
  const outermost = order.findIndex((axis) => operand[axis] > 1);
  return shape.map((size, axis) => (outermost >= 0 && order.indexOf(axis) >= outermost ? size : 1));
}

function broadcastView(builder: NetworkBuilder, view: View, shape: number[], order: AxisOrder): TensorId {
  const { tensor, axes } = byAxis(builder, view);
  const filled = axes.map((loops, axis) =>
    view.shape[axis] === 1 ? [{ size: shape[axis], stride: 0 }] : loops,
  );
  return visited(builder, tensor, permuted(filled, order).flat(), permuted(shape, order));
}

function fold(constants: Constant[], shape: number[], compute: Arithmetic): Constant {
  const result = zerosLike(constants[0], shape);
  const formula = toFormula(compute(...constants.map((_, input) => ({ input }))));
  evaluateFormula(
    formula,
    constants.map((constant) => broadcastTo(constant, shape).values),
    result.values,
  );
  return isInteger(result) ? { ...result, values: result.values.map(Math.trunc) } : result;
}

export function clipped(builder: NetworkBuilder, value: Value, limits: Range): Value {
  if (value.kind === 'constant') return elementwise(builder, [value], (x) => clip(x, limits));
  return { ...value, tensor: builder.clip(value.tensor, limits) };
}

/** A leaky ReLU, or a PReLU where the slopes differ. */
export function leaky(builder: NetworkBuilder, value: Value, slope: Value): Value {
  const leak = uniformValue(slope);
  if (value.kind === 'constant' || leak === undefined) return elementwise(builder, [value, slope], leakyRelu);
  const operation = { op: 'formula', expression: leakyRelu(X, leak), leak } as const;
  return { ...value, tensor: builder.layer(operation, [value.tensor], builder.shapeOf(value.tensor)) };
}

/** The stored values of a quantised tensor, read under another quantisation. */
export function reinterpreted(
  builder: NetworkBuilder,
  view: View,
  from: Quantisation,
  to: Quantisation,
): View {
  const offset = (from.zeroPoint - to.zeroPoint) * to.scale;
  const expression = add(multiply(X, to.scale / from.scale), offset);
  const tensor = builder.formula([view.tensor], expression, builder.shapeOf(view.tensor));
  return { ...view, tensor: builder.quantise(tensor, to) };
}

/** [scale, offset] */
type Line = [number, number];

interface Operator {
  compute: Arithmetic;
  withConstantSecond(constant: number): Line;
  withConstantFirst?(constant: number): Line;
  /** Undefined where the views do not fit the pattern. */
  withoutConstant?(builder: NetworkBuilder, a: View, b: View): View | undefined;
}

const plus = (constant: number): Line => [1, constant];
const times = (constant: number): Line => [constant, 0];

const OPERATORS = {
  add: { compute: add, withConstantSecond: plus, withConstantFirst: plus, withoutConstant: addViews },
  subtract: {
    compute: subtract,
    withConstantSecond: (constant) => plus(-constant),
    withConstantFirst: (constant) => [-1, constant],
  },
  multiply: {
    compute: multiply,
    withConstantSecond: times,
    withConstantFirst: times,
    withoutConstant: (builder, a, b) => gateChannels(builder, a, b) ?? gateChannels(builder, b, a),
  },
  divide: { compute: divide, withConstantSecond: (constant) => times(1 / constant) },
} satisfies Record<string, Operator>;

export type OperatorName = keyof typeof OPERATORS;

export function arithmetic(builder: NetworkBuilder, name: OperatorName, first: Value, second: Value): Value {
  const { compute, withConstantSecond, withConstantFirst, withoutConstant }: Operator = OPERATORS[name];
  const [a, b] = ofOneRank([first, second]);
  let result: View | undefined;
  if (a.kind === 'view' && b.kind === 'view') result = withoutConstant?.(builder, a, b);
  else if (a.kind === 'view' && b.kind === 'constant') result = applyLines(builder, a, b, withConstantSecond);
  else if (a.kind === 'constant' && b.kind === 'view' && withConstantFirst) {
    result = applyLines(builder, b, a, withConstantFirst);
  }
  return result ?? elementwise(builder, [a, b], compute);
}

/** Operands that broadcast, with axes of size 1 before those of lower rank. */
export function ofOneRank(values: Value[]): Value[] {
  const { length: rank } = values.map(({ shape }) => shape).reduce(broadcastShape);
  return values.map((value) => reshaped(value, withRank(value.shape, rank)));
}

/** The view on a tensor that has a channel for each value of `operand`, if that is how they broadcast. */
export function alongChannels(builder: NetworkBuilder, view: View, operand: Value): View | undefined {
  const axis = channelAxis(view, operand);
  return axis === undefined ? undefined : alongAxis(builder, view, axis);
}

/** The one axis along which `operand` varies, if `view` has that axis as its channels. */
function channelAxis(view: View, operand: Value): number | undefined {
  const axis = operand.shape.findIndex((size) => size > 1);
  const fits =
    axis >= 0 && countOf(operand) === operand.shape[axis] && view.shape[axis] === operand.shape[axis];
  return fits && isInnermost(view, axis) ? axis : undefined;
}

function applyLines(
  builder: NetworkBuilder,
  view: View,
  constant: Constant,
  lineFor: (value: number) => Line,
): View | undefined {
  const axis = channelAxis(view, constant);
  if (axis === undefined && countOf(constant) !== 1) return undefined;
  const input = axis === undefined ? view : alongAxis(builder, view, axis);
  const lines = Array.from(constant.values, lineFor);
  const tensor = builder.affine(
    input.tensor,
    lines.map(([scale]) => scale),
    lines.map(([, offset]) => offset),
  );
  return { ...input, tensor };
}

function addViews(builder: NetworkBuilder, a: View, b: View): View | undefined {
  if (a.shape.some((size, axis) => size !== b.shape[axis])) return undefined;
  if (sameOrder(a.loops, b.loops)) {
    return { ...a, tensor: builder.add(a.tensor, builder.shaped(b.tensor, builder.shapeOf(a.tensor))) };
  }
  const order = storedOrder(builder, a);
  return viewOf(builder.add(inOrder(builder, a, order), inOrder(builder, b, order)), a.shape, order);
}

/** The multiply of squeeze-and-excite. */
function gateChannels(builder: NetworkBuilder, map: View, gate: View): View | undefined {
  const axis = channelAxis(map, gate);
  if (axis === undefined || countOf(map) === countOf(gate)) return undefined;
  const input = alongAxis(builder, map, axis);
  const operands = [input.tensor, alongAxis(builder, gate, axis).tensor];
  const operation = { op: 'scaleChannels', limits: UNLIMITED } as const;
  return { ...input, tensor: builder.layer(operation, operands, builder.shapeOf(input.tensor)) };
}
