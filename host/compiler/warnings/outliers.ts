/**
 * Finds values that do not belong with the rest. Size alone does not show one, since a spectrum's peak is far
 * above its floor too. What does is an empty gap, much wider than the data's own tail would leave.
 */
import type { Extent } from '../../graph/graph.js';
import { extentOf, joined, median, NO_VALUES, spanOf } from './extent.js';
import type { Features } from './features.js';

export interface Outlier {
  value: number;
  /** The positions of the samples that hold it, or something as far out. */
  samples: number[];
  /** Of the values that belong. */
  others: Extent;
  /** Where it stands out only within one feature. */
  feature?: number;
}

/** What loggers write for a missing reading: a row of nines, or the end of an integer type. */
const MISSING_CODES = new Set(
  [999, 999.9, 9999, 9999.9, 99999, 999999, 9999999, 2 ** 15 - 1, 2 ** 15, 2 ** 16 - 1, 2 ** 31, 2 ** 32].map(
    Math.fround,
  ),
);
const SMALLEST_CODE = Math.min(...MISSING_CODES);

/** A code is an ordinary reading if another value lies within this factor of it. */
const CODE_CLEARANCE = 4;

/** The gap before an extreme value, in spans of the rest. A tail seldom gives one value twice. */
const LEAST_GAP = { repeated: 128, single: 1000 };

/** With fewer distinct values, the rest is a mask or a set of categories, and has no scale to compare with. */
const FEWEST_LEVELS = 8;

/** Stray samples are at most this share of enough samples, and reach this many times as far as any other. */
const STRAYS = { share: 0.03, fewestSamples: 16, leastGap: 32 };

export function isMissingCode(value: number): boolean {
  return Math.abs(value) >= SMALLEST_CODE && MISSING_CODES.has(Math.fround(Math.abs(value)));
}

/** A 0 is the background of sparse data or the padding of a short sequence, and a 1 or -1 is a flag. */
function isReading(value: number): boolean {
  return value !== 0 && Math.abs(value) !== 1;
}

function samplesWith(samples: Float32Array[], value: number): number[] {
  return [...samples.keys()].filter((index) => samples[index].includes(value));
}

function extentWhere(values: Float32Array, counts: (value: number) => boolean): Extent {
  let { min, max } = NO_VALUES;
  for (let index = 0; index < values.length; index++) {
    const value = values[index];
    if ((value < min || value > max) && counts(value))
      [min, max] = [Math.min(min, value), Math.max(max, value)];
  }
  return { min, max };
}

function missingCode(samples: Float32Array[], extent: Extent): Outlier | undefined {
  if (Math.max(-extent.min, extent.max) < SMALLEST_CODE) return undefined;
  const codes = new Set<number>();
  for (const sample of samples) for (const value of sample) if (isMissingCode(value)) codes.add(value);
  for (const value of codes) {
    const isNear = (other: number): boolean =>
      other / value > 1 / CODE_CLEARANCE && other / value < CODE_CLEARANCE && !codes.has(other);
    if (samples.some((sample) => sample.some(isNear))) continue;
    const others = joined(samples.map((sample) => extentWhere(sample, (other) => !codes.has(other))));
    if (spanOf(others) > 0) return { value, samples: samplesWith(samples, value), others };
  }
  return undefined;
}

function hasLevels(samples: Float32Array[]): boolean {
  const levels = new Set<number>();
  return samples.some((sample) => sample.some((value) => levels.add(value).size > FEWEST_LEVELS));
}

/** The least or the greatest value, however many samples have it. */
function farExtreme(samples: Float32Array[], { min, max }: Extent): Outlier | undefined {
  for (const value of [min, max]) {
    const others = joined(
      samples.map((each) => extentWhere(each, (other) => other !== value && isReading(other))),
    );
    const gap = Math.max(others.min - value, value - others.max) / spanOf(others);
    if (!(gap >= LEAST_GAP.repeated)) continue;
    const holders = samplesWith(samples, value);
    if (holders.length > 1 || gap >= LEAST_GAP.single) return { value, samples: holders, others };
  }
  return undefined;
}

/** A few samples with a glitch, or on another scale. */
function straySamples(extents: Extent[]): Outlier | undefined {
  const live = [...extents.entries()].filter(([, extent]) => spanOf(extent) >= 0);
  if (live.length < STRAYS.fewestSamples) return undefined;
  const centre = median(live.map(([, { min, max }]) => (min + max) / 2));
  const reaches = live
    .map(([sample, { min, max }]) => {
      const value = centre - min > max - centre ? min : max;
      return { sample, value, reach: Math.abs(value - centre) };
    })
    .sort((a, b) => b.reach - a.reach);
  const typical = median(reaches.map(({ reach }) => reach));

  for (let count = Math.ceil(STRAYS.share * live.length); count > 0; count--) {
    const next = reaches[count].reach;
    const tailGap = (next / typical) ** 2;
    if (!(reaches[count - 1].reach > next * Math.max(STRAYS.leastGap, tailGap))) continue;
    return {
      value: reaches[0].value,
      samples: reaches.slice(0, count).map(({ sample }) => sample),
      others: joined(reaches.slice(count).map(({ sample }) => extents[sample])),
    };
  }
  return undefined;
}

function beyondGap(samples: Float32Array[]): Outlier | undefined {
  if (!hasLevels(samples)) return undefined;
  const extents = samples.map((sample) => extentWhere(sample, isReading));
  return farExtreme(samples, joined(extents)) ?? straySamples(extents);
}

export function findOutlier(samples: Float32Array[], features: Features | undefined): Outlier | undefined {
  const code = missingCode(samples, joined(samples.map(extentOf)));
  if (code || !features) return code ?? beyondGap(samples);
  for (const [feature, values] of features.values.entries()) {
    const outlier = beyondGap(values);
    if (outlier) return { ...outlier, feature };
  }
  return undefined;
}
