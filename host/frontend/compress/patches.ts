/** The inputs of a layer's outputs, as the rows of a matrix. */
import type { Graph } from '../../graph/graph.js';
import type { ConvNode } from '../../graph/operators/conv.js';
import type { Values } from '../../graph/operators/operator.js';
import { mapShape } from '../../graph/shape.js';
import { valuesOf } from '../../graph/values.js';
import type { FilterNode } from './encodings.js';
import type { Matrix } from './matrix.js';

/** Where patches lie in a padded copy of one sample's input. */
interface Reads {
  padded: Int16Array;
  /** Of each of the input's rows. */
  rowStarts: number[];
  startOf(pixel: number): number;
  /** A patch is made of runs of values, at these offsets from its start. */
  runs: number[];
  runLength: number;
}

const SHORTEST_BLOCK_COPY = 32;

/** An FC layer has one. */
export function outputPixels(graph: Graph, node: FilterNode): number {
  const { height, width } = mapShape(graph.tensors[node.output].shape);
  return height * width;
}

/**
 * Each position is sample x `outputPixels` + pixel, and gives a row in the order of a filter's weights. Values
 * are less their zero point, so padding is 0.
 */
export function patchesAt(
  graph: Graph,
  node: FilterNode,
  samples: Int8Array[],
  positions: ArrayLike<number>,
  group = 0,
): Matrix<Int16Array> {
  const input = graph.tensors[node.inputs[0]];
  const columns = node.weights.length / node.bias.length;
  const values = new Int16Array(positions.length * columns);
  const pixels = outputPixels(graph, node);
  const { runs, runLength, startOf, padded, rowStarts } =
    node.op === 'fc' ? wholeInput(columns) : windows(graph, node, group);
  let sample = -1;
  for (let row = 0; row < positions.length; row++) {
    if (sample !== Math.floor(positions[row] / pixels)) {
      sample = Math.floor(positions[row] / pixels);
      const stored = valuesOf(samples[sample], input);
      rowStarts.forEach((target, line) => {
        const length = stored.length / rowStarts.length;
        centre(stored.subarray(line * length, (line + 1) * length), input.zeroPoint, padded.subarray(target));
      });
    }
    const start = startOf(positions[row] % pixels);
    for (let run = 0; run < runs.length; run++) {
      const [source, target] = [start + runs[run], row * columns + run * runLength];
      if (runLength >= SHORTEST_BLOCK_COPY) values.set(padded.subarray(source, source + runLength), target);
      else for (let index = 0; index < runLength; index++) values[target + index] = padded[source + index];
    }
  }
  return { rows: positions.length, columns, values };
}

function centre(stored: Values, zeroPoint: number, target: Int16Array): void {
  for (let index = 0; index < stored.length; index++) target[index] = stored[index] - zeroPoint;
}

function wholeInput(length: number): Reads {
  return { padded: new Int16Array(length), rowStarts: [0], startOf: () => 0, runs: [0], runLength: length };
}

function windows(graph: Graph, node: ConvNode, group: number): Reads {
  const { height, width, channels } = mapShape(graph.tensors[node.inputs[0]].shape);
  const outputWidth = mapShape(graph.tensors[node.output].shape).width;
  const { kernel, stride, dilation, padding, groups } = node;
  const rowLength = (padding.left + width + padding.right) * channels;
  const groupChannels = channels / groups;
  const tapsInRun = groups === 1 && dilation[1] === 1 ? kernel[1] : 1;
  const runs: number[] = [];
  for (let row = 0; row < kernel[0]; row++) {
    for (let column = 0; column < kernel[1]; column += tapsInRun)
      runs.push(row * dilation[0] * rowLength + column * dilation[1] * channels + group * groupChannels);
  }
  return {
    padded: new Int16Array((padding.top + height + padding.bottom) * rowLength),
    rowStarts: Array.from(
      { length: height },
      (_, row) => (padding.top + row) * rowLength + padding.left * channels,
    ),
    startOf: (pixel) =>
      Math.floor(pixel / outputWidth) * stride[0] * rowLength + (pixel % outputWidth) * stride[1] * channels,
    runs,
    runLength: tapsInRun * groupChannels,
  };
}
