/** The steps of attention and norms, for an engine with no vector unit. */
import {
  HIGHEST_TABLED_POWER,
  LOWEST_TABLED_POWER,
  MAT_MUL_PANEL,
} from '../../../../hw-design/interface/steps/attention.js';
import { VECTOR_BYTES } from '../../../../hw-design/interface/package.js';
import {
  EXPONENT_FRACTION_BITS,
  LOGARITHMS,
  POWER_INDEX_BITS,
} from '../../../../hw-design/interface/vector.js';
import { endsOf } from '../../../graph/graph.js';
import { offsetTable } from '../../../graph/offsets.js';
import { normConstants, type LayerNormNode } from '../../../graph/operators/layer-norm.js';
import { matMulSizes, type MatMulNode } from '../../../graph/operators/mat-mul.js';
import { softmaxConstants, type RowSoftmaxNode } from '../../../graph/operators/row-softmax.js';
import { powerOfTwo, valueShift } from '../../../graph/reference/fixed-point.js';
import { elementCount, mapShape } from '../../../graph/shape.js';
import type { ConstantPool } from '../../../package/constant-pool.js';
import { encodeStep, type RecordValue, type Span } from '../../../package/records.js';
import type { Emitter, Operand } from '../plan.js';
import { addConstant } from './movement.js';
import type { Lowering } from './operators.js';
import { typeCode } from './step.js';

/** The kernels keep their rows as int16. */
const VALUE_BYTES = Int16Array.BYTES_PER_ELEMENT;
const LANES = VECTOR_BYTES / VALUE_BYTES;
const PAIR_ROWS = 2;

const tablesInPool = new WeakMap<ConstantPool, Span>();

/** All steps of a package share them. */
function tablesIn(constants: ConstantPool): Span {
  if (!tablesInPool.has(constants)) {
    const powers = offsetTable(HIGHEST_TABLED_POWER - LOWEST_TABLED_POWER + 1, (entry) =>
      powerOfTwo((entry + LOWEST_TABLED_POWER) * 2 ** (EXPONENT_FRACTION_BITS - POWER_INDEX_BITS)),
    );
    tablesInPool.set(constants, addConstant(constants, Int32Array.from([...LOGARITHMS, ...powers])));
  }
  return tablesInPool.get(constants)!;
}

function roundedUp(count: number, unit: number): number {
  return Math.ceil(count / unit) * unit;
}

function scratchFor(values: number): Operand {
  const bytes = values * VALUE_BYTES;
  return { block: { bytes }, bytes };
}

type RowFields = Omit<RecordValue<'rowSoftmaxStep'>, 'kind' | 'bytes' | 'slope' | 'logarithmBias'>;

function addRowStep(
  node: LayerNormNode | RowSoftmaxNode,
  layer: number,
  { graph, plan, tensors }: Lowering,
  encode: (fields: RowFields) => Uint8Array,
): void {
  const ends = endsOf(graph, node);
  const { channels: length } = mapShape(ends.output.shape);
  const rows = elementCount(ends.output.shape) / length;
  const input = tensors.read(node.inputs[0], 'dense', layer);
  const output = tensors.create(node.output, 'dense');
  const scratch = scratchFor(roundedUp(length, LANES));
  const tables = tablesIn(plan.constants);
  const values = rows * roundedUp(length, LANES);
  plan.steps.push({
    layer,
    blocks: [input.block, output.block, scratch.block],
    cpuCost:
      node.op === 'layerNorm' ? { normRow: rows, normValue: values } : { shareRow: rows, shareValue: values },
    encode: (emitter) =>
      encode({
        layer,
        ...spansOf(emitter, { input, output, scratch }),
        inputType: typeCode(ends.inputs[0]),
        outputType: typeCode(ends.output),
        length,
        tables,
        outputZeroPoint: ends.output.zeroPoint,
      }),
  });
}

function spansOf<Name extends string>(emitter: Emitter, operands: Record<Name, Operand>): Record<Name, Span> {
  const entries = Object.entries<Operand>(operands).map(([name, operand]) => [name, emitter.spanOf(operand)]);
  return Object.fromEntries(entries) as Record<Name, Span>;
}

export function lowerRowSoftmax(node: RowSoftmaxNode, layer: number, lowering: Lowering): void {
  const ends = endsOf(lowering.graph, node);
  const { slope, logarithmBias } = softmaxConstants(node, ends);
  addRowStep(node, layer, lowering, (fields) =>
    encodeStep('rowSoftmax', { ...fields, logarithmBias, slope: slope * 2 ** valueShift(ends.inputs[0]) }),
  );
}

export function lowerLayerNorm(node: LayerNormNode, layer: number, lowering: Lowering): void {
  const ends = endsOf(lowering.graph, node);
  const { addend, ...constants } = normConstants(node, ends);
  addRowStep(node, layer, lowering, (fields) =>
    encodeStep('layerNorm', {
      ...fields,
      ...constants,
      centred: Number(node.centred),
      inputZeroPoint: ends.inputs[0].zeroPoint,
      addendLow: addend % 2 ** 32,
      addendHigh: Math.floor(addend / 2 ** 32),
    }),
  );
}

export function lowerMatMul(node: MatMulNode, layer: number, { graph, plan, tensors }: Lowering): void {
  const ends = endsOf(graph, node);
  const sizes = matMulSizes(node, ends.inputs);
  const { batch, heads, queries, keys, depth } = sizes;
  const [terms, results] = node.transposed ? [depth, keys] : [keys, depth];
  const columns = roundedUp(results, MAT_MUL_PANEL);
  const [first, second] = node.inputs.map((id) => tensors.read(id, 'dense', layer));
  const output = tensors.create(node.output, 'dense');
  const scratch = scratchFor((terms + PAIR_ROWS) * columns + PAIR_ROWS * roundedUp(terms, LANES));
  const rows = batch * heads * roundedUp(queries, PAIR_ROWS);
  const copied = batch * heads * keys * depth;
  plan.steps.push({
    layer,
    blocks: [first.block, second.block, output.block, scratch.block],
    cpuCost: {
      matrixRow: rows,
      matrixTerm: rows * terms + (node.transposed ? 0 : copied),
      matrixKey: node.transposed ? copied : 0,
      matrixResult: rows * columns,
      matrixProduct: rows * columns * terms,
    },
    encode: (emitter) =>
      encodeStep('matMul', {
        layer,
        ...spansOf(emitter, { first, second, output, scratch }),
        ...sizes,
        inputType: typeCode(ends.inputs[0]),
        outputType: typeCode(ends.output),
        transposed: Number(node.transposed),
        firstZeroPoint: ends.inputs[0].zeroPoint,
        secondZeroPoint: ends.inputs[1].zeroPoint,
        secondMin: node.secondClamp.min,
        secondMax: node.secondClamp.max,
        rescale: node.rescale,
        outputZeroPoint: ends.output.zeroPoint,
        clampMin: node.clamp.min,
        clampMax: node.clamp.max,
      }),
  });
}
