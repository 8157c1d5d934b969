import type { Graph, NodeBase, Port, TensorId } from './graph.js';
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
  const logits = logitsOf(graph);
  if (logits.every((tensor) => tensor === undefined)) return graph;
  const outputs = graph.outputs.map((port, index): Port => {
    const tensor = logits[index];
    if (tensor === undefined) return port;
    // What was measured was the softmax.
    const { fidelity, ...rest } = port;
    return { ...rest, tensor, elementType: isFloat(graph.tensors[tensor]) ? 'float32' : port.elementType };
  });
  return pruned({ ...graph, outputs });
}

/** For each output, the input of the softmax that it comes from, if any. It serves a float network too. */
export function logitsOf({
  nodes,
  outputs,
}: {
  nodes: (NodeBase & { op: string })[];
  outputs: Port[];
}): (TensorId | undefined)[] {
  const producers = new Map(nodes.map((node) => [node.output, node]));
  return outputs.map((port) => {
    let node = producers.get(port.tensor);
    while (node && keepsValues(node)) node = producers.get(node.inputs[0]);
    return node?.op === 'softmax' ? node.inputs[0] : undefined;
  });
}
