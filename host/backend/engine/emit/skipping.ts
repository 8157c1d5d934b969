/**
 * The commands of an FC layer that skips zeros. The array first marks the inputs that are at the zero point.
 * Then each block of planes goes through the inputs slice by slice, and only unmarked ones' weights are fetched.
 * What the others leave in the weight buffer does no harm, since their products are gated.
 */
import { TRANSFER_FIELDS } from '../../../../hw-design/interface/descriptors.js';
import { WEIGHT_ROW_WORDS, type Engine } from '../../../../hw-design/interface/engines.js';
import { length, pieces, range } from '../../../base/range.js';
import { gatheredBlocks } from '../../../package/fabric/stored-filter.js';
import { streamedWeightRows } from '../limits.js';
import type { SkippingFc } from '../task.js';
import type { CommandList } from './command-list.js';
import { onePixel } from './one-pixel.js';
import type { WeightLoads } from './weight-loads.js';

const MOST_STEPS = Math.floor((2 ** TRANSFER_FIELDS.rows.bits - 1) / WEIGHT_ROW_WORDS);

/** The input lies at the bottom of the activation buffer, and the output above it. */
export function skippingFcWords({ filter: { runs } }: SkippingFc): { input: number; output: number } {
  return { input: runs[0].planeRows - 1, output: runs[0].outputs };
}

/** Slices are as long as they can be: the more zeros there are, the more each descriptor's own cycles count. */
export function emitSkippingFc(fc: SkippingFc, list: CommandList, loads: WeightLoads, engine: Engine): void {
  const { input, output, filter, padValue, zeroPoint, clamp } = fc;
  const inputWords = skippingFcWords(fc).input;
  const planeWords = inputWords / input.planes;
  list.moveWords('loadActivations', input, range(0, planeWords), 0, planeWords);

  const centred = { padValue, centre: 1 };
  const all = range(0, inputWords);
  const marking = {
    ...centred,
    inputPlanes: inputWords,
    depthwise: 1,
    unitWeights: 1,
    hold: 1,
    markZeros: 1,
  };
  list.compute({ compute: onePixel(marking), reads: [all], writes: all }, 0);

  for (const block of gatheredBlocks(filter)) {
    const planes = length(block.planes);
    const writes = range(inputWords + block.planes.start, inputWords + block.planes.end);
    const sliceSteps = Math.min(MOST_STEPS, Math.floor(streamedWeightRows(engine) / planes) - 1);
    for (const steps of pieces(inputWords, sliceSteps)) {
      const isLast = steps.end === inputWords;
      const compute = onePixel({
        ...centred,
        inputAddress: steps.start,
        inputPlanes: length(steps),
        weightRow: loads.gathered(filter, block, steps, isLast),
        interleaved: 1,
        resume: steps.start > 0 ? 1 : 0,
        hold: isLast ? 0 : 1,
        outputPlanes: planes,
        outputAddress: writes.start,
        outputZeroPoint: zeroPoint,
        clampMin: clamp.min,
        clampMax: clamp.max,
      });
      list.compute({ compute, reads: [steps], writes }, planes * (length(steps) + (isLast ? 1 : 0)));
    }
  }
  list.moveWords('store', output, range(0, 1), inputWords, 1);
}
