/** What the vector unit does to maps, for engines without it, and a PReLU that the fabric cannot take. */
import { BYTE_VALUES } from '../../../../hw-design/interface/package.js';
import { ZynapseError } from '../../../base/errors.js';
import { endsOf, type Tensor } from '../../../graph/graph.js';
import type { NodeOf } from '../../../graph/operators/index.js';
import { preluSteps } from '../../../graph/operators/prelu.js';
import { productStages, repeatingStrides } from '../../../graph/operators/product.js';
import { neighboursAt } from '../../../graph/operators/resize.js';
import { clampTo, FULL_RANGE, WIDE_RANGE } from '../../../graph/quantisation.js';
import { factorOf } from '../../../graph/rescale.js';
import { isWide, mapShape } from '../../../graph/shape.js';
import { encodeRecords, encodeStep, type RecordValue, type Span } from '../../../package/records.js';
import { addConstant } from './movement.js';
import type { Lowering } from './operators.js';
import { lowerPairTable } from './pair-table.js';
import { addKernelStep, typeCode } from './step.js';

/** Values that these kernels take at once. */
const LANES = 8;

/** A result beyond this saturates an int16, whatever its zero point. */
const SATURATING = 2 ** 17;

function vectorsFor(values: number): number {
  return Math.ceil(values / LANES);
}

function axesOf({ shape }: Tensor): RecordValue<'axisShape'> {
  const { height, width, channels } = mapShape(shape);
  return { outer: height, size: width, inner: channels };
}

interface Loop {
  size: number;
  /** One for each operand. */
  strides: number[];
}

/** Three loops, of which the innermost is as long as it can be. */
function productLoops(inputs: Tensor[], output: Tensor): Loop[] {
  const loops: Loop[] = [];
  for (const axis of ['height', 'width', 'channels'] as const) {
    const size = mapShape(output.shape)[axis];
    if (size === 1) continue;
    const strides = inputs.map((input) => repeatingStrides(input)[axis]);
    const continuesOuter = loops
      .at(-1)
      ?.strides.every((stride, operand) => stride === size * strides[operand]);
    loops.push({ size: continuesOuter ? loops.pop()!.size * size : size, strides });
  }
  while (loops.length < 3) loops.unshift({ size: 1, strides: [0, 0] });
  return loops;
}

export function lowerProduct(
  node: NodeOf<'product'>,
  layer: number,
  { graph, plan, tensors }: Lowering,
): void {
  const ends = endsOf(graph, node);
  const inputs = node.inputs.map((id) => tensors.read(id, 'dense', layer));
  const output = tensors.create(node.output, 'dense');
  const [rows, runs, values] = productLoops(ends.inputs, ends.output);
  const { shift, centre, rescale } = productStages(node, ends);
  // Larger products saturate as this one does, and their results might not fit a lane.
  const largest = Math.ceil(SATURATING / factorOf(rescale));
  plan.steps.push({
    layer,
    blocks: [...inputs.map((input) => input.block), output.block],
    cpuCost: {
      productRun: rows.size * runs.size,
      productVector: rows.size * runs.size * vectorsFor(values.size),
    },
    encode: (emitter) => {
      const [first, second] = ends.inputs.map((tensor, operand) => ({
        data: emitter.spanOf(inputs[operand]),
        valueType: typeCode(tensor),
        zeroPoint: tensor.zeroPoint,
        rowStride: rows.strides[operand],
        runStride: runs.strides[operand],
        valueStride: values.strides[operand],
      }));
      return encodeStep('product', {
        layer,
        output: emitter.spanOf(output),
        first,
        second,
        outputType: typeCode(ends.output),
        shape: { outer: rows.size, size: runs.size, inner: values.size },
        shift,
        lowest: Math.max(centre + WIDE_RANGE.min, -largest),
        highest: Math.min(centre + WIDE_RANGE.max, largest),
        rescale,
        tiesAway: node.tiesAway ? 1 : 0,
        outputZeroPoint: ends.output.zeroPoint,
        clampMin: node.clamp.min,
        clampMax: node.clamp.max,
      });
    },
  });
}

export function lowerArgMax(node: NodeOf<'argMax'>, layer: number, lowering: Lowering): void {
  const {
    inputs: [input],
    output,
  } = endsOf(lowering.graph, node);
  const { channels } = mapShape(input.shape);
  addKernelStep(
    'argMax',
    node,
    layer,
    lowering,
    channels < LANES ? { argMaxValue: channels } : { argMaxRow: 1, argMaxTurn: vectorsFor(channels) },
    {
      inputType: typeCode(input),
      outputType: typeCode(output),
      channels,
      outputZeroPoint: output.zeroPoint,
    },
  );
}

export function lowerTranspose(node: NodeOf<'transpose'>, layer: number, lowering: Lowering): void {
  const input = lowering.graph.tensors[node.inputs[0]];
  const shape = axesOf(input);
  const { size, inner } = shape;
  const cost =
    Math.min(size, inner) < LANES
      ? { transposedValue: 1 }
      : { transposedBlock: (vectorsFor(size) * vectorsFor(inner)) / (size * inner) };
  addKernelStep('transpose', node, layer, lowering, cost, { inputType: typeCode(input), shape });
}

export function lowerResize(node: NodeOf<'resize'>, layer: number, lowering: Lowering): void {
  const {
    inputs: [input],
    output,
  } = endsOf(lowering.graph, node);
  const [from, to] = [input, output].map(({ shape }) => mapShape(shape));
  const table = (axis: number, size: number, count: number): Span => {
    const neighbours = Array.from({ length: count }, (_, index) =>
      neighboursAt(node.positions[axis], index, size),
    );
    return addConstant(lowering.plan.constants, encodeRecords('neighbours', neighbours));
  };
  const vectors = vectorsFor(to.channels) / to.channels;
  const cost = { resizedVector: vectors, resizedCorners: vectors * Math.min(1, (from.width + 1) / to.width) };
  addKernelStep('resize', node, layer, lowering, cost, {
    inputType: typeCode(input),
    shape: axesOf(input),
    rows: table(0, from.height, to.height),
    columns: table(1, from.width, to.width),
    tiesAway: node.tiesAway ? 1 : 0,
  });
}

/** A table with a row for each kind of slope. */
export function lowerPrelu(node: NodeOf<'prelu'>, layer: number, lowering: Lowering): void {
  const {
    inputs: [input],
    output,
  } = endsOf(lowering.graph, node);
  const rows = new Map<string, { row: number; results: Int8Array }>();
  const constant = Int8Array.from(node.slopes, (_, channel) => {
    const results = new Int8Array(BYTE_VALUES).map((_, entry) =>
      clampTo(
        preluSteps(node, entry + FULL_RANGE.min - input.zeroPoint, channel) + output.zeroPoint,
        FULL_RANGE,
      ),
    );
    const key = results.join();
    if (!rows.has(key)) rows.set(key, { row: rows.size, results });
    return rows.get(key)!.row + FULL_RANGE.min;
  });
  if (isWide(input) || isWide(output) || rows.size > BYTE_VALUES) {
    throw new ZynapseError(
      `"${node.name}" is a PReLU that the fabric cannot run here, and the CPU takes only int8 with up to ` +
        `${BYTE_VALUES} different slopes. Keep it in float with --precision '${node.name}=float'.`,
    );
  }
  const table = new Int8Array(rows.size * BYTE_VALUES);
  for (const { row, results } of rows.values()) table.set(results, row * BYTE_VALUES);
  const { name, inputs } = node;
  lowerPairTable({ op: 'pairTable', name, inputs, output: node.output, table, constant }, layer, lowering);
}
