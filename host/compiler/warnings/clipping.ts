/**
 * Whether a value at the end of an output's range was cut off there. A ReLU's 0 and a sigmoid's 1 were not, and
 * nor was a background that happens to be the least value. So the last layer is run again with more room.
 */
import { endsOf, type Graph, type Port, type Tensor, type TensorId } from '../../graph/graph.js';
import { MOVES_VALUES, operatorOf, type Node } from '../../graph/operators/index.js';
import { dequantise, storedRange, WIDE_RANGE } from '../../graph/quantisation.js';
import { runNode } from '../../graph/reference/interpreter.js';
import { isFloat } from '../../graph/shape.js';
import { realValues } from '../../graph/values.js';
import { extentOf } from './extent.js';

export type End = 'min' | 'max';

/** Where a file's own quantisation hides an activation, it is one that ends here: ReLU, ReLU6, or a hard tanh. */
const USUAL_LIMITS = [0, 6, -1, 1];

/** A limit this near to an end, in spans, is that end. */
const NEAR = 0.01;

/** A table is flat at an end if its last entries rise by no more than this share of its span. */
const FLAT = { entries: 16, rise: 0.01 };

const ROOM = 4;

function realEnd(tensor: Tensor, end: End): number {
  return dequantise(storedRange(tensor)[end], tensor);
}

function realSpan(tensor: Tensor): number {
  return realEnd(tensor, 'max') - realEnd(tensor, 'min');
}

/** Whether the end of the input's range is what ends the output's. */
function risesTo(table: Int8Array | Float32Array, end: End): boolean {
  const { min, max } = extentOf(table);
  const rise = end === 'max' ? table.at(-1)! - table.at(-1 - FLAT.entries)! : table[FLAT.entries] - table[0];
  return rise > FLAT.rise * (max - min);
}

function producersBehindMoves(graph: Graph, tensor: TensorId): Node[] {
  const producers = new Map(graph.nodes.map((node) => [node.output, node]));
  const tensors = new Set([tensor]);
  const found: Node[] = [];
  for (const each of tensors) {
    const node = producers.get(each);
    if (node && MOVES_VALUES.has(node.op)) node.inputs.forEach((input) => tensors.add(input));
    else if (node) found.push(node);
  }
  return found;
}

/** The layers whose range sets this end of a tensor, where the model itself has no limit. */
export function clippingLayers(graph: Graph, tensor: TensorId, end: End, limits = USUAL_LIMITS): Node[] {
  return producersBehindMoves(graph, tensor).flatMap((node) => {
    // Behind a scale for each channel, the tensor's own real values mean nothing.
    if (node.op === 'toFloat') return clippingLayers(graph, node.inputs[0], end, []);
    if ((node.op === 'table' || node.op === 'dequantise') && risesTo(node.table, end))
      return clippingLayers(graph, node.inputs[0], end);
    const output = graph.tensors[node.output];
    const isOpen =
      'clamp' in node ? Math.abs(node.clamp[end] - storedRange(output)[end]) <= 1 : node.op === 'quantise';
    if (!isOpen || operatorOf(node).quantisation !== 'free') return [];
    return isLimit(realEnd(output, end), realSpan(output), limits) ? [] : [node];
  });
}

export function isLimit(value: number, span: number, limits: number[]): boolean {
  return limits.some((limit) => Math.abs(limit - value) <= NEAR * span);
}

/** The real values that an output takes at one end: for a float output, one for each channel's scale. */
export function endValues(graph: Graph, port: Port, end: End): number[] {
  const tensor = graph.tensors[port.tensor];
  if (!isFloat(tensor)) return [Math.fround(realEnd(tensor, end))];
  const wideEnds = end === 'max' ? [WIDE_RANGE.max] : [WIDE_RANGE.min, -WIDE_RANGE.max];
  return producersBehindMoves(graph, port.tensor).flatMap((node) => {
    if (node.op === 'dequantise') return node.table.at(end === 'max' ? -1 : 0)!;
    if (node.op !== 'toFloat') return [];
    return wideEnds.flatMap((stored) => Array.from(node.scales, (scale) => Math.fround(stored * scale)));
  });
}

/** How far a layer's results would pass an end of its range, in spans of it. `trace` has every tensor's bytes. */
export function overshoot(graph: Graph, node: Node, end: End, trace: Map<TensorId, Int8Array>): number {
  const before = endsOf(graph, node);
  const output = { ...before.output, scale: ROOM * before.output.scale, zeroPoint: 0 };
  const rescaled = operatorOf(node).withScales(node, { before, after: { ...before, output } });
  const unclamped =
    'clamp' in rescaled
      ? { ...rescaled, clamp: { ...rescaled.clamp, [end]: storedRange(output)[end] } }
      : rescaled;
  const bytes = runNode(
    { ...graph, tensors: graph.tensors.with(node.output, output) },
    unclamped,
    node.inputs.map((input) => trace.get(input)!),
  );
  const distance = extentOf(realValues(bytes, output))[end] - realEnd(before.output, end);
  return (end === 'max' ? distance : -distance) / realSpan(before.output);
}
