/** The steps whose positions are computed at run time. */
import { REDUCTIONS, VALUE_TYPES } from '../../../../hw-design/interface/steps.js';
import type { GatherNode } from '../../../graph/operators/gather.js';
import type { ScatterNode } from '../../../graph/operators/scatter.js';
import type { SuppressNode } from '../../../graph/operators/suppress.js';
import type { TopKNode } from '../../../graph/operators/top-k.js';
import { axisShape, elementCount } from '../../../graph/shape.js';
import { ASSUMED_CANDIDATES } from './detect.js';
import { addConstant } from './movement.js';
import { encodeStep } from '../../../package/records.js';
import type { Operand } from '../plan.js';
import type { Lowering } from './operators.js';
import { typeCode } from './step.js';

const CANDIDATE_BYTES = BigUint64Array.BYTES_PER_ELEMENT;

function scratchOf(bytes: number): Operand {
  return { block: { bytes }, bytes };
}

export function lowerGather(node: GatherNode, layer: number, { graph, plan, tensors }: Lowering): void {
  const starts = tensors.read(node.inputs[0], 'dense', layer);
  const data = node.table ? undefined : tensors.readAnyLayout(node.inputs[1], layer);
  const output = tensors.create(node.output, 'dense');
  const offsets = addConstant(plan.constants, node.offsets);
  const table = node.table && addConstant(plan.constants, node.table);
  const bytes = table?.bytes ?? 0;
  const tensor = graph.tensors[node.inputs.at(-1)!];
  const [runs, values] = [node.inputs[0], node.output].map((id) => elementCount(graph.tensors[id].shape));
  const isInPlanes = data !== undefined && data.layout.planeChannels !== data.layout.channels;
  plan.steps.push({
    layer,
    blocks: [starts, data, output].flatMap((operand) => operand?.block ?? []),
    cpuCost: { selectedRun: runs, gatheredValue: values, gatheredFromPlanes: isInPlanes ? values : 0 },
    cpuBytes: output.bytes,
    encode: (emitter) =>
      encodeStep('gather', {
        layer,
        output: emitter.spanOf(output),
        starts: emitter.spanOf(starts),
        offsets,
        data: table ?? emitter.spanOf(data!),
        isConstant: Number(table !== undefined),
        layout: data?.layout ?? {
          height: 1,
          width: 1,
          channels: bytes,
          planeChannels: bytes,
          rowBytes: bytes,
        },
        dataType: table ? VALUE_TYPES.float32.value : typeCode(tensor),
        scale: tensor.scale,
        zeroPoint: tensor.zeroPoint,
      }),
  });
}

export function lowerScatter(node: ScatterNode, layer: number, { graph, plan, tensors }: Lowering): void {
  const [starts, data, updates] = node.inputs.map((id) => tensors.read(id, 'dense', layer));
  const output = tensors.create(node.output, 'dense');
  const offsets = addConstant(plan.constants, node.offsets);
  const [runs, copied, written] = node.inputs.map((id) => elementCount(graph.tensors[id].shape));
  plan.steps.push({
    layer,
    blocks: [starts, data, updates, output].map(({ block }) => block),
    cpuCost: { selectedRun: runs, keptValue: copied, scatteredValue: written },
    encode: (emitter) =>
      encodeStep('scatter', {
        layer,
        output: emitter.spanOf(output),
        starts: emitter.spanOf(starts),
        offsets,
        data: emitter.spanOf(data),
        updates: emitter.spanOf(updates),
        reduction: node.combination === 'replace' ? 0 : REDUCTIONS[node.combination].value,
      }),
  });
}

export function lowerTopK(node: TopKNode, layer: number, { graph, plan, tensors }: Lowering): void {
  const input = tensors.read(node.inputs[0], 'dense', layer);
  const output = tensors.create(node.output, 'dense');
  const [from, to] = [node.inputs[0], node.output].map((id) => graph.tensors[id].shape);
  const scratch = scratchOf(to[node.axis] * CANDIDATE_BYTES);
  // Of values in no order, the first enter the heap, and then ever fewer. Each of the best also leaves it.
  const [size, count] = [from[node.axis], to[node.axis]];
  const sinking = elementCount(to) * (2 + Math.log(size / count));
  plan.steps.push({
    layer,
    blocks: [input, output, scratch].map(({ block }) => block),
    cpuCost: {
      offeredValue: elementCount(from),
      rankedValue: elementCount(to),
      heapLevel: sinking * Math.log2(count),
    },
    encode: (emitter) =>
      encodeStep('topK', {
        layer,
        output: emitter.spanOf(output),
        input: emitter.spanOf(input),
        shape: axisShape(from, node.axis),
        count: to[node.axis],
        smallest: Number(node.smallest),
        scratch: emitter.spanOf(scratch),
      }),
  });
}

export function lowerSuppress(node: SuppressNode, layer: number, { graph, plan, tensors }: Lowering): void {
  const [boxes, scores] = node.inputs.map((id) => tensors.read(id, 'dense', layer));
  const output = tensors.create(node.output, 'dense');
  const { shape } = graph.tensors[node.inputs[1]];
  const [rows] = graph.tensors[node.output].shape;
  const candidates = Math.min(elementCount(shape), ASSUMED_CANDIDATES);
  const scratch = scratchOf(elementCount(shape) * CANDIDATE_BYTES + rows * Uint32Array.BYTES_PER_ELEMENT);
  plan.steps.push({
    layer,
    blocks: [boxes, scores, output, scratch].map(({ block }) => block),
    cpuCost: {
      comparedScore: elementCount(shape),
      suppressionCandidate: candidates,
      rivalBox: (candidates * Math.min(rows, candidates)) / (2 * shape[0] * shape[1]),
      keptValue: elementCount(graph.tensors[node.output].shape),
    },
    cpuBytes: scores.bytes,
    encode: (emitter) =>
      encodeStep('suppress', {
        layer,
        output: emitter.spanOf(output),
        boxes: emitter.spanOf(boxes),
        scores: emitter.spanOf(scores),
        shape: axisShape(shape, 1),
        perClass: node.perClass,
        isCentred: Number(node.isCentred),
        iou: node.thresholds[0],
        threshold: node.thresholds[1],
        scratch: emitter.spanOf(scratch),
      }),
  });
}
