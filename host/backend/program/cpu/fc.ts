import { SPARSE_TILE_OUTPUTS, VECTOR_BYTES } from '../../../../hw-design/interface/package.js';
import { codebookOf } from '../../../graph/codebook.js';
import type { Graph } from '../../../graph/graph.js';
import type { FcNode } from '../../../graph/operators/fc.js';
import { packRows, type PackedRows } from '../../../package/packed-rows.js';
import {
  EMPTY_SPAN,
  encodeRecords,
  encodeStep,
  type RecordValue,
  type Span,
} from '../../../package/records.js';
import type { Plan } from '../plan.js';
import { CPU_COSTS } from './cost.js';
import { addConstant } from './movement.js';
import type { Lowering } from './operators.js';

type FcFields = Omit<RecordValue<'fcStep'>, 'kind' | 'bytes'>;

/** A layer's weights among the constants, and the step that reads them. */
interface Form {
  weights: Span;
  costPerProduct: number;
  /** What the kernel leaves in its inputs, for the bias to take out. */
  foldedZeroPoint: number;
  encode(fields: FcFields): Uint8Array;
}

/** With few outputs, looking at an input takes longer than its products. An FC with no ReLU makes few zeros. */
function canGainBySkipping({ nodes, tensors }: Graph, { inputs: [input], bias }: FcNode): boolean {
  const source = nodes.find((node) => node.output === input);
  const followsLinearFc = source?.op === 'fc' && source.clamp.min < tensors[input].zeroPoint;
  return bias.length >= SPARSE_TILE_OUTPUTS && !followsLinearFc;
}

export function lowerFc(node: FcNode, layer: number, { graph, plan, tensors, skipZeros }: Lowering): void {
  const input = tensors.read(node.inputs[0], 'dense', layer);
  const output = tensors.create(node.output, 'dense');
  const inputZeroPoint = graph.tensors[node.inputs[0]].zeroPoint;
  const addForm =
    skipZeros && canGainBySkipping(graph, node) ? addSparse : node.weightBits ? addPacked : addDense;
  const form = addForm(node, layer, plan, inputZeroPoint);
  const records = Array.from(node.bias, (_, row) => channelRecord(node, row, form.foldedZeroPoint));
  const channels = addConstant(plan.constants, encodeRecords('fcChannel', records));

  plan.steps.push({
    layer,
    blocks: [input.block, output.block],
    cpuCost: output.bytes * (input.bytes * form.costPerProduct + CPU_COSTS.fcOutput),
    encode: (emitter) =>
      form.encode({
        layer,
        output: emitter.spanOf(output),
        input: emitter.spanOf(input),
        weights: form.weights,
        channels,
        outputZeroPoint: graph.tensors[node.output].zeroPoint,
        clampMin: node.clamp.min,
        clampMax: node.clamp.max,
      }),
  });
}

function addDense(node: FcNode, layer: number, plan: Plan, inputZeroPoint: number): Form {
  const rows = node.bias.length;
  const columns = node.weights.length / rows;
  const rowBytes = Math.ceil(columns / VECTOR_BYTES) * VECTOR_BYTES;
  const weights = addConstant(plan.constants, padRows(node.weights, columns, rowBytes));
  plan.weights.set(layer, { $weights: 'rows', offset: weights.offset, rows, columns, rowBytes });
  return {
    weights,
    costPerProduct: 1,
    foldedZeroPoint: inputZeroPoint,
    encode: (fields) => encodeStep('fc', fields),
  };
}

function addPacked(node: FcNode, layer: number, plan: Plan, inputZeroPoint: number): Form {
  const stored = addPackedRows(node, layer, plan, 'output');
  return {
    weights: stored.weights,
    costPerProduct: CPU_COSTS.packedProduct,
    foldedZeroPoint: inputZeroPoint,
    encode: (fields) => encodeStep('packedFc', { ...fields, ...stored }),
  };
}

function addSparse(node: FcNode, layer: number, plan: Plan, inputZeroPoint: number): Form {
  const stored = addPackedRows(node, layer, plan, 'input');
  return {
    weights: stored.weights,
    costPerProduct: node.weightBits ? CPU_COSTS.packedSparseProduct : CPU_COSTS.sparseProduct,
    foldedZeroPoint: 0,
    encode: (fields) => encodeStep('sparseFc', { ...fields, ...stored, inputZeroPoint }),
  };
}

function addPackedRows(
  node: FcNode,
  layer: number,
  plan: Plan,
  rowPer: PackedRows['rowPer'],
): Pick<RecordValue<'packedFcStep'>, 'weights' | 'weightBits' | 'codebook'> {
  const outputs = node.bias.length;
  const bits = node.weightBits ?? 8;
  const codebook = node.weightBits ? codebookOf(node, 2 ** bits)! : [];
  const layout: PackedRows = { inputs: node.weights.length / outputs, outputs, rowPer, bits, codebook };
  const weights = addConstant(plan.constants, packRows(layout, node));
  plan.weights.set(layer, { $weights: 'packedRows', offset: weights.offset, ...layout });
  const table = Int8Array.from({ length: VECTOR_BYTES }, (_, index) => codebook[index] ?? 0);
  return {
    weights,
    weightBits: bits,
    codebook: node.weightBits ? addConstant(plan.constants, table) : EMPTY_SPAN,
  };
}

function padRows(weights: Int8Array, columns: number, rowBytes: number): Int8Array {
  if (columns === rowBytes) return weights;
  const rows = weights.length / columns;
  const padded = new Int8Array(rows * rowBytes);
  for (let row = 0; row < rows; row++)
    padded.set(weights.subarray(row * columns, (row + 1) * columns), row * rowBytes);
  return padded;
}

/** The terms of (weight - its zero point) x (input - its zero point) that have no input in them join the bias. */
function channelRecord(node: FcNode, row: number, inputZeroPoint: number): RecordValue<'fcChannel'> {
  const { weights } = node;
  const columns = weights.length / node.bias.length;
  const weightZeroPoint = node.weightZeroPoints[row];
  let weightSum = -columns * weightZeroPoint;
  for (let index = row * columns; index < (row + 1) * columns; index++) weightSum += weights[index];
  return {
    bias: (node.bias[row] - inputZeroPoint * weightSum) | 0,
    // A codebook's values have it subtracted already.
    weightZeroPoint: node.weightBits ? 0 : weightZeroPoint,
    rescale: { multiplier: node.multipliers[row], shift: node.shifts[row] },
  };
}
