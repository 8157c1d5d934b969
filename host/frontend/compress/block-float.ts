/** The tensors' half of block floating point. The encoder gives the filters their scales. */
import { endsOf, type Graph, type Tensor, type TensorId } from '../../graph/graph.js';
import { operatorOf, SHARE_QUANTISATION, type Node } from '../../graph/operators/index.js';

/** Those whose stored values a caller sees or gives, or whose scale an operator sets. */
function fixedTensors({ nodes, inputs, outputs }: Graph): Set<TensorId> {
  const ports = [...inputs, ...outputs.filter((port) => port.elementType !== 'float32')];
  const fixed = new Set(ports.map((port) => port.tensor));
  for (const node of nodes) {
    const { quantisation } = operatorOf(node);
    if (quantisation === 'fixedOutput' || quantisation === 'fixed') fixed.add(node.output);
    if (quantisation === 'fixed') node.inputs.forEach((id) => fixed.add(id));
  }
  const groups = nodes
    .filter(({ op }) => SHARE_QUANTISATION.has(op))
    .map((node) => [...node.inputs, node.output]);
  for (let count = 0; count < fixed.size;) {
    count = fixed.size;
    for (const group of groups) {
      if (group.some((id) => fixed.has(id))) group.forEach((id) => fixed.add(id));
    }
  }
  return fixed;
}

/** Raises each scale to a power of two. Zero points stay, so no value that fitted is clipped. */
export function withPowerOfTwoTensors(graph: Graph): Graph {
  const fixed = fixedTensors(graph);
  const tensors = graph.tensors.map((tensor, id): Tensor => {
    const scale = 2 ** Math.ceil(Math.log2(tensor.scale));
    return fixed.has(id) || scale === tensor.scale ? tensor : { ...tensor, scale };
  });
  return { ...graph, tensors, nodes: graph.nodes.map((node) => rescaled(node, graph.tensors, tensors)) };
}

function rescaled(node: Node, before: Tensor[], after: Tensor[]): Node {
  if ([...node.inputs, node.output].every((id) => before[id] === after[id])) return node;
  const change = { before: endsOf({ tensors: before }, node), after: endsOf({ tensors: after }, node) };
  return operatorOf(node).withScales(node, change);
}
