/** Every operator of the graph. docs/extending.md says how to add one. */
import { ADD } from './add.js';
import { ARG_MAX } from './arg-max.js';
import { AVERAGE_POOL } from './average-pool.js';
import { BLEND } from './blend.js';
import { CONCAT } from './concat.js';
import { CONSTANT } from './constant.js';
import { CONV } from './conv.js';
import { CURVE } from './curve.js';
import { DEPTH_TO_SPACE } from './depth-to-space.js';
import { DEQUANTISE } from './dequantise.js';
import { DETECT } from './detect.js';
import { FC } from './fc.js';
import { FLOAT_CONV } from './float-conv.js';
import { FORMULA } from './formula.js';
import { GATHER } from './gather.js';
import { LAYER_NORM } from './layer-norm.js';
import { LSTM } from './lstm.js';
import { MAT_MUL } from './mat-mul.js';
import { MAX_POOL } from './max-pool.js';
import { MEAN } from './mean.js';
import { FLOAT, type Operator } from './operator.js';
import { PAIR_TABLE } from './pair-table.js';
import { PRELU } from './prelu.js';
import { PRODUCT } from './product.js';
import { QUANTISE } from './quantise.js';
import { REARRANGE } from './rearrange.js';
import { REDUCE } from './reduce.js';
import { RESCALE } from './rescale.js';
import { RESHAPE } from './reshape.js';
import { RESIZE } from './resize.js';
import { ROW_SOFTMAX } from './row-softmax.js';
import { SCALE_CHANNELS } from './scale-channels.js';
import { SCATTER } from './scatter.js';
import { SELECT_CHANNELS } from './select-channels.js';
import { SOFTMAX } from './softmax.js';
import { SPECTRAL_CONV } from './spectral-conv.js';
import { STACK } from './stack.js';
import { SUM } from './sum.js';
import { SUPPRESS } from './suppress.js';
import { TABLE } from './table.js';
import { TO_FLOAT } from './to-float.js';
import { TOP_K } from './top-k.js';
import { TRANSPOSE } from './transpose.js';
import { UPSAMPLE } from './upsample.js';

export const OPERATORS = {
  conv: CONV,
  spectralConv: SPECTRAL_CONV,
  fc: FC,
  lstm: LSTM,
  add: ADD,
  maxPool: MAX_POOL,
  averagePool: AVERAGE_POOL,
  mean: MEAN,
  table: TABLE,
  pairTable: PAIR_TABLE,
  concat: CONCAT,
  stack: STACK,
  upsample: UPSAMPLE,
  selectChannels: SELECT_CHANNELS,
  depthToSpace: DEPTH_TO_SPACE,
  scaleChannels: SCALE_CHANNELS,
  reshape: RESHAPE,
  softmax: SOFTMAX,
  rearrange: REARRANGE,
  quantise: QUANTISE,
  dequantise: DEQUANTISE,
  formula: FORMULA,
  reduce: REDUCE,
  blend: BLEND,
  detect: DETECT,
  gather: GATHER,
  scatter: SCATTER,
  topK: TOP_K,
  suppress: SUPPRESS,
  floatConv: FLOAT_CONV,
  rescale: RESCALE,
  prelu: PRELU,
  sum: SUM,
  curve: CURVE,
  constant: CONSTANT,
  toFloat: TO_FLOAT,
  matMul: MAT_MUL,
  rowSoftmax: ROW_SOFTMAX,
  layerNorm: LAYER_NORM,
  product: PRODUCT,
  argMax: ARG_MAX,
  transpose: TRANSPOSE,
  resize: RESIZE,
};

export type Op = keyof typeof OPERATORS;

export type NodeOf<Name extends Op> = Name extends Op
  ? Parameters<(typeof OPERATORS)[Name]['check']>[0]
  : never;

export type Node = NodeOf<Op>;

export type WeightedNode = NodeOf<'conv' | 'fc' | 'lstm'>;

/** The type of a back end's table, so that an operator that is left out is a compile error. */
export type ForEachOperator<Entry> = Record<Op, Entry>;

/** An operator that stands under the wrong name does not compile here. */
export function operatorOf({ op }: Pick<Node, 'op'>): Operator<Node> {
  const table: { [Name in Op]: Operator<NodeOf<Name> & { op: Name }> } = OPERATORS;
  return table[op] as Operator<Node>;
}

export function operatorsWhere(test: (operator: Operator<Node>) => boolean): ReadonlySet<string> {
  return new Set((Object.keys(OPERATORS) as Op[]).filter((op) => test(operatorOf({ op }))));
}

/** Those that exist only in float. */
export const FLOAT_OPERATORS = operatorsWhere(
  ({ types }) => types.inputs === FLOAT && types.output === FLOAT,
);

/** These only move or choose values, so rounding before them is the same as rounding after. */
export const MOVES_VALUES = operatorsWhere(({ quantisation }) => quantisation === 'moved');

/** These work on stored values, so their inputs and output share one quantisation. */
export const SHARE_QUANTISATION = operatorsWhere(({ quantisation }) =>
  ['moved', 'shared'].includes(quantisation),
);
