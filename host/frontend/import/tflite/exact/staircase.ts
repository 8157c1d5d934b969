/** Finds a weight, a bias and a rescale with which a convolution gives stated results for every possible sum. */
import type { Clamp, Rescale } from '../../../../graph/graph.js';
import { clampTo } from '../../../../graph/quantisation.js';
import { rescaleTiesUp } from '../../../../graph/reference/rounding.js';
import { toRescale } from '../../../../graph/rescale.js';

/** The result wanted for a sum of inputs. Both are in steps from their zero points. */
export interface Point {
  sum: number;
  steps: number;
}

/** steps = rescale(weight * sum + bias) */
export interface Line {
  weight: number;
  bias: number;
  rescale: Rescale;
}

const LARGEST_WEIGHT = 127;

/** A steeper line would give the same results: it crosses the whole range between two sums. */
const STEEPEST = 512;
const BISECTIONS = 56;

/** Leaves the accumulator room for the weight times any sum that is fitted. */
const LARGEST_BIAS = 2 ** 30;

/** Both ends of each stair of a function that never falls. */
export function cornersOf(stepsOf: (sum: number) => number, { min, max }: Clamp): Point[] {
  const at = (sum: number): Point => ({ sum, steps: stepsOf(sum) });
  const between = (low: Point, high: Point): Point[] => {
    if (low.steps === high.steps) return [];
    if (high.sum - low.sum === 1) return [low, high];
    const middle = at(Math.floor((low.sum + high.sum) / 2));
    return [...between(low, middle), ...between(middle, high)];
  };
  return [at(min), ...between(at(min), at(max)), at(max)];
}

/** `points` are in the order of their sums, and are clamped here. Undefined if no line gives them all. */
export function fitLine(points: Point[], clamp: Clamp): Line | undefined {
  const clamped = points.map(({ sum, steps }) => ({ sum, steps: clampTo(steps, clamp) }));
  const [{ steps: first }] = clamped;
  if (clamped.every(({ steps }) => steps === first)) return { weight: 0, bias: first, rescale: toRescale(1) };

  const sign = clamped.at(-1)!.steps < first ? -1 : 1;
  const rising = clamped.map(({ sum, steps }) => ({ sum: sign * sum, steps }));
  const crossing = zeroCrossing(rising, clamp);
  if (crossing === undefined) return undefined;
  // A larger weight places the crossing more finely. A rescale's first rounding moves it by less than 1.
  for (let weight = 1; weight <= LARGEST_WEIGHT && Math.abs(weight * crossing) < LARGEST_BIAS; weight++) {
    const nearest = 0 - Math.round(weight * crossing);
    for (const bias of [nearest, nearest - 1]) {
      const rescale = fitRescale(rising, clamp, weight, bias);
      if (rescale) return { weight: sign * weight, bias, rescale };
    }
  }
  return undefined;
}

/** Where the real line that keeps the widest margin from all points crosses zero. Undefined if none has a margin. */
function zeroCrossing(points: Point[], clamp: Clamp): number | undefined {
  let [gentle, steep] = [0, STEEPEST];
  let [lowest, highest] = [0, 0];
  for (let turn = 0; turn < BISECTIONS; turn++) {
    const slope = (gentle + steep) / 2;
    // The offsets that this slope allows, and the sums that limit them.
    let [sumAtLowest, sumAtHighest] = [0, 0];
    [lowest, highest] = [-Infinity, Infinity];
    for (const { sum, steps } of points) {
      const offset = steps - slope * sum;
      if (steps > clamp.min && offset - 0.5 > lowest) [lowest, sumAtLowest] = [offset - 0.5, sum];
      if (steps < clamp.max && offset + 0.5 < highest) [highest, sumAtHighest] = [offset + 0.5, sum];
    }
    if (sumAtLowest > sumAtHighest) gentle = slope;
    else steep = slope;
  }
  return lowest < highest ? -(lowest + highest) / (gentle + steep) : undefined;
}

/** For points that never fall. It rounds once if it can, and else twice with a full multiplier. */
export function fitRescale(points: Point[], clamp: Clamp, weight = 1, bias = 0): Rescale | undefined {
  const givesAll = ({ multiplier, shift }: Rescale): boolean =>
    points.every(
      ({ sum, steps }) =>
        clampTo(rescaleTiesUp(weight * sum + bias, multiplier, shift), clamp) === clampTo(steps, clamp),
    );
  const middleFactor = (rounding: number): number => {
    let [least, most] = [0, STEEPEST];
    for (const { sum, steps } of points) {
      const total = weight * sum + bias;
      if (total === 0) continue;
      const reaching = (steps > clamp.min ? Math.min(steps, clamp.max) - rounding : -Infinity) / total;
      const passing = (steps < clamp.max ? Math.max(steps, clamp.min) + 1 - rounding : Infinity) / total;
      least = Math.max(least, Math.min(reaching, passing));
      most = Math.min(most, Math.max(reaching, passing));
    }
    return clampTo((least + most) / 2, { min: 0, max: STEEPEST });
  };

  const factor = middleFactor(0.5);
  const { shift } = toRescale(factor);
  const withShift = (real: number, by: number): Rescale => ({
    multiplier: Math.min(Math.round(real * 2 ** (31 + by)), 2 ** 31 - 1),
    shift: by,
  });
  const once = withShift(factor, Math.min(shift, 0));
  if (givesAll(once)) return once;
  const twice = withShift(middleFactor(0.5 + 2 ** -(shift + 1)), shift);
  return shift > 0 && givesAll(twice) ? twice : undefined;
}
