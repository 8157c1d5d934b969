/** Average pooling and the mean spread each window's error evenly: along the rows, and then down the columns. */
import type { NodeOf } from '../../graph/operators/index.js';
import { factorOf } from '../../graph/rescale.js';
import { elementCount } from '../../graph/shape.js';
import { axis, type Axis } from '../engine/layer.js';
import { averagePoolSums } from '../engine/lower/unweighted.js';
import { phasesOf, sampleShape, windowAxes } from './batch.js';
import { planesOf } from './context.js';
import { ERROR_RANGE } from './derivatives.js';
import { termOf, type ErrorLayers, type Errors, type Term } from './error-terms.js';

/** The engine rounds ties upward, which would add up over a map. A factor a hair smaller takes them towards 0. */
const WITHOUT_TIES = 1 - 2 ** -12;

/** Each error over its window's divisor. That is only another scale, unless the divisor changes at the edges. */
function shares(index: number, errors: Errors, { context }: ErrorLayers): Term {
  const node = context.nodeAt(index) as NodeOf<'averagePool' | 'mean'>;
  const term = termOf(errors, index, sampleShape(context.values.get(node.output)!));
  if (node.op === 'mean') return { ...term, scale: errors.scale * factorOf(node.rescale) };

  const { height, width } = sampleShape(context.values.get(node.inputs[0])!);
  const inside = ({ start, kernel }: Axis, size: number): number =>
    Math.max(1, Math.min(start + kernel, size) - Math.max(start, 0));
  const { parts: windows } = averagePoolSums(node, context.engineContext);
  const divisors = windows.map(({ y, x }) =>
    node.countPadding ? elementCount(node.kernel) : inside(y, height) * inside(x, width),
  );
  const least = Math.min(...divisors);
  const scale = errors.scale / least;
  if (windows.length === 1) return { ...term, scale };
  const same = ({ count, first }: Axis): Axis => axis(count, { first, start: first });
  const parts = windows.map(({ y, x }, part) => ({
    y: same(y),
    x: same(x),
    filter: context.unitFilter(planesOf(errors.view), 1, (WITHOUT_TIES * least) / divisors[part]),
  }));
  return { ...term, scale, sums: context.sums(errors.view, parts, { clamp: ERROR_RANGE }) };
}

/** The errors of the node's input. */
export function spreadErrors(index: number, errors: Errors, pass: ErrorLayers): Term {
  const { context } = pass;
  const node = context.nodeAt(index);
  const [rows, columns] = windowAxes(sampleShape(context.values.get(node.inputs[0])!), node);
  let term = shares(index, errors, pass);
  for (const window of [columns, rows]) {
    const { view, scale } = pass.place(term);
    const isAlongRows = window === columns;
    const phases = phasesOf(window);
    // A sum of independent errors grows with the root of their number.
    const growth = Math.sqrt(Math.max(1, ...phases.map(({ taps }) => taps.length)));
    const shape = { ...term.shape, [isAlongRows ? 'width' : 'height']: window.size };
    const parts = phases.map((phase) => {
      const [y, x] = isAlongRows ? [axis(shape.height), phase.axis] : [phase.axis, axis(shape.width)];
      const factor = phase.taps.length > 0 ? WITHOUT_TIES / growth : 0;
      return { y, x, filter: context.unitFilter(planesOf(view), x.kernel, factor) };
    });
    const sums = context.sums(view, parts, { clamp: ERROR_RANGE });
    term = { node: index, shape, input: view, sums, scale: scale * growth };
  }
  return term;
}
