/** From the values that tensors took in calibration to the range that they share. */
import type { Range } from '../network/network.js';
import type { RangeMethod } from '../network/options.js';
import type { Histogram } from './histogram.js';

/** The share of the values that `percentile` may clip at each end. */
const CLIPPED_SHARE = 1e-4;

/** `mse` tries this many positions for each end, each a little nearer to zero than the last. */
const CANDIDATES = 48;
const CANDIDATE_RATIO = 0.95;

const INT8_STEPS = 255;

type Bins = ReturnType<Histogram['bins']>;

export function chooseRange(histograms: Histogram[], method: RangeMethod): Range {
  const whole = histograms
    .map(({ range }) => range)
    .reduce((a, b) => ({ min: Math.min(a.min, b.min), max: Math.max(a.max, b.max) }));
  if (method === 'minmax') return whole;
  const bins = histograms.flatMap((histogram) => histogram.bins()).sort((a, b) => a.centre - b.centre);
  const total = bins.reduce((sum, { count }) => sum + count, 0);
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
      const error = (total * step * step) / 12 + low.clipping + high.clipping;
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
