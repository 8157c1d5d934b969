/** `--precision auto`: widens until the outputs are faithful, by prediction, and measures what each try gives. */
import { isDeepStrictEqual } from 'node:util';
import { fromDecibels, toDecibels } from '../../base/decibels.js';
import { checkGraph } from '../../graph/check.js';
import { clampTo } from '../../graph/quantisation.js';
import type { Quantised, Quantiser } from '../quantise/quantise.js';
import { FAITHFUL_DB, POOR_DB, worstOf, type Judge, type Verdict } from './fidelity.js';
import type { Widener, Widening } from './widening.js';

/** It pays any price to get this far beyond poor. */
const MARGIN_DB = 2;

/** And goes on towards this, as far as the budget reaches. */
const WANTED_DB = 40;

/** The budget is a share of the network's cost in int8. It is less where only a detector's boxes stand to gain. */
export const BUDGET_SHARES = { unfaithful: 1, boxes: 0.4 };

/** And the MACs of a tenth of a millisecond. */
const BUDGET_MACS = 1e8;

/** Far from faithful, errors saturate, and the prediction runs ahead of them by any factor. */
const MOST_OVERESTIMATE = 32;

const MOST_TRIES = 4;

/** A dearer try has to be this much better. */
const LEAST_GAIN_DB = 1;

export interface Attempt extends Quantised {
  widening: Widening;
  verdicts: Verdict[];
  quantiser: Quantiser;
  widener: Widener;
}

export function snrOf({ verdicts }: Pick<Attempt, 'verdicts'>): number {
  return toDecibels(worstOf(verdicts).ratio);
}

export function attempt(
  quantiser: Quantiser,
  widener: Widener,
  widening: Widening,
  judge: Judge,
  task?: string,
): Attempt {
  const quantised = quantiser.quantise(widening.precision);
  checkGraph(quantised.graph);
  const verdicts = judge.judge(quantised.graph, task);
  return { ...quantised, widening, verdicts, quantiser, widener };
}

/** `first` has failed. The quantiser and the widener may be for another form of its network. */
export function widenUntilFaithful(
  first: Attempt,
  quantiser: Quantiser,
  widener: Widener,
  judge: Judge,
  budgetShare: number,
): Attempt {
  const budget = budgetShare * widener.int8Cost + BUDGET_MACS;
  // The prediction is a sum over all outputs and a verdict is the worst one, so each try corrects the next.
  const overestimate = clampTo(first.widening.noise / worstOf(first.verdicts).ratio || 1, {
    min: 1,
    max: MOST_OVERESTIMATE,
  });
  let [allowed, wanted] = [overestimate * fromDecibels(POOR_DB + MARGIN_DB), fromDecibels(WANTED_DB)];
  const tries = [first];
  while (tries.length === 1 || (tries.length <= MOST_TRIES && snrOf(tries.at(-1)!) < FAITHFUL_DB)) {
    const widening = widener.plan(allowed, Math.min(allowed, wanted), budget);
    if (tries.length > 1 && isDeepStrictEqual(widening.precision, tries.at(-1)!.widening.precision)) break;
    const next = attempt(quantiser, widener, widening, judge, `Trying more precision (${tries.length})`);
    tries.push(next);

    const noiseFor = (decibels: number): number =>
      widening.noise * fromDecibels(Math.max(decibels - snrOf(next), 0) + MARGIN_DB);
    wanted = Math.min(wanted, noiseFor(FAITHFUL_DB));
    if (isPoor(next)) allowed = Math.min(allowed, noiseFor(POOR_DB));
  }
  const isBetter = (next: Attempt, best: Attempt): boolean =>
    snrOf(next) >= snrOf(best) + LEAST_GAIN_DB || (isPoor(best) && !isPoor(next));
  return tries.reduce((best, next) => (isBetter(next, best) ? next : best));
}

function isPoor({ verdicts }: Attempt): boolean {
  return verdicts.some((verdict) => verdict.isPoor);
}
