import type { AddNode, Graph, Rescale } from '../graph.js';
import { clampTo } from '../quantisation.js';
import { ADD_LEFT_SHIFT } from '../rescale.js';
import { rescaleTiesAway } from './rounding.js';

/** One element of an add, from and to stored values. */
export function addValues(graph: Graph, node: AddNode, a: number, b: number): number {
  const first = toCommonScale(a - graph.tensors[node.inputs[0]].zeroPoint, node.inputRescales[0]);
  const second = toCommonScale(b - graph.tensors[node.inputs[1]].zeroPoint, node.inputRescales[1]);
  const { multiplier, shift } = node.outputRescale;
  const rescaled = rescaleTiesAway((first + second) | 0, multiplier, shift);
  return clampTo(rescaled + graph.tensors[node.output].zeroPoint, node.clamp);
}

export function runAdd(graph: Graph, node: AddNode, a: Int8Array, b: Int8Array): Int8Array {
  const output = new Int8Array(a.length);
  for (let index = 0; index < a.length; index++) output[index] = addValues(graph, node, a[index], b[index]);
  return output;
}

function toCommonScale(value: number, { multiplier, shift }: Rescale): number {
  return rescaleTiesAway(value << ADD_LEFT_SHIFT, multiplier, shift);
}
