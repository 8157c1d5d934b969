import type { Window } from '../../graph/graph.js';

/**
 * A number pads every side. `same` is TensorFlow's rule, which puts an odd pixel at the end.
 * `ceil` is Caffe's rule for pooling: a last window that hangs over the end is kept.
 */
export type PaddingRule = number | 'same' | 'ceil';

export interface WindowGeometry {
  window: Window;
  outputSide: number;
  /** The share of all taps that fall on the input and not on padding. */
  coverage: number;
}

function paddingOf(side: number, kernel: number, stride: number, rule: PaddingRule): [number, number] {
  if (typeof rule === 'number') return [rule, rule];
  if (rule === 'ceil') return [0, Math.ceil((side - kernel) / stride) * stride + kernel - side];
  const total = Math.max(0, (Math.ceil(side / stride) - 1) * stride + kernel - side);
  return [Math.floor(total / 2), Math.ceil(total / 2)];
}

/** A square window over a square map. */
export function windowGeometry(
  side: number,
  kernel: number,
  stride: number,
  rule: PaddingRule,
): WindowGeometry {
  const [before, after] = paddingOf(side, kernel, stride, rule);
  const outputSide = Math.floor((side + before + after - kernel) / stride) + 1;
  let tapsInside = 0;
  for (let position = 0; position < outputSide; position++) {
    const first = position * stride - before;
    tapsInside += Math.min(side, first + kernel) - Math.max(0, first);
  }
  return {
    window: {
      kernel: [kernel, kernel],
      stride: [stride, stride],
      padding: { top: before, left: before, bottom: after, right: after },
    },
    outputSide,
    coverage: (tapsInside / (outputSide * kernel)) ** 2,
  };
}
