import type { Graph, Port, TensorId } from './graph.js';
import type { Node } from './operators/index.js';
import { pruned } from './prune.js';
import { isFloat } from './shape.js';

/** Ends the name of a node that only gives the same real values another quantisation. */
export const CONVERSION_SUFFIX = '/quantise';

/** Whether a node leaves the real values as they are, apart from rounding. */
export function keepsValues({ op, name }: { op: string; name: string }): boolean {
  return (
    op === 'reshape' ||
    op === 'quantise' ||
    ((op === 'table' || op === 'rescale') && name.endsWith(CONVERSION_SUFFIX))
  );
}

/** The graph up to the logits. Outputs that do not come from a softmax stay as they are. */
export function withoutFinalSoftmax(graph: Graph): Graph {
  const producers = new Map<TensorId, Node>(graph.nodes.map((node) => [node.output, node]));
  const outputs = graph.outputs.map((port): Port => {
    let node = producers.get(port.tensor);
    while (node && keepsValues(node)) node = producers.get(node.inputs[0]);
    if (node?.op !== 'softmax') return port;
    const [tensor] = node.inputs;
    return { ...port, tensor, elementType: isFloat(graph.tensors[tensor]) ? 'float32' : port.elementType };
  });
  const isUnchanged = outputs.every((port, index) => port === graph.outputs[index]);
  return isUnchanged ? graph : pruned({ ...graph, outputs });
}
