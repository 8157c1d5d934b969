/** From the values that tensors took in calibration to the range that they share. */
import { clampTo } from '../../graph/quantisation.js';
import { union, UNLIMITED, within, type Range } from '../network/network.js';
import type { RangeMethod } from '../network/options.js';
import type { Effect } from './effects.js';
import type { Histogram } from './histogram.js';

/** The share of the values that `percentile` may clip at each end. */
const CLIPPED_SHARE = 1e-4;

/** `mse` tries this many positions for each end, each a little nearer to zero than the last. */
const CANDIDATES = 48;
const CANDIDATE_RATIO = 0.95;

const INT8_STEPS = 255;

type Bins = ReturnType<Histogram['bins']>;

/** Clipping moves neighbouring values the same way, so their errors add up faster than those of rounding. */
const CLIPPING_COHERENCE = 4;

/** The values that share a range. */
export interface Distribution {
  whole: Range;
  /** In rising order. A count is what clipping those values costs, and `total` what rounding them all does. */
  bins: Bins;
  total: number;
}

/** Values beyond `needed` are as good as at its ends. With an `effect`, errors count as they show in the outputs. */
export function distributionOf(
  histogram: Histogram,
  needed: Range = UNLIMITED,
  effect?: Effect,
): Distribution {
  const whole = within(histogram.range, needed);
  const bins = histogram.bins().map(({ centre, count }) => ({ centre: clampTo(centre, needed), count }));
  const total = bins.reduce((sum, { count }) => sum + count, 0);
  if (!effect) return { whole, bins, total };

  // The effects come from few samples, so they may keep a value from being clipped but never have it clipped.
  const [weightAt, perValue] = [effect.tailWeights(), effect.total / total];
  for (const bin of bins) bin.count *= perValue * Math.max(1, CLIPPING_COHERENCE * weightAt(bin.centre) || 1);
  return { whole, bins, total: effect.total };
}

export function joined(distributions: Distribution[]): Distribution {
  return {
    whole: distributions.map(({ whole }) => whole).reduce(union),
    bins: distributions.flatMap(({ bins }) => bins).sort((a, b) => a.centre - b.centre),
    total: distributions.reduce((sum, { total }) => sum + total, 0),
  };
}

export function chooseRange(histograms: Histogram[], method: RangeMethod): Range {
  return rangeFor(joined(histograms.map((histogram) => distributionOf(histogram))), method);
}

export function rangeFor({ whole, bins, total }: Distribution, method: RangeMethod): Range {
  if (method === 'minmax') return whole;
  return method === 'percentile' ? percentileRange(bins, total, whole) : leastErrorRange(bins, total, whole);
}

function percentileRange(bins: Bins, total: number, whole: Range): Range {
  const limit = (fromOutside: Bins, extreme: number): number => {
    let clipped = 0;
    const first = fromOutside.findIndex(({ count }) => (clipped += count) > total * CLIPPED_SHARE);
    return first <= 0 ? extreme : fromOutside[first].centre;
  };
  return { min: Math.min(0, limit(bins, whole.min)), max: Math.max(0, limit(bins.toReversed(), whole.max)) };
}

/** Rounding errs by step^2 / 12 on average. A clipped value errs by its distance from the range, squared. */
function leastErrorRange(bins: Bins, total: number, whole: Range): Range {
  const lows = candidateEnds(bins, whole.min);
  const highs = candidateEnds(bins.toReversed(), whole.max);
  let best = { range: whole, error: Infinity };
  for (const low of lows) {
    for (const high of highs) {
      const step = (high.end - low.end) / INT8_STEPS;
      const error = total * roundingPower(step) + low.clipping + high.clipping;
      if (error < best.error) best = { range: { min: low.end, max: high.end }, error };
    }
  }
  return best.range;
}

function candidateEnds(fromOutside: Bins, extreme: number): { end: number; clipping: number }[] {
  return Array.from({ length: extreme === 0 ? 1 : CANDIDATES }, (_, turn) => {
    const end = extreme * CANDIDATE_RATIO ** turn;
    let clipping = 0;
    for (const { centre, count } of fromOutside) {
      if ((centre - end) * extreme <= 0) break;
      clipping += count * (centre - end) ** 2;
    }
    return { end, clipping };
  });
}

/** So many of the outermost values show how fast a tail falls. */
const TAIL_VALUES = 16;

/** Real tails fall somewhat faster than exponentially. On normal inputs, from 0.7 to 1 does about as well. */
const ROOM_SHARE = 0.8;

/**
 * Of N new values, about one lies beyond the N that were seen. Where they were few, its clipping costs more than coarser
 * steps do, so each end moves out to where the two balance. The tails are taken to fall exponentially. One that ends in
 * a pile, as behind a ReLU, does not move.
 */
export function withRoomForTails(range: Range, { bins, total }: Distribution): Range {
  const rounding = total * roundingPower(1 / INT8_STEPS) * (range.max - range.min);
  const roomBeyond = (fromOutside: Bins): number => {
    let [count, excess] = [0, 0];
    for (
      let index = 1;
      index < fromOutside.length && count + fromOutside[index - 1].count <= TAIL_VALUES;
      index++
    ) {
      count += fromOutside[index - 1].count;
      excess += count * Math.abs(fromOutside[index].centre - fromOutside[index - 1].centre);
    }
    const decay = excess / TAIL_VALUES;
    return decay > rounding ? ROOM_SHARE * decay * Math.log(decay / rounding) : 0;
  };
  return {
    min: range.min < 0 ? range.min - roomBeyond(bins) : range.min,
    max: range.max > 0 ? range.max + roomBeyond(bins.toReversed()) : range.max,
  };
}

/** The power of the error of rounding to multiples of `step`. */
export function roundingPower(step: number): number {
  return step ** 2 / 12;
}

/** What rounding to int8 over a range costs, with the clipping of what lies beyond it. */
export function errorIn({ bins, total }: Distribution, range: Range): number {
  const rounding = total * roundingPower((range.max - range.min) / INT8_STEPS);
  return bins.reduce(
    (sum, { centre, count }) => sum + count * (centre - clampTo(centre, range)) ** 2,
    rounding,
  );
}
