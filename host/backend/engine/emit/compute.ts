/** Fills in a compute descriptor. */
import { WORD_BYTES } from '../../../../hw-design/interface/engines.js';
import { length, range, type Range } from '../../../base/range.js';
import { BUFFER_ADDRESS_MASK, limitFields, type Compute } from '../../../package/fabric/descriptor.js';
import { wordsInStep } from '../../../package/fabric/filter.js';
import { pixelBytes } from '../../../package/fabric/tensor-layout.js';
import { hasBytePlanes, resultWords, type EngineLayer } from '../layer.js';
import type { Placed } from '../schedule/box.js';
import type { Slice } from '../schedule/slices.js';
import type { Sweep } from '../schedule/sweeps.js';

export interface Operands {
  input: Placed;
  residual?: Placed;
  output: Placed;
  weightRow: number;
  tableSlot: number;
}

export interface ComputeWithRanges {
  compute: Compute;
  /** The words of the activation buffer that it may read, and write. */
  reads: Range[];
  writes: Range;
}

function wrapped(address: number): number {
  return address & BUFFER_ADDRESS_MASK;
}

function flag(isSet: unknown): number {
  return isSet ? 1 : 0;
}

function planeWords({ address, box, planeWords }: Placed, first: number, count: number): Range {
  const start = address + (first - box.planes.start) * planeWords;
  return range(start, start + count * planeWords);
}

/** `planes` are the output planes that it covers, counted from the first of the sweep's run. */
export function computeFor(
  layer: EngineLayer,
  sweep: Sweep,
  planes: Range,
  operands: Operands,
  slice?: Slice,
): ComputeWithRanges {
  const { part, run, rows, columns, lanes, loops } = sweep;
  const { y, x, filter, clamp = layer.clamp } = part;
  const { input, output } = operands;
  const { shape, layout } = layer.input.storage;
  const bytes = pixelBytes(shape, layout);
  const residual = loops.useResidual ? operands.residual : undefined;

  const firstInput =
    layer.input.firstPlane + run.firstInput + (run.advances ? planes.start : 0) + (slice?.planes.start ?? 0);
  const inputWords = planeWords(
    input,
    firstInput,
    loops.inputPlanes + (run.advances ? length(planes) - 1 : 0),
  );
  const firstOutput = run.firstOutput + planes.start;
  const outputWords = planeWords(output, layer.output.firstPlane + firstOutput, length(planes));
  const residualWords =
    residual && planeWords(residual, layer.residual!.firstPlane + firstOutput, length(planes));
  const firstResultIn = ({ box, rowWords }: Placed): number =>
    (y.first + rows.start * y.step - box.y.start) * rowWords +
    (x.first + columns.start * x.step - box.x.start) * resultWords(layer);
  const outputStep = x.step * resultWords(layer);

  const startY = y.start + rows.start * y.stride - input.box.y.start;
  const strideX = x.stride * bytes;
  const hasWideLimits = hasBytePlanes(layer.output.storage.shape) || layer.table?.isCurve === true;
  const luts = run.lutPlanes && filter.stored?.kind === 'luts' ? filter.stored : undefined;
  const compute: Compute = {
    ...loops,
    outputPlanes: length(planes),

    inputAddress: wrapped(inputWords.start + startY * input.rowWords),
    inputPlanePitch: wrapped(input.planeWords),
    advanceInputPlane: flag(run.advances),
    inputRows: length(input.box.y),
    inputRowBytes: Math.min(shape.width * bytes - input.firstWord * WORD_BYTES, input.rowWords * WORD_BYTES),
    padValue: layer.padValue,

    startX: (x.start + columns.start * x.stride) * bytes - input.firstWord * WORD_BYTES,
    strideX,
    endX: length(columns) * strideX,
    wrapX: lanes.walkedColumns * strideX,
    tapX: (filter.pairTaps && !filter.sharesCentre ? wordsInStep(filter) : x.dilation) * WORD_BYTES,
    poolX: x.poolStep * bytes,

    startY,
    strideY: y.stride,
    strideYWords: wrapped(y.stride * input.rowWords),
    endY: length(rows) * y.stride,
    tapY: filter.made ? length(input.box.y) : y.dilation,
    tapYWords: wrapped(y.dilation * input.rowWords),
    poolY: y.poolStep,
    poolYWords: wrapped(y.poolStep * input.rowWords),

    weightRow: operands.weightRow,
    depthwise: flag(filter.kind !== 'dense'),
    pairTaps: flag(filter.pairTaps),
    thirdTap: flag(filter.thirdTap),
    unitWeights: flag(filter.kind === 'unit'),
    resume: flag(slice?.resumes),
    centre: flag(filter.centred),
    twoSided: flag(filter.twoSided),
    lutPacking: luts ? Math.log2(8 / luts.lutBits) : 0,
    lutScale: luts?.lutScale ?? 0,
    markZeros: 0,
    interleaved: 0,

    outputAddress: outputWords.start + firstResultIn(output),
    outputPlanePitch: wrapped(output.planeWords),
    outputStep,
    outputWrap: wrapped(y.step * output.rowWords - lanes.walkedColumns * outputStep),
    outputZeroPoint: layer.zeroPoint,
    bytePlanes: flag(hasBytePlanes(layer.output.storage.shape)),

    tableSlot: operands.tableSlot,
    ...limitFields(clamp, layer.table?.clamp ?? { min: 0, max: 0 }, hasWideLimits),
    residualAddress: residual && residualWords ? residualWords.start + firstResultIn(residual) : 0,
    residualPlanePitch: wrapped(residual?.planeWords ?? 0),
  };
  return { compute, reads: residualWords ? [inputWords, residualWords] : [inputWords], writes: outputWords };
}
