/** Convolutions of chosen shapes with seeded weights, side by side on one input. */
import { Random } from '../../host/base/random.js';
import type { Graph, Pair } from '../../host/graph/graph.js';
import { FULL_RANGE } from '../../host/graph/quantisation.js';
import { channelRescales, toRescale } from '../../host/graph/rescale.js';
import { elementCount } from '../../host/graph/shape.js';
import { windowOutput } from '../../host/graph/window.js';
import { RandomGraph } from '../fabric/random-graph.js';

export interface LayerShape {
  outputs: number;
  kernel: Pair;
  stride?: Pair;
  dilation?: Pair;
  /** Top, left, bottom and right. */
  padding?: number[];
  groups?: number;
  /** A pool of one tap follows, which wants only every other row and column. */
  isThinned?: boolean;
}

export function convolutions([height, width, channels]: number[], shapes: LayerShape[], seed = 1): Graph {
  const builder = new RandomGraph(new Random(seed), {});
  const input = builder.tensor([1, height, width, channels]);
  const results = shapes.map(
    ({ outputs, kernel, stride = [1, 1], dilation = [1, 1], groups = 1, ...shape }) => {
      const [top, left, bottom, right] = shape.padding ?? [0, 0, 0, 0];
      const window = { kernel, stride, padding: { top, left, bottom, right } };
      const size = windowOutput([height, width], window, dilation);
      const terms = (elementCount(kernel) * channels) / groups;
      // A factor that spreads the results over their range.
      const rescales = channelRescales(new Array(outputs).fill(toRescale(1 / (150 * Math.sqrt(terms)))));
      const parameters = { ...window, dilation, groups, ...builder.weighted(outputs, terms), ...rescales };
      const quantisation = { scale: 1, zeroPoint: -7 };
      const result = builder.node(
        'conv',
        [input],
        builder.tensor([1, ...size, outputs], quantisation),
        parameters,
      );
      if (!shape.isThinned) return result;
      const thinned = builder.tensor([1, ...size.map((side) => Math.ceil(side / 2)), outputs], quantisation);
      const padding = { top: 0, left: 0, bottom: 0, right: 0 };
      return builder.node('maxPool', [result], thinned, {
        kernel: [1, 1],
        stride: [2, 2],
        padding,
        clamp: FULL_RANGE,
      });
    },
  );
  return {
    ...builder.graph,
    inputs: [builder.port(input)],
    outputs: results.map((id) => builder.port(id)),
  } as Graph;
}
