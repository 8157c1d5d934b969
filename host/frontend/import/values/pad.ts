import { offsetTable, OUTSIDE } from '../../../graph/offsets.js';
import type { NetworkBuilder } from '../network-builder.js';
import { checkSize, refuseUnless, showShape } from '../refusal.js';
import { pick } from './movement.js';
import { fromFeatureMap, isMapOrder, permuted, storedOrder, toFeatureMap, type Value } from './view.js';

function modulo(value: number, divisor: number): number {
  return ((value % divisor) + divisor) % divisor;
}

/** Where a position outside an axis takes its value from. */
const SOURCES = {
  constant: (): number => OUTSIDE,
  edge: (position: number, size: number): number => (position < 0 ? 0 : size - 1),
  wrap: modulo,
  /** Mirrors about the last value, which does not repeat. */
  reflect(position: number, size: number): number {
    const period = Math.max(2 * size - 2, 1);
    return Math.min(modulo(position, period), modulo(-position, period));
  },
  symmetric: (position: number, size: number): number =>
    Math.min(modulo(position, 2 * size), modulo(-position - 1, 2 * size)),
};

export type PadMode = keyof typeof SOURCES;

export interface PadAmounts {
  /** One for each axis. A negative amount crops. */
  before: number[];
  after: number[];
  mode: PadMode;
  fill: number;
}

export function pad(builder: NetworkBuilder, value: Value, { before, after, mode, fill }: PadAmounts): Value {
  const amounts = [...before, ...after];
  refuseUnless(
    before.length === value.shape.length && after.length === before.length && amounts.every(Number.isInteger),
    `its padding does not fit ${showShape(value.shape)}`,
  );
  const shape = value.shape.map((size, axis) => before[axis] + size + after[axis]);
  checkSize(shape);

  if (value.kind === 'view' && mode === 'constant' && fill === 0 && amounts.every((amount) => amount >= 0)) {
    const order = storedOrder(builder, value);
    const keeps = (axis: number): boolean => shape[axis] === value.shape[axis];
    if (isMapOrder(shape, order) && keeps(order[0]) && keeps(order.at(-1)!)) {
      // For a signal, the axis before the width is the batch, whose padding is zero.
      const [top, left] = permuted(before, order).slice(-3);
      const [bottom, right] = permuted(after, order).slice(-3);
      const map = toFeatureMap(builder, value, order);
      return fromFeatureMap(builder, builder.pad(map, { top, left, bottom, right }), order);
    }
  }
  const picks = value.shape.map((size, axis) =>
    offsetTable(shape[axis], (index) => {
      const position = index - before[axis];
      return position >= 0 && position < size ? position : SOURCES[mode](position, size);
    }),
  );
  return pick(builder, value, picks, fill);
}
