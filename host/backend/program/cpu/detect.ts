/** The step that turns a detector's last maps into boxes. It reads them in the planes that the fabric wrote. */
import { BOX_CODINGS, SCORE_FUNCTIONS } from '../../../../hw-design/interface/answers.js';
import { BYTE_VALUES, PACKAGE_ALIGNMENT, VECTOR_BYTES } from '../../../../hw-design/interface/package.js';
import {
  BOX_VALUES,
  type BoxCoding,
  type DetectionLevel,
  type HeadChannels,
} from '../../../graph/detection.js';
import type { Tensor } from '../../../graph/graph.js';
import type { DetectNode } from '../../../graph/operators/detect.js';
import { FULL_RANGE } from '../../../graph/quantisation.js';
import { activated, exponentialBelow, roundedScore } from '../../../graph/reference/detection/decode.js';
import { elementCount, isFloat, isWide, mapShape } from '../../../graph/shape.js';
import { EMPTY_SPAN, encodeRecords, encodeStep, type RecordValue } from '../../../package/records.js';
import type { Emitter, PlannedStep } from '../plan.js';
import { scaleCost, sumCosts, type CpuCost } from './cost.js';
import { addConstant } from './movement.js';
import type { Lowering } from './operators.js';
import { typeCode } from './step.js';

/** As assembly/kernels/detection/candidates.ts stores one. */
const CANDIDATE_BYTES = 8;

/** The time depends on the picture. This many candidates make a busy one, at a usual threshold. */
export const ASSUMED_CANDIDATES = 50;

/** Below this, most anchors are taken to be candidates. */
const LEAST_USUAL_THRESHOLD = 0.01;

const NO_CHANNELS: RecordValue<'headChannels'> = {
  data: EMPTY_SPAN,
  type: 0,
  scale: 0,
  zeroPoint: 0,
  channels: 0,
  first: 0,
  anchorStride: 0,
  exponentials: EMPTY_SPAN,
};

export function lowerDetect(node: DetectNode, layer: number, { graph, plan, tensors }: Lowering): void {
  const maps = node.inputs.map((id) => graph.tensors[id]);
  const inputs = node.inputs.map((id, index) =>
    tensors.read(id, isFloat(maps[index]) ? 'dense' : 'planes', layer),
  );
  const output = tensors.create(node.output, 'dense');
  const bytes = node.candidates * CANDIDATE_BYTES;
  const candidates = { block: { bytes, forWholeBatch: true }, bytes };

  const encodeLevel = (level: DetectionLevel, emitter: Emitter): RecordValue<'detectionLevel'> => {
    const encode = ({ input, ...place }: HeadChannels, hasSoftmax: boolean): RecordValue<'headChannels'> => {
      const map = maps[input];
      const hasTable = hasSoftmax && map.type === undefined;
      return {
        ...place,
        data: emitter.spanOf(inputs[input]),
        type: typeCode(map),
        scale: map.scale,
        zeroPoint: map.zeroPoint,
        channels: mapShape(map.shape).channels,
        exponentials: hasTable ? addConstant(plan.constants, exponentials(map)) : EMPTY_SPAN,
      };
    };
    const { height, width } = mapShape(maps[level.classes.input].shape);
    return {
      height,
      width,
      anchors: level.anchors,
      box: encode(level.box, node.bins > 1),
      objectness: level.objectness ? encode(level.objectness, false) : NO_CHANNELS,
      classes: encode(level.classes, node.scoreFunction === 'softmax'),
      leastByte: leastByte(node, level, maps),
      priors: addConstant(plan.constants, level.priors),
      strideX: level.stride[1],
      strideY: level.stride[0],
    };
  };

  plan.steps.push({
    layer,
    blocks: [...inputs.map((input) => input.block), candidates.block, output.block],
    ...workOf(node, maps, graph.tensors[node.output].shape[1]),
    encode: (emitter) => {
      const levels = node.levels.map((level) => encodeLevel(level, emitter));
      return encodeStep('detect', {
        layer,
        output: emitter.spanOf(output),
        levels: addConstant(plan.constants, encodeRecords('detectionLevel', levels)),
        candidates: emitter.spanOf(candidates),
        classes: node.classes,
        scoreFunction: SCORE_FUNCTIONS[node.scoreFunction].value,
        scoreStep: node.scoreStep,
        boxCoding: BOX_CODINGS[node.boxCoding].value,
        bins: node.bins,
        isVerticalFirst: Number(node.isVerticalFirst),
        widthFactor: node.sizeFactors[1],
        heightFactor: node.sizeFactors[0],
        threshold: node.threshold,
        iou: node.iou,
        everyClass: Number(node.everyClass),
        acrossClasses: Number(node.acrossClasses),
      });
    },
  });
}

function exponentials({ scale }: Tensor): Float32Array {
  return Float32Array.from({ length: BYTE_VALUES }, (_, distance) =>
    exponentialBelow(distance, Math.fround(scale)),
  );
}

/** The threshold on the stored values. An objectness times a sigmoid is no more than the objectness. */
function leastByte(node: DetectNode, level: DetectionLevel, maps: Tensor[]): number {
  const map = maps[(level.objectness ?? level.classes).input];
  const isBound =
    node.scoreFunction === 'sigmoid' || (node.scoreFunction === 'identity' && !level.objectness);
  if (isFloat(map) || !isBound) return FULL_RANGE.min;
  let byte = FULL_RANGE.min;
  for (; byte < FULL_RANGE.max; byte++) {
    const largest = isWide(map) ? (byte + 1) * BYTE_VALUES - 1 : byte;
    const score = roundedScore(node, activated(node, Math.fround(map.scale) * (largest - map.zeroPoint)));
    if (score > 0 && score >= Math.fround(node.threshold)) break;
  }
  return byte;
}

/** The exponentials that a box of each coding takes. */
const BOX_EXPONENTIALS: Record<BoxCoding, number> = {
  offsets: 2,
  sigmoids: 4,
  sigmoidOffsets: 4,
  linear: 0,
  distances: 0,
};

/** The scan, and a busy picture's candidates. */
function workOf(
  node: DetectNode,
  maps: Tensor[],
  boxRows: number,
): Pick<PlannedStep, 'cpuCost' | 'cpuBytes'> {
  const planes = Math.ceil(node.classes / VECTOR_BYTES);
  const rowsOf = ({ anchors, classes }: DetectionLevel): number =>
    anchors * elementCount(maps[classes.input].shape.slice(0, -1));
  const candidateShare = Math.min(
    1,
    ASSUMED_CANDIDATES / node.levels.reduce((sum, level) => sum + rowsOf(level), 0),
  );
  let cpuBytes = 0;
  const costs = node.levels.flatMap((level): CpuCost[] => {
    const { anchors, objectness, classes } = level;
    const [rows, scanned] = [rowsOf(level), maps[(objectness ?? classes).input]];
    const candidates = candidateShare * rows;
    const isFiltered =
      node.threshold >= LEAST_USUAL_THRESHOLD && leastByte(node, level, maps) > FULL_RANGE.min;
    cpuBytes +=
      rows * (objectness ? 1 : planes) * VECTOR_BYTES + candidates * (planes + node.bins) * PACKAGE_ALIGNMENT;
    const scan = objectness ? { objectnessScan: rows } : { classScan: rows, classPlaneScan: rows * planes };
    return [
      { levelScan: anchors, rowScan: anchors * mapShape(scanned.shape).height },
      isFloat(scanned) ? {} : scan,
      scaleCost(scoringCost(node, level, maps), isFiltered ? candidates : rows),
      scaleCost(decodingCost(node, level, maps), candidates),
    ];
  });
  return { cpuCost: sumCosts([...costs, { boxRow: boxRows }]), cpuBytes };
}

/** Of finding the largest of so many channels. */
function searchCost(map: Tensor, count: number): CpuCost {
  return map.type === undefined ? { comparedByte: count } : { headValue: count };
}

/** Of the terms of a softmax. Those of int8 come from a table. */
function softmaxCost(map: Tensor, count: number): CpuCost {
  return sumCosts([
    searchCost(map, count),
    { headValue: count, headExponential: map.type === undefined ? 0 : count },
  ]);
}

/** For one anchor of one cell. The scan of int8 classes has their largest already. */
function scoringCost(node: DetectNode, { objectness, classes }: DetectionLevel, maps: Tensor[]): CpuCost {
  const map = maps[classes.input];
  const scores = node.everyClass ? node.classes : 1;
  return sumCosts([
    { candidateScore: scores },
    objectness || map.type !== undefined ? searchCost(map, node.classes) : {},
    node.scoreFunction === 'softmax' ? softmaxCost(map, node.classes + 1) : {},
    node.scoreFunction === 'sigmoid' ? { headExponential: scores + Number(objectness !== undefined) } : {},
  ]);
}

function decodingCost(node: DetectNode, { box, classes }: DetectionLevel, maps: Tensor[]): CpuCost {
  return sumCosts([
    { candidateBox: 1, headExponential: BOX_EXPONENTIALS[node.boxCoding] },
    node.everyClass ? {} : searchCost(maps[classes.input], node.classes),
    node.bins > 1 ? softmaxCost(maps[box.input], BOX_VALUES * node.bins) : {},
  ]);
}
