/** What the pooling operators share. */
import { checkClamp, checkWindow, demand } from '../demands.js';
import type { Clamp, Window } from '../graph.js';
import type { Ends, ScaleChange, Values } from '../operators/operator.js';
import { changedClamp } from '../operators/traits.js';
import { storedRange } from '../quantisation.js';
import { mapShape } from '../shape.js';

export interface WindowTotals {
  largest: number;
  sum: number;
  /** Of the values inside the map. Padding takes no part in any of the three. */
  count: number;
}

/** Fills `output` with what `resultOf` makes of each window. It serves any element type. */
export function poolWindows(
  { kernel, stride, padding }: Window,
  input: Values,
  output: Values,
  [inputShape, outputShape]: number[][],
  resultOf: (totals: WindowTotals) => number,
): void {
  const { height, width, channels } = mapShape(inputShape);
  const outputMap = mapShape(outputShape);
  const totalsAt = (top: number, left: number, channel: number): WindowTotals => {
    let largest = -Infinity;
    let sum = 0;
    let count = 0;
    for (let row = Math.max(top, 0); row < Math.min(top + kernel[0], height); row++) {
      for (let column = Math.max(left, 0); column < Math.min(left + kernel[1], width); column++) {
        const value = input[(row * width + column) * channels + channel];
        largest = Math.max(largest, value);
        sum += value;
        count++;
      }
    }
    return { largest, sum, count };
  };

  let written = 0;
  for (let row = 0; row < outputMap.height; row++) {
    for (let column = 0; column < outputMap.width; column++) {
      for (let channel = 0; channel < channels; channel++)
        output[written++] = resultOf(
          totalsAt(row * stride[0] - padding.top, column * stride[1] - padding.left, channel),
        );
    }
  }
}

export function checkPool(window: Window & { clamp: Clamp }, { inputs: [input], output }: Ends): void {
  checkClamp(window, output);
  checkWindow(window, [1, 1], input, output, mapShape(input.shape).channels);
  const { height, width } = mapShape(input.shape);
  const outputMap = mapShape(output.shape);
  const { kernel, stride, padding } = window;
  const firstWindowHasInput = padding.top < kernel[0] && padding.left < kernel[1];
  const lastWindowHasInput =
    (outputMap.height - 1) * stride[0] - padding.top < height &&
    (outputMap.width - 1) * stride[1] - padding.left < width;
  demand(firstWindowHasInput && lastWindowHasInput, 'one of its windows lies wholly in the padding');
}

/** The input keeps to its old range, and a clamp that does nothing lets the fabric fuse the node. */
export function poolWithScales<Kind extends { clamp: Clamp }>(node: Kind, change: ScaleChange): Kind {
  const { min, max } = storedRange(change.before.output);
  const isOpen = node.clamp.min === min && node.clamp.max === max;
  return isOpen ? node : { ...node, clamp: changedClamp(node.clamp, change) };
}
