/** Turns a piece of work into sweeps of the array: the stretches that one descriptor's loops can cover. */
import { WORD_BYTES, type Engine } from '../../../../hw-design/interface/engines.js';
import type { Platform } from '../../../../hw-design/interface/platform.js';
import { length, overlap, range, type Range } from '../../../base/range.js';
import { passFields } from '../../../package/fabric/descriptor.js';
import { planesTogether, turnRows, wordsInStep, type PlaneRun } from '../../../package/fabric/filter.js';
import { pixelBytes } from '../../../package/fabric/tensor-layout.js';
import { planLanes, type LanePlan } from '../lanes.js';
import { hasWideResults, hasBytePlanes, resultWords, takesShortSums, type Part } from '../layer.js';
import { streamedWeightRows } from '../limits.js';
import { computeCycles, type ComputeLoops } from '../timing/compute-cycles.js';
import { outputsWithin, type Placed } from './box.js';
import { slicedPart } from './slices.js';
import type { Work } from './tiles.js';

/** A descriptor costs some 50 cycles of its own, which should stay well under 1% of it. */
const AMPLE_CYCLES = 16000;

/**
 * Sizes to try for one load of weights, as shares of the largest that still streams. Large loads make fewer
 * descriptors, and small ones let the array start sooner where it waits for DDR.
 */
export const LOAD_SHARES = [1, 1 / 2, 1 / 4];

export interface Sweep {
  part: Part;
  run: PlaneRun;
  /** Indices along the part's axes, and output planes counted from the run's first. */
  rows: Range;
  columns: Range;
  planes: Range;
  lanes: LanePlan;
  loops: ComputeLoops;
}

export function sweepsOf(
  { stage: { layer }, box, slice }: Work,
  input: Placed,
  output: Placed,
  engine: Engine,
): Sweep[] {
  const { shape, layout } = layer.input.storage;
  const sweeps: Sweep[] = [];
  for (const whole of layer.parts) {
    const [rows, columns] = [outputsWithin(whole.y, box.y), outputsWithin(whole.x, box.x)];
    if (length(rows) <= 0 || length(columns) <= 0) continue;
    const part = slice ? slicedPart(whole, slice) : whole;
    const { y, x, filter } = part;
    const lanes = planLanes(
      {
        rows: length(rows),
        columns: length(columns),
        pixelBytes: x.stride * pixelBytes(shape, layout),
        rowBytes: y.stride * input.rowWords * WORD_BYTES,
        tailBytes: (layout === 'rows' ? 2 : wordsInStep(filter)) * WORD_BYTES,
        outputStep: x.step * resultWords(layer),
        outputIsDense: y.step * output.rowWords === length(columns) * x.step * resultWords(layer),
      },
      engine,
    );

    for (const run of filter.runs) {
      const first = layer.output.firstPlane + run.firstOutput;
      const planes = overlap(range(box.planes.start - first, box.planes.end - first), range(0, run.outputs));
      if (length(planes) <= 0) continue;
      const loops = {
        lanes: lanes.lanes,
        groups: lanes.groups,
        outputPlanes: length(planes),
        inputPlanes: slice ? length(slice.planes) : run.inputs,
        ...passFields(slice ? 1 : run.passes),
        kernelRows: y.kernel + (filter.made?.paddingRows ?? 0),
        kernelColumns: filter.columns,
        poolRows: y.pool,
        poolColumns: x.pool,
        sharedParameters: filter.kind === 'unit' ? 1 : 0,
        keepParameters: 0,
        hold: slice?.holds ? 1 : 0,
        wideInput: hasBytePlanes(shape) ? 1 : 0,
        wide: hasWideResults(layer) ? 1 : 0,
        curve: layer.table?.isCurve && !slice?.holds ? 1 : 0,
        useTable: layer.table && !slice?.holds ? 1 : 0,
        shortSums: takesShortSums(layer, filter, engine) ? 1 : 0,
        planePairs: run.paired ? 1 : 0,
        lutPlanes: run.lutPlanes ?? 0,
        skipZeros: filter.skipsZeros ? 1 : 0,
        useResidual: layer.residual && !slice?.holds ? 1 : 0,
      };
      sweeps.push({ part, run, rows, columns, planes, lanes, loops });
    }
  }
  return sweeps;
}

/** A descriptor starts only when all its weights are there, so a sweep is cut into several. */
export function planesPerDescriptor(
  { run, loops }: Sweep,
  platform: Platform,
  loadShare = LOAD_SHARES[1],
): number {
  if (run.planeRows === 0) return run.outputs;
  const together = planesTogether(run);
  const fewest = computeCycles({ ...loops, outputPlanes: together }, platform);
  const enough = Math.ceil(AMPLE_CYCLES / (fewest.busy + fewest.outputStall));
  const most = Math.floor((streamedWeightRows(platform.engine) * loadShare) / turnRows(run));
  const turns = loops.outputPlanes / together;
  const descriptors = Math.ceil(turns / Math.max(1, Math.min(enough, most)));
  return together * Math.ceil(turns / descriptors);
}

export function sweepCycles(sweep: Sweep, platform: Platform): number {
  const descriptors = Math.ceil(sweep.loops.outputPlanes / planesPerDescriptor(sweep, platform));
  return (
    descriptors *
    computeCycles({ ...sweep.loops, outputPlanes: sweep.loops.outputPlanes / descriptors }, platform).total
  );
}
