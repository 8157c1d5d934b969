/** The Pareto front over DSP slices, block RAM and cycles. */
import type { Engine } from '../../../hw-design/interface/engines.js';
import type { Progress } from '../../base/progress.js';
import type { Candidate } from './space.js';

export interface Priced extends Candidate {
  /** By the scheduler's cost model, summed over the networks. */
  estimatedCycles: number;
}

export interface Pricer {
  /** Infinity if the engine cannot run a network. */
  cycles(engine: Engine): number;
  /** Never more than `cycles`, and far cheaper to find. */
  lowerBound(engine: Engine): number;
}

export interface FrontSearch {
  /** The fastest first. */
  front: Priced[];
  /** All that the bound did not rule out. */
  priced: Priced[];
}

/** Candidates come cheapest first, so one can only be dominated by an earlier one, and none leaves the front. */
export function searchFront(candidates: Candidate[], pricer: Pricer, progress?: Progress): FrontSearch {
  const front: Priced[] = [];
  const priced: Priced[] = [];
  candidates.forEach((candidate, index) => {
    progress?.('Pricing engines', index, candidates.length);
    const rivals = front.filter(({ dsp, bram36 }) => dsp <= candidate.dsp && bram36 <= candidate.bram36);
    const toBeat = Math.min(...rivals.map((rival) => rival.estimatedCycles));
    if (pricer.lowerBound(candidate.engine) >= toBeat) return;

    const point = { ...candidate, estimatedCycles: pricer.cycles(candidate.engine) };
    if (Number.isFinite(point.estimatedCycles)) priced.push(point);
    if (point.estimatedCycles >= toBeat) return;
    // The exception: engines of different shapes can take the very same resources.
    const last = front.at(-1);
    if (last?.dsp === point.dsp && last.bram36 === point.bram36) front.pop();
    front.push(point);
  });
  progress?.('Pricing engines', candidates.length, candidates.length);
  return { front: front.sort((a, b) => a.estimatedCycles - b.estimatedCycles), priced };
}
