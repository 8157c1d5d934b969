import type { Graph, ScaleChannelsNode } from '../graph.js';
import { clampTo } from '../quantisation.js';
import { rescaleTiesUp } from './rounding.js';

export function runScaleChannels(
  graph: Graph,
  node: ScaleChannelsNode,
  map: Int8Array,
  gate: Int8Array,
): Int8Array {
  const [mapZeroPoint, gateZeroPoint] = node.inputs.map((id) => graph.tensors[id].zeroPoint);
  const outputZeroPoint = graph.tensors[node.output].zeroPoint;
  const { multiplier, shift } = node.rescale;
  return map.map((stored, index) => {
    const product = (stored - mapZeroPoint) * (gate[index % gate.length] - gateZeroPoint);
    return clampTo(rescaleTiesUp(product, multiplier, shift) + outputZeroPoint, node.clamp);
  });
}
