/**
 * A batch is one wide map: the samples of a pixel are neighbours in its row. They fill the array's lanes however
 * small the map is, and a pixel's 16 words of errors are a row of the weight buffer as they lie.
 */
import { WORD_BYTES } from '../../../hw-design/interface/engines.js';
import { TRAINING_BATCH } from '../../../hw-design/interface/training.js';
import type { Padding } from '../../graph/graph.js';
import type { MapShape } from '../../graph/shape.js';
import { axis, newStorage, wholeView, type Axis, type Part, type View } from '../engine/layer.js';

/** `shape` is that of one sample. */
export function batchView({ height, width, channels }: MapShape, bytePlanes = 1): View {
  return wholeView(newStorage({ height, width: width * TRAINING_BATCH, channels, bytePlanes }));
}

/** Of one sample. A view of some planes has all their channels. */
export function sampleShape({ storage: { shape, planes: allPlanes }, planes }: View): MapShape {
  const channels = planes === allPlanes ? shape.channels : planes * WORD_BYTES;
  return { height: shape.height, width: shape.width / TRAINING_BATCH, channels };
}

/** One sample's part, for the whole batch. Columns that are no neighbours each take a part of their own. */
export function forBatch(part: Part): Part[] {
  const { x } = part;
  const columns = (index: number, count: number): Part => ({
    ...part,
    x: axis(count * TRAINING_BATCH, {
      first: (x.first + index * x.step) * TRAINING_BATCH,
      start: (x.start + index * x.stride) * TRAINING_BATCH,
      kernel: x.kernel,
      dilation: x.dilation * TRAINING_BATCH,
      pool: x.pool,
      poolStep: x.poolStep * TRAINING_BATCH,
    }),
  });
  if (x.stride === 1 && x.step === 1) return [columns(0, x.count)];
  return Array.from({ length: x.count }, (_, index) => columns(index, 1));
}

/** How a window moves along one axis of its input. */
export interface WindowAxis {
  size: number;
  kernel: number;
  stride: number;
  dilation: number;
  padding: number;
}

/** Input pixels that lie alike among the windows, as the outputs of a layer that reads the windows' errors. */
export interface Phase {
  axis: Axis;
  /** The taps that have read them, in the order of `axis`, which is the kernel's turned round. It may be empty. */
  taps: number[];
}

/** With a phase for each remainder of `period`, no product is spent on the gaps that a stride leaves. */
export function phasesOf(window: WindowAxis, period = window.stride): Phase[] {
  const { size, kernel, stride, dilation, padding } = window;
  return Array.from({ length: Math.min(period, size) }, (_, first) => {
    const windowOf = (tap: number): number => (first + padding - tap * dilation) / stride;
    const taps = [...Array(kernel).keys()].filter((tap) => Number.isInteger(windowOf(tap))).reverse();
    return {
      taps,
      axis: axis(Math.ceil((size - first) / period), {
        first,
        step: period,
        start: taps.length > 0 ? windowOf(taps[0]) : 0,
        stride: period / stride,
        kernel: Math.max(taps.length, 1),
        dilation: taps.length > 1 ? windowOf(taps[1]) - windowOf(taps[0]) : 1,
      }),
    };
  });
}

/** The rows and then the columns. A window that covers the whole input, as an FC layer's does, is the default. */
export function windowAxes(
  { height, width }: MapShape,
  node: { op: string; kernel?: number[]; stride?: number[]; dilation?: number[]; padding?: Padding },
): WindowAxis[] {
  return [height, width].map((size, index) => ({
    size,
    kernel: node.kernel?.[index] ?? size,
    stride: node.stride?.[index] ?? size,
    dilation: node.dilation?.[index] ?? 1,
    padding: (index === 0 ? node.padding?.top : node.padding?.left) ?? 0,
  }));
}
