/**
 * The problem of "A Parallelism Strategy Optimization Search Algorithm Based on Three-dimensional Deformable CNN
 * Acceleration Architecture": one choice for each stage, so that the slowest is as fast as the budget allows.
 * This solves it exactly, by bisecting on the cycles with a knapsack over DSP slices that keeps the least block RAM.
 */
import type { Cost } from './hardware.js';

export type Budget = Pick<Cost, 'dsp' | 'bram'>;

export function totalOf(choices: Cost[]): Budget {
  return {
    dsp: choices.reduce((sum, { dsp }) => sum + dsp, 0),
    bram: choices.reduce((sum, { bram }) => sum + bram, 0),
  };
}

/** Of choices that are sorted by DSPs and then block RAM, the fast enough ones that no other beats in both. */
function frontWithin<T extends Cost>(sorted: T[], cycles: number): T[] {
  const front: T[] = [];
  for (const choice of sorted) {
    if (choice.cycles <= cycles && choice.bram < (front.at(-1)?.bram ?? Infinity)) front.push(choice);
  }
  return front;
}

/** One of each front, with the fewest DSPs that keep to the budget. */
function pack<T extends Cost>(fronts: T[][], budget: Budget): T[] | undefined {
  // The least block RAM with which the stages so far take exactly so many DSPs.
  let least = new Float64Array(budget.dsp + 1).fill(Infinity, 1);
  const picks = fronts.map((front) => {
    const next = new Float64Array(least.length).fill(Infinity);
    const picked = new Int32Array(least.length);
    front.forEach(({ dsp, bram }, index) => {
      for (let total = dsp; total < least.length; total++) {
        if (least[total - dsp] + bram >= next[total]) continue;
        next[total] = least[total - dsp] + bram;
        picked[total] = index;
      }
    });
    least = next;
    return picked;
  });

  let left = least.findIndex((bram) => bram <= budget.bram);
  if (left < 0) return undefined;
  const chosen: T[] = [];
  for (let stage = fronts.length - 1; stage >= 0; stage--) {
    chosen[stage] = fronts[stage][picks[stage][left]];
    left -= chosen[stage].dsp;
  }
  return chosen;
}

/** Undefined if nothing fits. Among choices of equal cost, the earlier wins. */
export function balance<T extends Cost>(stages: T[][], budget: Budget): T[] | undefined {
  const sorted = stages.map((choices) => choices.toSorted((a, b) => a.dsp - b.dsp || a.bram - b.bram));
  const bounds = [...new Set(stages.flat().map(({ cycles }) => cycles))].sort((a, b) => a - b);
  let best: T[] | undefined;
  for (let low = 0, high = bounds.length - 1; low <= high;) {
    const middle = Math.floor((low + high) / 2);
    const fronts = sorted.map((choices) => frontWithin(choices, bounds[middle]));
    const chosen = pack(fronts, budget);
    if (chosen) high = middle - 1;
    else low = middle + 1;
    best = chosen ?? best;
  }
  return best;
}
