/** Depthwise convolutions whose parameters are chosen to give stated results. */
import type { Clamp, Quantisation, TensorId, Window } from '../../../../graph/graph.js';
import { factorOf } from '../../../../graph/rescale.js';
import { elementCount } from '../../../../graph/shape.js';
import type { QuantisedFilters } from '../../../network/network.js';
import type { NetworkBuilder } from '../../network-builder.js';
import { addHalves } from './halves.js';
import { fitLine, type Line, type Point } from './staircase.js';
import { stated } from './stored.js';

export interface WantedSums {
  /** A feature map. */
  tensor: TensorId;
  input: Quantisation;
  output: Quantisation;
  window: Window;
  /** In steps of the output. */
  clamp: Clamp;
  /** For each channel, the results for the sums over a window. Channels that are alike should share one array. */
  channels: Point[][];
}

/** One convolution if that can give them all, else one for each sign. Undefined if those cannot either. */
export function fittedSums(builder: NetworkBuilder, wanted: WantedSums): TensorId | undefined {
  const { clamp, output } = wanted;
  const whole = fitted(builder, wanted, clamp);
  if (whole) return stated(builder, whole(), output);
  if (clamp.min >= 0 || clamp.max <= 0) return undefined;
  const positive = fitted(builder, wanted, { min: 0, max: clamp.max });
  const negative = positive && fitted(builder, wanted, { min: clamp.min, max: 0 });
  return positive && negative && addHalves(builder, positive, negative, output);
}

/** Returns the function that appends the layer. */
function fitted(builder: NetworkBuilder, wanted: WantedSums, clamp: Clamp): (() => TensorId) | undefined {
  const { tensor, input, output, window, channels } = wanted;
  const found = new Map<Point[], Line>();
  for (const points of new Set(channels)) {
    const line = fitLine(points, clamp);
    if (!line) return undefined;
    found.set(points, line);
  }
  const lines = channels.map((points) => found.get(points)!);
  const taps = elementCount(window.kernel);
  return () => {
    const filters: QuantisedFilters = {
      kind: 'quantised',
      weights: new Int8Array(lines.length * taps).map((_, index) => lines[Math.floor(index / taps)].weight),
      zeroPoints: new Int8Array(lines.length),
      scales: Float32Array.from(lines, ({ rescale }) => (factorOf(rescale) * output.scale) / input.scale),
      bias: Int32Array.from(lines, ({ bias }) => bias),
      rescales: lines.map(({ rescale }) => rescale),
    };
    const limits = { min: clamp.min * output.scale, max: clamp.max * output.scale };
    return builder.conv(tensor, { ...window, dilation: [1, 1], groups: lines.length }, filters, limits);
  };
}
