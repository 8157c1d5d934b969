/**
 * A classifier's last layer may give int16 results that leave as floats. Learning replaces that layer and measures
 * its range afresh, so it needs only the layer's weights, and those are int8 all the same.
 */
import { makerOf } from '../../backend/program/head.js';
import type { Graph, Quantisation, TensorId } from '../../graph/graph.js';
import type { Node } from '../../graph/operators/index.js';
import { pruned } from '../../graph/prune.js';
import { FULL_RANGE, SOFTMAX_OUTPUT, WIDE_RANGE } from '../../graph/quantisation.js';
import { channelRescales, factorOf, rescaleOf, toRescale } from '../../graph/rescale.js';
import { isWide } from '../../graph/shape.js';

const TAIL_OPS: readonly Node['op'][] = ['toFloat', 'reshape', 'softmax'];

/** The graph itself, unless it ends in such a layer with at most a softmax after it. */
export function withInt8Results(graph: Graph): Graph {
  const [port] = graph.outputs;
  const tail: Node[] = [];
  let last = makerOf(graph, port.tensor);
  for (; last && TAIL_OPS.includes(last.op); last = makerOf(graph, last.inputs[0])) tail.unshift(last);
  if (graph.outputs.length > 1 || (last?.op !== 'fc' && last?.op !== 'conv')) return graph;
  const layer = last;
  const sums = graph.tensors[layer.output];
  const scales =
    tail.find((node) => node.op === 'toFloat')?.scales ??
    new Float32Array(layer.bias.length).fill(sums.scale);
  if (!isWide(sums) || scales.length !== layer.bias.length || !scales.every((scale) => scale > 0))
    return graph;

  const tensors = [...graph.tensors];
  const largestScale = scales.reduce((largest, scale) => Math.max(largest, scale));
  let quantisation: Quantisation = { scale: (largestScale * WIDE_RANGE.min) / FULL_RANGE.min, zeroPoint: 0 };
  const narrowed = (id: TensorId): TensorId => {
    const { name, shape } = graph.tensors[id];
    return tensors.push({ name, shape, ...quantisation }) - 1;
  };
  const rescales = Array.from(scales, (scale, channel) =>
    toRescale((factorOf(rescaleOf(layer, channel)) * scale) / quantisation.scale),
  );
  const nodes: Node[] = [
    { ...layer, ...channelRescales(rescales), clamp: FULL_RANGE, output: narrowed(layer.output) },
  ];
  for (const node of tail.filter(({ op }) => op !== 'toFloat')) {
    if (node.op === 'softmax') quantisation = SOFTMAX_OUTPUT;
    nodes.push({ ...node, inputs: [nodes.at(-1)!.output], output: narrowed(node.output) });
  }
  return pruned({
    ...graph,
    tensors,
    nodes: [...graph.nodes, ...nodes],
    outputs: [{ ...port, tensor: nodes.at(-1)!.output, elementType: 'float32' }],
  });
}
