import type { Extent } from '../../graph/graph.js';
import { extentOf, joined, NO_VALUES, widened } from './extent.js';
import { isMissingCode } from './outliers.js';

const LARGEST_SHARE_OUTSIDE = 0.02;

/** One value that lies this many spans outside is enough. */
const FAR_OUTSIDE = 30;

/** Counts the values that miss a range. Zeros that fit are left out, so that sparse data counts like dense. */
export class RangeTally {
  found: Extent = NO_VALUES;
  counted = 0;
  outside = 0;
  /** The first sample with a value outside, or with one far outside. */
  culprit?: string;
  hasOutlier = false;

  constructor(
    readonly expected: Extent,
    private readonly margin: number,
  ) {}

  add(values: ArrayLike<number>, sample: string): void {
    const { min, max } = widened(this.expected, this.margin);
    const far = widened(this.expected, FAR_OUTSIDE);
    this.found = joined([this.found, extentOf(values)]);
    for (let index = 0; index < values.length; index++) {
      const value = values[index];
      if (value >= min && value <= max) {
        if (value !== 0) this.counted++;
        continue;
      }
      this.counted++;
      this.outside++;
      const isOutlier = value < far.min || value > far.max || isMissingCode(value);
      if (this.culprit === undefined || (isOutlier && !this.hasOutlier)) this.culprit = sample;
      this.hasOutlier ||= isOutlier;
    }
  }

  get areManyOutside(): boolean {
    return this.outside > LARGEST_SHARE_OUTSIDE * this.counted;
  }

  get isExceeded(): boolean {
    return this.hasOutlier || this.areManyOutside;
  }
}
