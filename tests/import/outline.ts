import type { Graph } from '../../host/graph/graph.js';
import type { Node } from '../../host/graph/operators/index.js';

function describeNode(node: Node): string {
  if (node.op !== 'lstm') return node.op;
  return `lstm${node.reverse ? ':reverse' : ''}${node.result === 'sequence' ? '' : `:${node.result}`}`;
}

/** A graph's operators in order, reshapes aside, with each LSTM's direction and result. */
export function outline({ nodes }: Graph): string {
  return nodes
    .filter(({ op }) => op !== 'reshape')
    .map(describeNode)
    .join(' ');
}
