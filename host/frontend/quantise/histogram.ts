import type { Range } from '../network/network.js';

/** On each side of zero. A range that uses all of a side still has 4 to 8 bins to an int8 step. */
const BINS = 2048;

/** The distribution of a tensor's values. Its bins double in width when a value needs it, so one pass is enough. */
export class Histogram {
  /** The exact extremes, with zero between them. */
  readonly range: Range = { min: 0, max: 0 };
  private counts = new Float64Array(0);
  private width = 0;

  /** Returns false, and counts nothing, if a value is not finite. */
  add(values: Float32Array): boolean {
    let { min, max } = this.range;
    for (let index = 0; index < values.length; index++) {
      const value = values[index];
      if (value > max) max = value;
      else if (value < min) min = value;
      else if (Number.isNaN(value)) return false;
    }
    if (!Number.isFinite(max - min)) return false;
    Object.assign(this.range, { min, max });
    if (min === max) return true;

    this.widenTo(Math.max(max, -min));
    const perUnit = 1 / this.width;
    const { counts } = this;
    let zeros = 0;
    for (let index = 0; index < values.length; index++) {
      counts[Math.floor(values[index] * perUnit) + BINS]++;
      zeros += Number(values[index] === 0);
    }
    // Zero is always exact, so it has no say in the range.
    counts[BINS] -= zeros;
    return true;
  }

  /** The bins that hold anything, in rising order. */
  bins(): { centre: number; count: number }[] {
    const bins: { centre: number; count: number }[] = [];
    this.counts.forEach((count, bin) => {
      if (count > 0) bins.push({ centre: (bin - BINS + 0.5) * this.width, count });
    });
    return bins;
  }

  private widenTo(magnitude: number): void {
    if (magnitude < BINS * this.width) return;
    const width = 2 ** (Math.floor(Math.log2(magnitude)) + 1) / BINS;
    const counts = new Float64Array(2 * BINS);
    const shrink = this.width / width;
    this.counts.forEach((count, bin) => (counts[Math.floor((bin - BINS) * shrink) + BINS] += count));
    this.counts = counts;
    this.width = width;
  }
}

/** Raises the largest size that each channel has had. */
export function raisePeaks(peaks: Float32Array, values: Float32Array): void {
  for (let start = 0; start < values.length; start += peaks.length) {
    for (let channel = 0; channel < peaks.length; channel++) {
      const magnitude = Math.abs(values[start + channel]);
      if (magnitude > peaks[channel]) peaks[channel] = magnitude;
    }
  }
}
