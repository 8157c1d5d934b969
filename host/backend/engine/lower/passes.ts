/**
 * The array's weights lie within +-127, so one of -128, or one that a zero point takes further, is split over
 * several passes. A file with one scale for a whole layer has only a few such weights, its extremes. Each output
 * plane therefore takes just the passes that its own weights need.
 *
 * An array of shifters takes a power of two in each pass, so there an int8 weight needs up to five.
 */
import type { Engine } from '../../../../hw-design/interface/engines.js';
import { hasOption } from '../../../../hw-design/interface/options.js';
import { LARGEST_WEIGHT } from '../../../graph/codebook.js';
import type { Weighted } from '../../../graph/graph.js';
import { CHANNELS_PER_PLANE, type FilterShape, type Passes } from '../../../package/fabric/filter.js';
import { wordsFor } from '../../../package/fabric/tensor-layout.js';

/** About what it costs to end one descriptor and start the next. */
const DESCRIPTOR_CYCLES = 50;

const LARGEST_SHIFTED = 64;
/** Of a weight less its zero point. */
const LARGEST_SIZE = 255;

function withinSlices(weight: number): number {
  return Math.max(-LARGEST_WEIGHT, Math.min(weight, LARGEST_WEIGHT));
}

function nearestPowerOfTwo(weight: number): number {
  const below = 1 << (31 - Math.clz32(Math.abs(weight)));
  return Math.sign(weight) * Math.min(LARGEST_SHIFTED, 2 * Math.abs(weight) > 3 * below ? 2 * below : below);
}

/** The share of a weight, other than 0, that the array takes in one pass. The rest is left to further passes. */
export function firstPassOf(engine: Engine): (weight: number) => number {
  return hasOption(engine, 'multipliers') ? withinSlices : nearestPowerOfTwo;
}

/** For each output plane. */
export function passesFor({ weights, weightZeroPoints }: Weighted, engine: Engine): number[] {
  const firstPass = firstPassOf(engine);
  const count = (size: number): number => (size === 0 ? 0 : 1 + count(Math.abs(size - firstPass(size))));
  const ofSize = Uint8Array.from({ length: LARGEST_SIZE + 1 }, (_, size) => count(size));
  const perOutput = weights.length / weightZeroPoints.length;
  const passes = Array<number>(wordsFor(weightZeroPoints.length)).fill(1);
  weightZeroPoints.forEach((zeroPoint, output) => {
    let most = 0;
    for (let index = output * perOutput, end = index + perOutput; index < end; index++) {
      const own = ofSize[Math.abs(weights[index] - zeroPoint)];
      if (own > most) most = own;
    }
    const plane = Math.floor(output / CHANNELS_PER_PLANE);
    passes[plane] = Math.max(passes[plane], most);
  });
  return passes;
}

/** Planes with unlike passes need descriptors of their own, which in a tiny layer cost more than they save. */
export function worthwhilePasses(needed: readonly number[], passCycles: number): Passes {
  const most = Math.max(...needed);
  const saved = needed.reduce((sum, passes) => sum + most - passes, 0);
  const changes = needed.filter((passes, plane) => plane > 0 && passes !== needed[plane - 1]).length;
  return saved * passCycles > changes * DESCRIPTOR_CYCLES ? needed : most;
}

/** For the report. Undefined for a single pass. */
export function describePasses({ runs }: FilterShape): string | undefined {
  const most = Math.max(...runs.map((run) => run.passes));
  if (most <= 1) return undefined;
  const planesWith = (least: number): number =>
    runs.reduce((sum, run) => sum + (run.passes >= least ? run.outputs : 0), 0);
  const [several, all] = [planesWith(2), planesWith(1)];
  return several === all ? `${most} passes` : `${most} passes in ${several} of ${all} planes`;
}
