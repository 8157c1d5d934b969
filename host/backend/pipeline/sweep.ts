/** Which input pixels each output pixel of a windowed layer needs. Pixels are numbered row by row. */
import type { Pair, Window } from '../../graph/graph.js';
import type { MapShape } from '../../graph/shape.js';

export interface Sweep {
  /** Of the input. */
  height: number;
  width: number;
  /** Row and column from the window's corner, row by row. */
  taps: Pair[];
  /** Whether any tap may lie outside the input. */
  isPadded: boolean;
  cornerOf(outputPixel: number): Pair;
}

type Size = Pick<MapShape, 'height' | 'width'>;

export function windowSweep(input: Size, output: Size, window: Window, dilation: Pair = [1, 1]): Sweep {
  const { kernel, stride, padding } = window;
  const taps = Array.from({ length: kernel[0] * kernel[1] }, (_, tap): Pair => [
    Math.floor(tap / kernel[1]) * dilation[0],
    (tap % kernel[1]) * dilation[1],
  ]);
  return {
    height: input.height,
    width: input.width,
    taps,
    isPadded: Object.values(padding).some((size) => size > 0),
    cornerOf: (pixel) => [
      Math.floor(pixel / output.width) * stride[0] - padding.top,
      (pixel % output.width) * stride[1] - padding.left,
    ],
  };
}

/** Each output is a copy of one input. */
export function copySweep({ height, width }: Size, factor: Pair = [1, 1]): Sweep {
  const outputWidth = width * factor[1];
  return {
    height,
    width,
    taps: [[0, 0]],
    isPadded: false,
    cornerOf: (pixel) => [
      Math.floor(Math.floor(pixel / outputWidth) / factor[0]),
      Math.floor((pixel % outputWidth) / factor[1]),
    ],
  };
}

export function pixelsUnder(sweep: Sweep, outputPixel: number): number[] {
  const [top, left] = sweep.cornerOf(outputPixel);
  const pixels: number[] = [];
  for (const [down, across] of sweep.taps) {
    const row = top + down;
    const column = left + across;
    if (row >= 0 && row < sweep.height && column >= 0 && column < sweep.width) {
      pixels.push(row * sweep.width + column);
    }
  }
  return pixels;
}

/** For each output in its order, how many inputs must have arrived in theirs. */
export function readyCounts(sweep: Sweep, inputOrder: number[], outputOrder: number[]): number[] {
  const arrival = new Int32Array(sweep.height * sweep.width);
  inputOrder.forEach((pixel, position) => (arrival[pixel] = position + 1));
  let received = 0;
  return outputOrder.map((output) => {
    for (const pixel of pixelsUnder(sweep, output)) received = Math.max(received, arrival[pixel]);
    return received;
  });
}
