/** Runs a graph on many samples, one layer at a time. It gives the reference's bytes, several times as fast. */
import { endsOf, type Graph, type TensorId } from '../../graph/graph.js';
import { addValues, type AddNode } from '../../graph/operators/add.js';
import type { ConvNode } from '../../graph/operators/conv.js';
import type { Node } from '../../graph/operators/index.js';
import type { Values } from '../../graph/operators/operator.js';
import { ARRAY_OF_TYPE } from '../../graph/quantisation.js';
import { runNode } from '../../graph/reference/interpreter.js';
import { rescaleTiesUp } from '../../graph/reference/rounding.js';
import { factorOf } from '../../graph/rescale.js';
import { elementCount, mapShape } from '../../graph/shape.js';
import { transposed } from '../../graph/transpose.js';
import { bytesOfValues, newValues, valuesOf } from '../../graph/values.js';
import type { FilterNode } from './encodings.js';
import { integerRowProducts, type Matrix } from './matrix.js';
import { outputPixels, patchesAt } from './patches.js';

/** The stored values of each of a graph's inputs. */
export type StoredSample = Int8Array[];

/** For each tensor, its stored values in each sample. */
export type Activations = Map<TensorId, Int8Array[]>;

/** Patches are multiplied in parts of about this many values. */
const PART = { values: 2 ** 18, fewestRows: 256 };

/** Up to this shift, a double holds exactly every product of a sum and a multiplier that is not clamped. */
const LARGEST_EXACT_SHIFT = 12;

const BYTE_PAIRS = 2 ** 16;

export function inputActivations({ inputs }: Graph, samples: StoredSample[]): Activations {
  return new Map(inputs.map((port, index) => [port.tensor, samples.map((sample) => sample[index])]));
}

export function runSamples(
  graph: Graph,
  samples: StoredSample[],
  afterNode?: (done: number) => void,
): Activations {
  const activations = inputActivations(graph, samples);
  graph.nodes.forEach((node, index) => {
    runLayer(graph, node, activations);
    afterNode?.(index + 1);
  });
  return activations;
}

/** Adds the node's output to `activations`. */
export function runLayer(graph: Graph, node: Node, activations: Activations): void {
  activations.set(node.output, outputsOf(graph, node, activations));
}

function outputsOf(graph: Graph, node: Node, activations: Activations): Int8Array[] {
  const operands = node.inputs.map((id) => activations.get(id)!);
  const [first, second] = operands;
  if (node.op === 'fc' || (node.op === 'conv' && node.groups === 1)) return runFilters(graph, node, first);
  if (
    node.op === 'conv' &&
    node.groups === node.bias.length &&
    node.weights.length === node.groups * elementCount(node.kernel)
  )
    return first.map((input) => runDepthwise(graph, node, input));
  if (node.op === 'add' && first.length * first[0].length > BYTE_PAIRS)
    return addByTable(graph, node, first, second);
  // A formula may have no input.
  return activations.get(graph.inputs[0].tensor)!.map((_, sample) =>
    runNode(
      graph,
      node,
      operands.map((values) => values[sample]),
    ),
  );
}

function weightMatrix({ weights, weightZeroPoints }: FilterNode): Matrix<Int16Array> {
  const rows = weightZeroPoints.length;
  const columns = weights.length / rows;
  const values = new Int16Array(weights);
  weightZeroPoints.forEach((zeroPoint, row) => {
    if (zeroPoint === 0) return;
    for (let index = row * columns; index < (row + 1) * columns; index++) values[index] -= zeroPoint;
  });
  return { rows, columns, values };
}

function runFilters(graph: Graph, node: FilterNode, inputs: Int8Array[]): Int8Array[] {
  const { bias } = node;
  const { zeroPoint, type = 'int8' } = graph.tensors[node.output];
  const weights = weightMatrix(node);
  const pixels = outputPixels(graph, node);
  const total = inputs.length * pixels;
  const partRows = Math.max(PART.fewestRows, Math.floor(PART.values / weights.columns));
  const output = new ARRAY_OF_TYPE[type](total * bias.length);
  for (let first = 0; first < total; first += partRows) {
    const positions = new Int32Array(Math.min(partRows, total - first)).map((_, row) => first + row);
    const sums = integerRowProducts(patchesAt(graph, node, inputs, positions), weights);
    const part = output.subarray(first * bias.length);
    for (let filter = 0; filter < bias.length; filter++) finishFilter(node, filter, zeroPoint, sums, part);
  }
  const length = pixels * bias.length;
  return inputs.map((_, sample) => bytesOfValues(output.subarray(sample * length, (sample + 1) * length)));
}

/** From one filter's sums of products to its stored outputs. Both arrays are [position][filter]. */
function finishFilter(
  node: FilterNode,
  filter: number,
  zeroPoint: number,
  sums: Int32Array,
  output: Values,
): void {
  const filters = node.bias.length;
  const [bias, multiplier, shift] = [node.bias[filter], node.multipliers[filter], node.shifts[filter]];
  const { min, max } = node.clamp;
  const factor = factorOf({ multiplier, shift });
  // An int16 result has 8 more bits, and so has the product.
  const largestExactShift = LARGEST_EXACT_SHIFT - 8 * (output.BYTES_PER_ELEMENT - 1);
  // The halves that the two roundings add.
  const offset = 0.5 + (shift > 0 ? 0.5 / 2 ** shift : 0);
  for (let index = filter; index < sums.length; index += filters) {
    const sum = (sums[index] + bias) | 0;
    const rescaled =
      shift <= largestExactShift ? Math.floor(sum * factor + offset) : rescaleTiesUp(sum, multiplier, shift);
    output[index] = Math.min(max, Math.max(min, rescaled + zeroPoint));
  }
}

function addByTable(graph: Graph, node: AddNode, firsts: Int8Array[], seconds: Int8Array[]): Int8Array[] {
  const ends = endsOf(graph, node);
  const table = new Int8Array(BYTE_PAIRS).map((_, pair) =>
    addValues(node, ends, (pair >> 8) - 128, (pair & 255) - 128),
  );
  return firsts.map((first, sample) => {
    const second = seconds[sample];
    const sums = new Int8Array(first.length);
    for (let index = 0; index < sums.length; index++)
      sums[index] = table[((first[index] + 128) << 8) + second[index] + 128];
    return sums;
  });
}

function runDepthwise(graph: Graph, node: ConvNode, bytes: Int8Array): Int8Array {
  const {
    inputs: [from],
    output: to,
  } = endsOf(graph, node);
  const { height, width, channels } = mapShape(from.shape);
  const outputWidth = mapShape(to.shape).width;
  const { kernel, stride, dilation, padding } = node;
  const input = new Int32Array(valuesOf(bytes, from));
  const { zeroPoint } = from;
  const weights = transposed(weightMatrix(node).values, channels);
  const output = newValues(to);
  const sums = new Int32Array(output.length);
  for (let pixel = 0, target = 0; target < sums.length; pixel++, target += channels) {
    for (let tap = 0; tap < kernel[0] * kernel[1]; tap++) {
      const y =
        Math.floor(pixel / outputWidth) * stride[0] + Math.floor(tap / kernel[1]) * dilation[0] - padding.top;
      const x = (pixel % outputWidth) * stride[1] + (tap % kernel[1]) * dilation[1] - padding.left;
      if (y < 0 || y >= height || x < 0 || x >= width) continue;
      const [source, first] = [(y * width + x) * channels, tap * channels];
      for (let channel = 0; channel < channels; channel++)
        sums[target + channel] += Math.imul(input[source + channel] - zeroPoint, weights[first + channel]);
    }
  }
  for (let filter = 0; filter < channels; filter++) finishFilter(node, filter, to.zeroPoint, sums, output);
  return bytesOfValues(output);
}
