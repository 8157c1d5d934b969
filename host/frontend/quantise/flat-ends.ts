/** Where a pointwise function stops changing, so that its input needs no range beyond. */
import { applyPointwise, type Expression } from '../network/expression.js';
import type { Range } from '../network/network.js';

const POINTS = 1024;

/** Far enough out for any activation to have become flat, if it ever does. */
const FAR = 2 ** 14;

/**
 * The part of `range` beyond which the function's result stays within `tolerance` of its whole span there. That is
 * about +-8 for a sigmoid, and from -8 on for SiLU.
 */
export function whereItChanges(expression: Expression, range: Range, tolerance: number): Range {
  // The points are denser near zero, where activations bend.
  const outwardTo = (end: number): Float32Array =>
    Float32Array.from({ length: POINTS + 1 }, (_, point) => end * (point / POINTS) ** 3);
  const sides = [range.min, range.max].map(outwardTo);
  const results = sides.map((points) => applyPointwise(expression, points));
  const all = results.flatMap((values) => [...values]);
  const slack = tolerance * (Math.max(...all) - Math.min(...all));
  if (!(slack > 0 && slack < Infinity)) return range;

  const [min, max] = sides.map((points, side) => {
    const values = results[side];
    const lastChange = values.findLastIndex((value) => Math.abs(value - values[POINTS]) > slack);
    // A function that has only come back to its last value, or is merely slow, is not flat beyond the range.
    const [far] = applyPointwise(expression, Float32Array.of(points[POINTS] * FAR));
    return Math.abs(far - values[POINTS]) <= slack ? points[lastChange + 1] : points[POINTS];
  });
  return { min, max };
}

/** The range of a function that is flat at both ends, as a sigmoid is. Otherwise undefined. */
export function boundOf(expression: Expression): Range | undefined {
  const points = Float32Array.from({ length: 2 * POINTS + 1 }, (_, point) => FAR * (point / POINTS - 1) ** 5);
  const values = applyPointwise(expression, points);
  const [min, max] = [Math.min(...values), Math.max(...values)];
  const isFlat = (end: number, inside: number): boolean =>
    Math.abs(values[end] - values[inside]) <= (max - min) / FAR;
  const isBounded =
    max > min && Number.isFinite(max - min) && isFlat(0, POINTS / 2) && isFlat(2 * POINTS, 1.5 * POINTS);
  return isBounded ? { min, max } : undefined;
}
