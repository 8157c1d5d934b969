/** The operators that the firmware runs. Each turns a node into steps. */
import type { Graph } from '../../../graph/graph.js';
import type { AddNode } from '../../../graph/operators/add.js';
import type { ConcatNode } from '../../../graph/operators/concat.js';
import type { Node, NodeOf, Op } from '../../../graph/operators/index.js';
import type { ReshapeNode } from '../../../graph/operators/reshape.js';
import { floatExponentials, softmaxTable, type SoftmaxNode } from '../../../graph/operators/softmax.js';
import { isFloat, mapShape } from '../../../graph/shape.js';
import { encodeStep } from '../../../package/records.js';
import type { Plan } from '../plan.js';
import type { TensorStore } from '../tensor-store.js';
import { lowerLayerNorm, lowerMatMul, lowerRowSoftmax } from './attention.js';
import { lowerDetect } from './detect.js';
import { lowerElementwise } from './elementwise.js';
import { lowerFc } from './fc.js';
import { lowerBlend, lowerFloatConv, lowerFloatSoftmax, lowerLookup, lowerReduce } from './float.js';
import { lowerArgMax, lowerPrelu, lowerProduct, lowerResize, lowerTranspose } from './maps.js';
import { addConstant, copyStep } from './movement.js';
import { lowerPairTable } from './pair-table.js';
import { lowerRearrangement } from './rearrange.js';
import { lowerGather, lowerScatter, lowerSuppress, lowerTopK } from './selection.js';
import { addKernelStep } from './step.js';
import { lowerStack } from './stack.js';
import { lowerCurve, lowerRescale, lowerSum, lowerToFloat } from './wide.js';

export interface Lowering {
  graph: Graph;
  plan: Plan;
  tensors: TensorStore;
  skipZeros: boolean;
}

interface CpuOperator<Kind extends Node> {
  /** How it runs, for the report. */
  schedule: string;
  lower(node: Kind, layer: number, lowering: Lowering): void;
}

const BY_OFFSETS = { schedule: 'copied by tables of offsets', lower: lowerRearrangement };

/** Undefined where the firmware has no kernel. */
const CPU_OPERATORS: { [Name in Op]: CpuOperator<NodeOf<Name>> | undefined } = {
  conv: undefined,
  spectralConv: undefined,
  lstm: undefined,
  maxPool: undefined,
  averagePool: undefined,
  mean: undefined,
  scaleChannels: undefined,
  constant: undefined,
  fc: { schedule: 'SIMD, four rows at a time', lower: lowerFc },
  softmax: { schedule: 'one row at a time', lower: lowerSoftmax },
  matMul: { schedule: 'SIMD, two rows by 16 columns', lower: lowerMatMul },
  rowSoftmax: { schedule: 'SIMD, one row at a time', lower: lowerRowSoftmax },
  layerNorm: { schedule: 'SIMD, one row at a time', lower: lowerLayerNorm },
  add: { schedule: 'one value at a time', lower: lowerAdd },
  concat: { schedule: 'one copy for each input', lower: lowerConcat },
  stack: { schedule: 'one copy for each input', lower: lowerStack },
  reshape: { schedule: "shares its input's memory", lower: lowerReshape },
  rearrange: BY_OFFSETS,
  selectChannels: BY_OFFSETS,
  upsample: BY_OFFSETS,
  depthToSpace: BY_OFFSETS,
  rescale: { schedule: 'one value at a time', lower: lowerRescale },
  sum: { schedule: 'SIMD', lower: lowerSum },
  curve: { schedule: 'interpolated, one value at a time', lower: lowerCurve },
  toFloat: { schedule: 'SIMD, to float', lower: lowerToFloat },
  table: { schedule: 'by table', lower: lowerLookup },
  prelu: { schedule: 'by a table for each slope', lower: lowerPrelu },
  product: { schedule: 'SIMD', lower: lowerProduct },
  argMax: { schedule: 'SIMD', lower: lowerArgMax },
  transpose: { schedule: 'SIMD, in blocks of 8 x 8', lower: lowerTranspose },
  resize: { schedule: 'SIMD, eight channels at a time', lower: lowerResize },
  pairTable: { schedule: 'by a table of pairs', lower: lowerPairTable },
  detect: { schedule: 'SIMD, decoding only what passes the threshold', lower: lowerDetect },
  dequantise: { schedule: 'by table, to float', lower: lowerLookup },
  quantise: { schedule: 'from float', lower: lowerElementwise },
  formula: { schedule: 'float, SIMD', lower: lowerElementwise },
  reduce: { schedule: 'float, along one axis', lower: lowerReduce },
  blend: { schedule: 'float, along one axis', lower: lowerBlend },
  gather: { schedule: 'reads only the values that it takes', lower: lowerGather },
  scatter: { schedule: 'float, one value at a time', lower: lowerScatter },
  topK: { schedule: 'float, by a heap', lower: lowerTopK },
  suppress: { schedule: 'float, from the best score down', lower: lowerSuppress },
  floatConv: { schedule: 'float, one product at a time', lower: lowerFloatConv },
};

export function runsOnCpu(node: Node): boolean {
  return CPU_OPERATORS[node.op] !== undefined;
}

/** For a node that `runsOnCpu`. */
export function cpuOperator(node: Node): CpuOperator<Node> {
  return CPU_OPERATORS[node.op] as CpuOperator<Node>;
}

function lowerSoftmax(node: SoftmaxNode, layer: number, lowering: Lowering): void {
  const input = lowering.graph.tensors[node.inputs[0]];
  if (isFloat(input)) return lowerFloatSoftmax(node, layer, lowering);
  const table = (node.sumsInFloat ? floatExponentials : softmaxTable)(input.scale, node.beta);
  addKernelStep(
    node.sumsInFloat ? 'lookupSoftmax' : 'softmax',
    node,
    layer,
    lowering,
    node.sumsInFloat ? { lookupSoftmax: 1 } : { softmax: 1 },
    {
      classes: mapShape(input.shape).channels,
      exponentials: addConstant(lowering.plan.constants, table),
    },
  );
}

function lowerAdd(node: AddNode, layer: number, { graph, plan, tensors }: Lowering): void {
  const inputs = node.inputs.map((id) => tensors.read(id, 'dense', layer));
  const output = tensors.create(node.output, 'dense');
  plan.steps.push({
    layer,
    blocks: [...inputs.map((input) => input.block), output.block],
    cpuCost: { add: output.bytes },
    encode: (emitter) => {
      const [first, second] = inputs.map((input, index) => ({
        data: emitter.spanOf(input),
        zeroPoint: graph.tensors[node.inputs[index]].zeroPoint,
        rescale: node.inputRescales[index],
      }));
      return encodeStep('add', {
        layer,
        output: emitter.spanOf(output),
        first,
        second,
        rescale: node.outputRescale,
        outputZeroPoint: graph.tensors[node.output].zeroPoint,
        clampMin: node.clamp.min,
        clampMax: node.clamp.max,
      });
    },
  });
}

function lowerConcat(node: ConcatNode, layer: number, { plan, tensors }: Lowering): void {
  const output = tensors.create(node.output, 'dense');
  let firstChannel = 0;
  for (const id of node.inputs) {
    const input = tensors.readAnyLayout(id, layer);
    plan.steps.push(copyStep(input, output, firstChannel, layer));
    firstChannel += input.layout.channels;
  }
}

function lowerReshape(node: ReshapeNode, layer: number, { tensors }: Lowering): void {
  tensors.place(node.output, 'dense', tensors.read(node.inputs[0], 'dense', layer).block);
}
