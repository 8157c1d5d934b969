import type { Graph, TensorId } from './graph.js';
import { FULL_RANGE } from './quantisation.js';
import { isFloat, isWide } from './shape.js';

/** Whether an int8 tensor has no value below zero, as after a ReLU, and so is likely to have many zeros. */
export function isRectified(graph: Graph, id: TensorId): boolean {
  const tensor = graph.tensors[id];
  if (isFloat(tensor) || isWide(tensor)) return false;
  if (tensor.zeroPoint === FULL_RANGE.min) return true;
  const node = graph.nodes.find(({ output }) => output === id);
  if (!node) return false;
  if ('clamp' in node && node.clamp.min >= tensor.zeroPoint) return true;
  const onlyPicks = node.op === 'maxPool' || node.op === 'concat' || node.op === 'upsample';
  return onlyPicks && node.inputs.every((input) => isRectified(graph, input));
}
