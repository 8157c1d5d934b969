import type { Pair, Window } from '../../graph/graph.js';

/**
 * A number pads every side. `same` is TensorFlow's rule, which puts an odd pixel at the end.
 * `ceil` is Caffe's rule for pooling: a last window that hangs over the end is kept.
 */
export type PaddingRule = number | 'same' | 'ceil';

export interface WindowGeometry {
  window: Window;
  outputSize: Pair;
  /** The share of all taps that fall on the input and not on padding. */
  coverage: number;
}

function paddingOf(side: number, kernel: number, stride: number, rule: PaddingRule): [number, number] {
  if (typeof rule === 'number') return [rule, rule];
  if (rule === 'ceil') return [0, Math.ceil((side - kernel) / stride) * stride + kernel - side];
  const total = Math.max(0, (Math.ceil(side / stride) - 1) * stride + kernel - side);
  return [Math.floor(total / 2), Math.ceil(total / 2)];
}

export function pairOf(sides: number | Pair): Pair {
  return typeof sides === 'number' ? [sides, sides] : sides;
}

function alongAxis(
  side: number,
  kernel: number,
  stride: number,
  rule: PaddingRule,
): Record<'before' | 'after' | 'outputs' | 'coverage', number> {
  const [before, after] = paddingOf(side, kernel, stride, rule);
  const outputs = Math.floor((side + before + after - kernel) / stride) + 1;
  let tapsInside = 0;
  for (let position = 0; position < outputs; position++) {
    const first = position * stride - before;
    tapsInside += Math.min(side, first + kernel) - Math.max(0, first);
  }
  return { before, after, outputs, coverage: tapsInside / (outputs * kernel) };
}

/** Of a square window. */
export function windowGeometry(size: Pair, kernel: number, stride: Pair, rule: PaddingRule): WindowGeometry {
  const [down, across] = size.map((side, axis) => alongAxis(side, kernel, stride[axis], rule));
  return {
    window: {
      kernel: [kernel, kernel],
      stride,
      padding: { top: down.before, left: across.before, bottom: down.after, right: across.after },
    },
    outputSize: [down.outputs, across.outputs],
    coverage: down.coverage * across.coverage,
  };
}
