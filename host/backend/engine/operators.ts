/** How the shared engine runs each operator. rules.ts has the limits within which it does. */
import { endsOf } from '../../graph/graph.js';
import type { MovingNode } from '../../graph/movement.js';
import type { Node, NodeOf, Op } from '../../graph/operators/index.js';
import type { Ends } from '../../graph/operators/operator.js';
import type { View } from './layer.js';
import type { Context } from './lower/context.js';
import { enlargingLayers } from './lower/enlarge.js';
import type { Unit } from './lower/fuse.js';
import { gateLayers } from './lower/gate.js';
import { matMulLayers } from './lower/mat-mul.js';
import { meanLayers } from './lower/mean.js';
import { chainedLayers, vectorLayer, type PlacedLayer } from './lower/placed-layers.js';
import { productLayers } from './lower/product.js';
import { movementSums } from './lower/movement.js';
import { averagePoolSums, copySums, maxPoolSums, shapesOf } from './lower/unweighted.js';
import { transposeOperation } from './vector/moves.js';
import type { VectorOperation } from './vector/operation.js';
import { resizeOperation } from './vector/resize.js';
import { argMaxOperation, normOperation, softmaxOperation } from './vector/rows.js';
import { preluSums, rescaleSums, weightedSums, type Sums } from './lower/weighted.js';

type EngineOperator<Kind extends Node> = {
  /** On anything but a feature map, it takes the CPU no longer than the relayouts to the fabric and back. */
  isCheapOnCpu?: true;
  needsVectorUnit?: true;
} & (
  | {
      /** The sums of one layer, or those of several that feed each other. */
      sums(node: Kind, context: Context, unit: Unit): Sums[];
    }
  /** Layers that are connected in some other way. The array runs the last, which gives the output. */
  | { layers(node: Kind, operands: View[], output: View, context: Context): PlacedLayer[] }
  /** One layer on the vector unit, behind which nothing is fused. The array may have faster layers for some nodes. */
  | {
      vector(node: Kind, ends: Ends): VectorOperation;
      onArray?(node: Kind, operands: View[], output: View, context: Context): PlacedLayer[] | undefined;
    }
  /** lower/lower.ts plans it: as a recurrence, as a place for its inputs, or as a copy of each. */
  | { plan: 'recurrence' | 'join' | 'stack' }
);

const WEIGHTED: EngineOperator<NodeOf<'conv' | 'fc'>> = {
  sums: (node, context, unit) => [weightedSums(node, unit.nodes[0], unit, context)],
};

/** The array copies its input, and the output stage does the work. */
const IN_OUTPUT_STAGE: EngineOperator<Node> = {
  sums: (node, context) => [copySums(shapesOf(node, context)[0], context)],
};

const MOVES: EngineOperator<MovingNode> = { sums: (node, context) => [movementSums(node, context)] };

/** Undefined for what only the CPU runs. */
export const ENGINE_OPERATORS: { [Name in Op]: EngineOperator<NodeOf<Name>> | undefined } = {
  conv: WEIGHTED,
  fc: WEIGHTED,
  lstm: { plan: 'recurrence' },
  add: IN_OUTPUT_STAGE,
  maxPool: { sums: maxPoolSums },
  averagePool: { sums: (node, context) => [averagePoolSums(node, context)] },
  mean: { layers: meanLayers },
  table: { ...IN_OUTPUT_STAGE, isCheapOnCpu: true },
  curve: { ...IN_OUTPUT_STAGE, isCheapOnCpu: true },
  sum: { ...IN_OUTPUT_STAGE, isCheapOnCpu: true },
  rescale: { sums: (node, context) => [rescaleSums(node, context)], isCheapOnCpu: true },
  prelu: { sums: (node, context) => [preluSums(node, context)] },
  concat: { plan: 'join', isCheapOnCpu: true },
  stack: { plan: 'stack' },
  upsample: MOVES,
  selectChannels: { ...MOVES, isCheapOnCpu: true },
  depthToSpace: MOVES,
  scaleChannels: { layers: gateLayers },
  reshape: MOVES,
  rearrange: MOVES,
  constant: { plan: 'join' },
  pairTable: undefined,
  softmax: undefined,
  quantise: undefined,
  dequantise: undefined,
  detect: undefined,
  formula: undefined,
  reduce: undefined,
  blend: undefined,
  gather: undefined,
  scatter: undefined,
  topK: undefined,
  suppress: undefined,
  floatConv: undefined,
  spectralConv: undefined,
  toFloat: undefined,
  matMul: { layers: matMulLayers, needsVectorUnit: true },
  rowSoftmax: { vector: softmaxOperation, needsVectorUnit: true },
  layerNorm: { vector: normOperation, needsVectorUnit: true },
  product: { layers: productLayers, needsVectorUnit: true },
  argMax: { vector: argMaxOperation, needsVectorUnit: true },
  transpose: { vector: transposeOperation, needsVectorUnit: true },
  resize: { vector: resizeOperation, onArray: enlargingLayers, needsVectorUnit: true },
};

/** The layers of a unit's head. */
export function layersOf(unit: Unit, operands: View[], output: View, context: Context): PlacedLayer[] {
  const { head } = unit;
  const operator = ENGINE_OPERATORS[head.op] as EngineOperator<Node> | undefined;
  if (!operator || 'plan' in operator) throw new Error(`the engine has no layers for ${head.op}`);
  if ('sums' in operator) return chainedLayers(operator.sums(head, context, unit), operands[0], output);
  if ('layers' in operator) return operator.layers(head, operands, output, context);
  return (
    operator.onArray?.(head, operands, output, context) ?? [
      vectorLayer(operator.vector(head, endsOf(context.graph, head)), operands, output),
    ]
  );
}

export function endsOnVectorUnit({ op }: Node): boolean {
  return 'vector' in (ENGINE_OPERATORS[op] ?? {});
}
