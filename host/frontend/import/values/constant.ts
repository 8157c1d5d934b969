import type { Quantisation } from '../../../graph/graph.js';
import { axisShape, elementCount, sameShape } from '../../../graph/shape.js';
import type { WeightGrid } from '../../network/network.js';
import { checkSize, refuseUnless, showShape } from '../refusal.js';
import { gathered, rowMajor, type Loop } from './strides.js';

/** The quantisation of a constant: one for all of it, or one for each position along `axis`. */
export interface Grid {
  axis: number;
  /** Zero points are those of int8, so a uint8 constant's are 128 lower than in its file. */
  steps: Quantisation[];
}

/** A value known at compile time. Rules share its array, and must not change it. */
export interface Constant {
  kind: 'constant';
  shape: number[];
  /** Floats are a Float32Array. Integers and booleans are a Float64Array. */
  values: Float32Array | Float64Array;
  /** For integers of one byte. */
  byteType?: ByteType;
  /** For floats that the file holds quantised. */
  grid?: Grid;
}

export type ByteType = 'int8' | 'uint8';

/** What is subtracted to hold a value of that type as int8. */
export function byteOffset(type: ByteType | 'int16' | undefined): number {
  return type === 'uint8' ? 128 : 0;
}

export function integers(values: ArrayLike<number>, shape: number[] = [values.length]): Constant {
  return { kind: 'constant', shape, values: new Float64Array(values) };
}

export function floats(values: ArrayLike<number>, shape: number[] = [values.length]): Constant {
  return { kind: 'constant', shape, values: new Float32Array(values) };
}

export function isInteger(constant: Constant): boolean {
  return constant.values instanceof Float64Array;
}

/** Zeros of the same element type as `like`. */
export function zerosLike(like: Constant, shape: number[]): Constant {
  checkSize(shape);
  const values = new (isInteger(like) ? Float64Array : Float32Array)(elementCount(shape));
  return { kind: 'constant', shape, values, byteType: like.byteType };
}

/** Fills `result` with `convert` of each value, which also gets that value's own quantisation. */
export function mapOnGrid<T extends Float32Array | Float64Array>(
  values: ArrayLike<number>,
  shape: number[],
  { axis, steps }: Grid,
  result: T,
  convert: (value: number, quantisation: Quantisation) => number,
): T {
  const fits = steps.length === 1 || steps.length === shape[axis];
  refuseUnless(fits, `its ${steps.length} scales do not fit axis ${axis} of ${showShape(shape)}`);
  const run = steps.length === 1 ? values.length : axisShape(shape, axis).inner;
  for (let start = 0; start < values.length; start += run) {
    const quantisation = steps[(start / run) % steps.length];
    for (let index = start; index < start + run; index++)
      result[index] = convert(values[index], quantisation);
  }
  return result;
}

/** The real values of stored integers. Only bytes keep their grid: wider ones are biases. */
export function dequantised(
  stored: ArrayLike<number>,
  shape: number[],
  grid: Grid,
  type?: ByteType,
): Constant {
  const offset = byteOffset(type);
  const toReal = (value: number, { scale, zeroPoint }: Quantisation): number =>
    (value - offset - zeroPoint) * scale;
  const values = mapOnGrid(stored, shape, grid, new Float32Array(stored.length), toReal);
  return { kind: 'constant', shape, values, grid: type && grid };
}

/** The grid of weights whose output channels lie along `axis`, unless it varies along another. */
export function weightGrid({ grid }: Constant, axis: number, channels: number): WeightGrid | undefined {
  if (!grid || (grid.steps.length > 1 && grid.axis !== axis)) return undefined;
  const steps = Array.from({ length: channels }, (_, channel) => grid.steps[channel % grid.steps.length]);
  return {
    scales: Float32Array.from(steps, ({ scale }) => scale),
    zeroPoints: Int8Array.from(steps, ({ zeroPoint }) => zeroPoint),
  };
}

/** The shape of an elementwise result under NumPy's rules. */
export function broadcastShape(a: number[], b: number[]): number[] {
  const rank = Math.max(a.length, b.length);
  const [first, second] = [withRank(a, rank), withRank(b, rank)];
  return first.map((size, axis) => {
    const other = second[axis];
    refuseUnless(
      size === other || size === 1 || other === 1,
      `${showShape(a)} and ${showShape(b)} do not broadcast`,
    );
    return size === 1 ? other : size;
  });
}

export function broadcastTo(constant: Constant, shape: number[]): Constant {
  checkSize(shape);
  refuseUnless(
    sameShape(broadcastShape(constant.shape, shape), shape),
    `${showShape(constant.shape)} does not broadcast to ${showShape(shape)}`,
  );
  const loops = rowMajor(withRank(constant.shape, shape.length)).map((loop, axis): Loop =>
    loop.size === 1 ? { size: shape[axis], stride: 0 } : loop,
  );
  return { kind: 'constant', shape, values: gathered(constant.values, loops), byteType: constant.byteType };
}

/** Puts axes of size 1 in front. */
export function withRank(shape: number[], rank: number): number[] {
  return [...new Array<number>(rank - shape.length).fill(1), ...shape];
}
