/** Finds the FC layers at the end of a classifier, and describes them for the firmware's `learn`. */
import { ACTIVATIONS } from '../../../hw-design/interface/head.js';
import { clip, hardSwish, RELU, sigmoid } from '../../frontend/network/activations.js';
import { tanh, X, type Expression } from '../../frontend/network/expression.js';
import type { Range } from '../../frontend/network/network.js';
import { floatTable, int8Table } from '../../frontend/quantise/tables.js';
import type { Graph, TensorId } from '../../graph/graph.js';
import { keepsValues } from '../../graph/logits.js';
import type { DequantiseNode } from '../../graph/operators/dequantise.js';
import type { FcNode } from '../../graph/operators/fc.js';
import type { Node } from '../../graph/operators/index.js';
import type { TableNode } from '../../graph/operators/table.js';
import { dequantise, FULL_RANGE } from '../../graph/quantisation.js';
import { isFloat, isWide, macCount } from '../../graph/shape.js';
import { EMPTY_SPAN, encodeRecord, type RecordValue, type Span } from '../../package/records.js';
import type { Program } from '../../package/writer.js';
import { addConstant } from './cpu/movement.js';

type HeadLayer = RecordValue<'headLayer'>;

interface Activation {
  kind: keyof typeof ACTIVATIONS;
  limits?: Range;
}

interface Head {
  /** The last one first. */
  layers: HeadLayer[];
  /** Why there are no more. */
  refusal: string;
}

const UNLIMITED: Range = { min: -Infinity, max: Infinity };
const RELU6: Range = { min: 0, max: 6 };

/** The graph keeps only the table of a function, so these are tried against it. */
const TABLE_FUNCTIONS: (Activation & { expression: Expression })[] = [
  { kind: 'sigmoid', expression: sigmoid(X) },
  { kind: 'tanh', expression: tanh(X) },
  { kind: 'clip', limits: RELU, expression: clip(X, RELU) },
  { kind: 'clip', limits: RELU6, expression: clip(X, RELU6) },
  { kind: 'hardSwish', expression: hardSwish(X) },
];

const FLOAT_TOLERANCE = 1e-5;

const NO_LAYER: HeadLayer = {
  layer: 0,
  activationLayer: 0,
  activation: 0,
  low: 0,
  high: 0,
  sumScale: 0,
  resultScale: 0,
  resultZeroPoint: 0,
};

function holdsFunction(graph: Graph, node: TableNode | DequantiseNode, expression: Expression): boolean {
  const input = graph.tensors[node.inputs[0]];
  const [expected, tolerance] =
    node.op === 'table'
      ? [int8Table(expression, input, graph.tensors[node.output]), 1]
      : [floatTable(expression, input), FLOAT_TOLERANCE];
  return expected.every((value, index) => Math.abs(value - node.table[index]) <= tolerance);
}

export function makerOf({ nodes }: Graph, tensor: TensorId): Node | undefined {
  return nodes.find(({ output }) => output === tensor);
}

/** The node that last changed the real values of a tensor. */
export function sourceOf(graph: Graph, tensor: TensorId): Node | undefined {
  const node = makerOf(graph, tensor);
  const onlyConverts = node?.op === 'dequantise' ? holdsFunction(graph, node, X) : node && keepsValues(node);
  return onlyConverts ? sourceOf(graph, node!.inputs[0]) : node;
}

function activationOf(graph: Graph, node: Node | undefined): Activation | undefined {
  if (node?.op === 'softmax') return { kind: 'softmax' };
  if (node?.op !== 'table' && node?.op !== 'dequantise') return undefined;
  return TABLE_FUNCTIONS.find(({ expression }) => holdsFunction(graph, node, expression));
}

/** A clamp at the end of the int8 range is only saturation, unless that end is a limit of ReLU6. */
function fusedLimits(graph: Graph, { clamp, output }: FcNode): Range {
  const tensor = graph.tensors[output];
  const [min, max] = [clamp.min, clamp.max].map((stored) => dequantise(stored, tensor));
  const isRelu6 = min === 0 && Math.abs(max - RELU6.max) < tensor.scale;
  if (isRelu6) return RELU6;
  return {
    min: min === 0 || clamp.min > FULL_RANGE.min ? min : -Infinity,
    max: clamp.max < FULL_RANGE.max ? max : Infinity,
  };
}

/** The last node with weights on the way to a tensor, if it or any node after it has more than 8 bits. */
function wideLayerBefore(graph: Graph, tensor: TensorId): Node | undefined {
  let hasInt16 = false;
  for (let node = makerOf(graph, tensor); node; node = makerOf(graph, node.inputs[0])) {
    hasInt16 ||= [...node.inputs, node.output].some((id) => isWide(graph.tensors[id]));
    if (macCount(graph, node) > 0) return hasInt16 || isFloat(graph.tensors[node.output]) ? node : undefined;
  }
  return undefined;
}

/** The FC layer and activation that make a tensor, or the reason why they cannot be trained. */
function layerMaking(graph: Graph, program: Program, tensor: TensorId, isLast: boolean): HeadLayer | string {
  const wide = wideLayerBefore(graph, tensor);
  if (wide)
    return `"${wide.name}" has more than 8 bits, and only int8 layers learn. Compile the model with --precision int8.`;
  const source = sourceOf(graph, tensor);
  const candidate = activationOf(graph, source);
  const isUsable = isLast
    ? candidate?.kind === 'softmax' || candidate?.kind === 'sigmoid'
    : candidate?.kind !== 'softmax';
  const activation = isUsable ? candidate : undefined;
  const fc = activation ? sourceOf(graph, source!.inputs[0]) : source;
  if (fc?.op !== 'fc') {
    const found = fc ? `"${fc.name}" (${fc.op})` : 'the input';
    return isLast
      ? `it ends in ${found}, and not in an FC layer with a softmax, a sigmoid or nothing after it. Give it such a head.`
      : `its last FC layer follows ${found}, and not an FC layer with ReLU, ReLU6, sigmoid, tanh or hard swish. Train one layer.`;
  }
  const layer = graph.nodes.indexOf(fc);
  const form = program.weights.get(layer)?.$weights;
  if (form === 'packedRows')
    return `"${fc.name}" has packed weights or skips zeros. Prepare it with zynapse sdcard --labelled.`;
  if (form !== 'rows') return `"${fc.name}" runs on the fabric. Compile it with --fc ps.`;

  const { kind, limits = UNLIMITED } = activation ?? {
    kind: 'clip',
    limits: isLast ? UNLIMITED : fusedLimits(graph, fc),
  };
  return {
    layer,
    activationLayer: graph.nodes.indexOf(source!),
    activation: ACTIVATIONS[kind].value,
    low: limits.min,
    high: limits.max,
    sumScale: graph.tensors[fc.output].scale * (source?.op === 'softmax' ? source.beta : 1),
    resultScale: graph.tensors[tensor].scale,
    resultZeroPoint: graph.tensors[tensor].zeroPoint,
  };
}

function findHead(graph: Graph, program: Program): Head {
  if (graph.outputs.length > 1)
    return { layers: [], refusal: 'it has several outputs. Use a classifier with one.' };
  if (program.outputs.length > 1)
    return { layers: [], refusal: 'it runs in batches. Compile it with --batch 1.' };

  const last = layerMaking(graph, program, graph.outputs[0].tensor, true);
  if (typeof last === 'string') return { layers: [], refusal: last };
  const hidden = layerMaking(graph, program, graph.nodes[last.layer].inputs[0], false);
  if (typeof hidden === 'string') return { layers: [last], refusal: hidden };
  return { layers: [last, hidden], refusal: '' };
}

/** The text that it points to is added to the constants. */
export function headRecord(graph: Graph, program: Program): Uint8Array {
  const { layers, refusal } = findHead(graph, program);
  const [last = NO_LAYER, hidden = NO_LAYER] = layers;
  return encodeRecord('head', {
    depth: layers.length,
    refusal: refusal === '' ? EMPTY_SPAN : addConstant(program.constants, Buffer.from(refusal)),
    hidden,
    last,
    learnedDepth: 0,
    baseChecksum: 0,
  });
}

export function addHeadRecord(graph: Graph, program: Program): Span {
  return addConstant(program.constants, headRecord(graph, program));
}
