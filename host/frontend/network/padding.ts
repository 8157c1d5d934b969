import type { Padding, Pair } from '../../graph/graph.js';

export const NO_PADDING: Readonly<Padding> = { top: 0, left: 0, bottom: 0, right: 0 };

export function hasPadding({ top, left, bottom, right }: Padding): boolean {
  return top + left + bottom + right > 0;
}

/** The padding that gives ceil(size / stride) outputs. `oddSide` takes the pixel that does not divide. */
export function samePadding(
  size: Pair,
  window: { kernel: Pair; stride: Pair; dilation: Pair },
  oddSide: 'start' | 'end',
): Padding {
  const along = (axis: number): Pair => {
    const extent = (window.kernel[axis] - 1) * window.dilation[axis] + 1;
    const lastStart = (Math.ceil(size[axis] / window.stride[axis]) - 1) * window.stride[axis];
    const total = Math.max(0, lastStart + extent - size[axis]);
    const start = oddSide === 'start' ? Math.ceil(total / 2) : Math.floor(total / 2);
    return [start, total - start];
  };
  const [top, bottom] = along(0);
  const [left, right] = along(1);
  return { top, left, bottom, right };
}
