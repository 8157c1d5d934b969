/**
 * What an error in an output is measured against: how much each part varies about its mean on the calibration
 * samples, and how far each group's peaks stand out. docs/accuracy.md has the reasons for the figures here.
 */
import { Random } from '../../base/random.js';
import type { Network } from '../network/network.js';
import { outputParts, type OutputParts, type PartGroup } from './output-parts.js';

/** The largest values of a group in one sample. */
const PEAKS = 4;

/** A smaller group has no peaks apart from its values. */
const FEWEST_VALUES_WITH_PEAKS = 64;

/** Peaks are measured from the level that this share of the values stays under. */
const CROWD_SHARE = 0.95;
const CROWD_SAMPLES = 1024;

/** A probability that is nearly always 0 is taken to vary by this much, and its peaks by this much. */
const PROBABILITY_SPREAD = 0.1;
const PROBABILITY_PEAK = 0.5;

/** With fewer values than this, a part's own variance is mostly chance. */
const FEWEST_VALUES = 8;

/** No float32 model resolves a smaller variation than this share of the mean. */
const FINEST_VARIATION = 1e-5;

/** A ReLU's channel that varies less than this share of the mean variance is only rarely used. */
const RARE_CHANNEL_SHARE = 0.1;

/** The values of one output that one layer computed. */
export interface Region {
  output: number;
  group: PartGroup;
  /** Their positions in the output. */
  positions: Int32Array;
}

interface Seen {
  largestSize: number;
  /** Of the squared heights of the peaks. */
  peakSum: number;
}

export class Yardstick {
  readonly parts: OutputParts;
  readonly regions: Region[];
  private readonly seen = new Map<Region, Seen>();
  /** By part. */
  private readonly counts: Float64Array;
  private readonly sums: Float64Array;
  private readonly squares: Float64Array;
  private samples = 0;

  constructor(network: Network) {
    this.parts = outputParts(network);
    const { groups, groupOf, partOf } = this.parts;
    this.regions = partOf.flatMap((parts, output) => {
      const positions = groups.map((): number[] => []);
      for (let position = 0; position < parts.length; position++)
        positions[groupOf[parts[position]]]?.push(position);
      return groups.flatMap((group, index) =>
        positions[index].length > 0 ? { output, group, positions: Int32Array.from(positions[index]) } : [],
      );
    });
    [this.counts, this.sums, this.squares] = [0, 1, 2].map(() => new Float64Array(groupOf.length));
    for (const region of this.regions) this.seen.set(region, { largestSize: 0, peakSum: 0 });
  }

  add(outputs: Float32Array[]): void {
    const { counts, sums, squares } = this;
    this.samples++;
    for (const [region, seen] of this.seen) {
      const [values, partOf, { positions }] = [
        outputs[region.output],
        this.parts.partOf[region.output],
        region,
      ];
      let { largestSize } = seen;
      for (let index = 0; index < positions.length; index++) {
        const value = values[positions[index]];
        const part = partOf[positions[index]];
        if (!Number.isFinite(value)) continue;
        counts[part]++;
        sums[part] += value;
        squares[part] += value * value;
        if (Math.abs(value) > largestSize) largestSize = Math.abs(value);
      }
      seen.largestSize = largestSize;
      const peaks = peaksOf(region, values);
      const level = peaks.length > 0 ? crowdLevel(region, values) : 0;
      for (const position of peaks) seen.peakSum += (values[position] - level) ** 2 / peaks.length;
    }
  }

  /** For each part of a region's group, the power that its squared error is divided by. */
  partPowers(region: Region): Float64Array {
    const { firstPart, parts, kind } = region.group;
    if (kind === 'positions') return new Float64Array(parts).fill(1);
    const [counts, sums, squares] = [this.counts, this.sums, this.squares].map((totals) =>
      totals.subarray(firstPart, firstPart + parts),
    );
    const varianceOf = (count: number, sum: number, square: number): number =>
      count > 0 ? Math.max(0, square / count - (sum / count) ** 2) : 0;
    const variances = counts.map((count, part) => varianceOf(count, sums[part], squares[part]));
    const varying = variances.filter((variance) => variance > 0).sort();
    const whole =
      varianceOf(total(counts), total(sums), total(squares)) || total(squares) / total(counts) || 1;
    const typical = varying[varying.length >> 1] ?? whole;

    let least = 0;
    if (kind === 'rectified' && parts > FEWEST_VALUES_WITH_PEAKS)
      least = (RARE_CHANNEL_SHARE * total(variances)) / parts;
    // Of many classes, most get next to nothing.
    if (this.isProbability(region))
      least = PROBABILITY_SPREAD ** 2 / (kind === 'shares' ? region.positions.length : 1);
    return variances.map((variance, part) => {
      const isChance = variance === 0 || (counts[part] < FEWEST_VALUES && kind !== 'shares');
      const finest = counts[part] > 0 ? ((FINEST_VARIATION * sums[part]) / counts[part]) ** 2 : 0;
      return Math.max(variance, isChance ? typical : 0, least, finest);
    });
  }

  /** The same for its peaks. Infinite where none stands out. */
  peakPower(region: Region): number {
    if (this.isProbability(region)) return PROBABILITY_PEAK ** 2;
    return this.seen.get(region)!.peakSum / this.samples || Infinity;
  }

  isProbability(region: Region): boolean {
    const { kind } = region.group;
    return (kind === 'shares' || kind === 'probabilities') && this.seen.get(region)!.largestSize <= 1;
  }
}

function total(values: Float64Array): number {
  return values.reduce((sum, value) => sum + value, 0);
}

/** The positions of a region's largest values. */
export function peaksOf({ positions, group }: Region, values: Float32Array): number[] {
  if (positions.length < FEWEST_VALUES_WITH_PEAKS || group.kind === 'positions') return [];
  const peaks: number[] = [];
  let lowest = -Infinity;
  for (let index = 0; index < positions.length; index++) {
    const value = values[positions[index]];
    if (!(value > lowest) || value === Infinity) continue;
    peaks.push(positions[index]);
    peaks.sort((a, b) => values[b] - values[a]).splice(PEAKS);
    if (peaks.length === PEAKS) lowest = values[peaks[PEAKS - 1]];
  }
  return peaks;
}

function crowdLevel({ positions }: Region, values: Float32Array): number {
  const random = new Random(positions.length);
  const isSampled = positions.length > CROWD_SAMPLES;
  const crowd = new Float32Array(Math.min(CROWD_SAMPLES, positions.length))
    .map((_, index) => values[positions[isSampled ? random.integer(0, positions.length - 1) : index]])
    .sort();
  return crowd[Math.min(Math.floor(CROWD_SHARE * crowd.length), crowd.length - 2 * PEAKS)];
}
