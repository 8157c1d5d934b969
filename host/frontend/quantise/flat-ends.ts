/** Where a pointwise function stops changing, so that its input needs no range beyond. */
import type { TensorId } from '../../graph/graph.js';
import { MOVES_VALUES } from '../../graph/operators/index.js';
import { applyPointwise, type Expression } from '../network/expression.js';
import { union, UNLIMITED, type Layer, type Network, type Range } from '../network/network.js';
import { pointwiseExpression } from '../network/pointwise.js';

const POINTS = 256;

/** A change by this share of a function's span, which is a sixteenth of an int8 step, counts as none. */
const TOLERANCE = 2 ** -12;

/** Far enough out for any activation to have become flat, if it ever does. */
const FAR = 2 ** 14;

/** Where a function changes, for inputs that were seen within `range`: about +-8 for a sigmoid, and from -8 on for SiLU. */
function whereItChanges(expression: Expression, range: Range): Range {
  // The points are denser near zero, where activations bend.
  const outwardTo = (end: number): Float32Array =>
    Float32Array.from({ length: POINTS + 1 }, (_, point) => end * (point / POINTS) ** 3);
  const sides = [range.min, range.max].map(outwardTo);
  const results = sides.map((points) => applyPointwise(expression, points));
  const all = results.flatMap((values) => [...values]);
  const slack = TOLERANCE * (Math.max(...all) - Math.min(...all));
  if (!(slack > 0 && slack < Infinity)) return UNLIMITED;

  const [min, max] = sides.map((points, side) => {
    const values = results[side];
    const lastChange = values.findLastIndex((value) => Math.abs(value - values[POINTS]) > slack);
    // One that is merely slow at the end of what was seen is not flat beyond it.
    const [far] = applyPointwise(expression, Float32Array.of(points[POINTS] * FAR));
    const isFlat = points[POINTS] !== 0 && Math.abs(far - values[POINTS]) <= slack;
    return isFlat ? points[lastChange + 1] : [-Infinity, Infinity][side];
  });
  return { min, max };
}

/** The range of a function that is flat at both ends, as a sigmoid is. Otherwise undefined. */
function boundOf(expression: Expression): Range | undefined {
  const points = Float32Array.from({ length: 2 * POINTS + 1 }, (_, point) => FAR * (point / POINTS - 1) ** 5);
  const values = applyPointwise(expression, points);
  const [min, max] = [Math.min(...values), Math.max(...values)];
  const isFlat = (end: number, inside: number): boolean =>
    Math.abs(values[end] - values[inside]) <= (max - min) / FAR;
  const isBounded =
    max > min && Number.isFinite(max - min) && isFlat(0, POINTS / 2) && isFlat(2 * POINTS, 1.5 * POINTS);
  return isBounded ? { min, max } : undefined;
}

/** For each tensor that is only ever read by functions with flat ends, the range that they need of it. */
export function neededRanges(
  network: Network,
  seen: (id: TensorId) => Range | undefined,
): Map<TensorId, Range> {
  const needed = new Map<TensorId, Range>(network.outputs.map(({ tensor }) => [tensor, UNLIMITED]));
  for (const layer of network.nodes.toReversed()) {
    const [expression, range] = [
      layer.op === 'formula' && layer.inputs.length === 1 ? pointwiseExpression(network, layer) : undefined,
      seen(layer.inputs[0]),
    ];
    let own = MOVES_VALUES.has(layer.op) ? (needed.get(layer.output) ?? UNLIMITED) : UNLIMITED;
    if (expression !== undefined && range) own = whereItChanges(expression, range);
    for (const id of layer.inputs) needed.set(id, union(own, needed.get(id) ?? own));
  }
  return needed;
}

/** The fabric's curve loses nothing of a function like a sigmoid, and saves the CPU an exponential for each value. */
export function fabricCurveOf(
  network: Network,
  layer: Layer,
): { expression: Expression; bound: Range } | undefined {
  const expression = layer.inputs.length === 1 ? pointwiseExpression(network, layer) : undefined;
  const bound = expression === undefined ? undefined : boundOf(expression);
  return bound && { expression: expression!, bound };
}
