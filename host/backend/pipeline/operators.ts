import type { ForEachOperator, Node, NodeOf, Op } from '../../graph/operators/index.js';

/**
 * The stage that a pipeline has for each operator. A `pixels` stage takes all channels of a pixel at once, and a
 * `values` stage takes them in parts of any size. An operator with none may run on the CPU, at the pipeline's ends.
 */
export const PIPELINE_OPERATORS = {
  conv: 'pixels',
  spectralConv: 'pixels',
  fc: 'values',
  lstm: 'none',
  add: 'values',
  maxPool: 'pixels',
  averagePool: 'pixels',
  mean: 'pixels',
  table: 'values',
  concat: 'pixels',
  upsample: 'pixels',
  selectChannels: 'pixels',
  stack: 'none',
  depthToSpace: 'none',
  scaleChannels: 'none',
  reshape: 'values',
  pairTable: 'none',
  softmax: 'none',
  rearrange: 'none',
  quantise: 'none',
  dequantise: 'none',
  detect: 'none',
  formula: 'none',
  reduce: 'none',
  blend: 'none',
  gather: 'none',
  scatter: 'none',
  topK: 'none',
  suppress: 'none',
  floatConv: 'none',
  rescale: 'none',
  prelu: 'none',
  sum: 'none',
  curve: 'none',
  constant: 'none',
  toFloat: 'none',
  matMul: 'none',
  rowSoftmax: 'none',
  layerNorm: 'none',
  product: 'none',
  argMax: 'none',
  transpose: 'none',
  resize: 'none',
} as const satisfies ForEachOperator<'pixels' | 'values' | 'none'>;

type Table = typeof PIPELINE_OPERATORS;

export type StageNode = NodeOf<{ [Name in Op]: Table[Name] extends 'none' ? never : Name }[Op]>;

export function hasStage(node: Node): node is StageNode {
  if (node.op === 'conv' && node.slopes) return false;
  return ['pixels', 'values'].includes(PIPELINE_OPERATORS[node.op]);
}
