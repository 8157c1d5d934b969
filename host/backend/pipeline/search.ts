/**
 * Chooses each stage's lanes. Balanced stages give the best throughput, but the latency also has the time to fill the
 * pipeline and the layers that cannot start before the end. So the stages are balanced on part of the DSP slices,
 * and the rest go wherever the timing model says that they save most.
 */
import { balance, totalOf, type Budget } from './balance.js';
import type { Variant } from './hardware.js';
import { widthOf, type Stage } from './stages/index.js';
import { Timeline } from './timing.js';

const BALANCED_SHARES = [0.9, 1, 0.8, 0.95, 0.65];
const SHARES_TRIED_AGAIN = 2;

/** A stage is tried at just below these shares of its cycles. */
const SPEED_UPS = [1, 0.85, 0.65, 0.4];

/** More hardware has to save this share of the latency. */
export const WORTHWHILE_GAIN = 0.002;

/** The events that one search may simulate. It then keeps the best so far, which no timer could do repeatably. */
const EVENT_ALLOWANCE = 1e8;

/** Prices in DSP slices: of a lane's logic, and of all block RAM as a share of all slices. */
const LANE_PRICE = 1 / 32;
const MEMORY_WEIGHT = 0.25;

export interface Choice {
  variants: Variant[];
  /** With unbounded FIFOs. */
  cycles: number;
}

interface Upgrade {
  stage: number;
  variant: Variant;
}

class Search {
  private eventsLeft = EVENT_ALLOWANCE;
  /** Each stage's variants, the cheapest first. */
  private readonly byPrice: Variant[][];

  constructor(
    stages: Stage[],
    private readonly budget: Budget,
  ) {
    this.byPrice = stages.map(({ variants }) =>
      variants.toSorted((a, b) => this.priceOf(a) - this.priceOf(b)),
    );
  }

  get isExhausted(): boolean {
    return this.eventsLeft <= 0;
  }

  improve(variants: Variant[]): Choice {
    let choice = this.timed(variants);
    while (!this.isExhausted) {
      const better = this.spend(choice);
      if (better === choice) break;
      choice = better;
    }
    return choice;
  }

  /** Rates every upgrade once, and takes them from the best down while they are still about as good. */
  private spend(start: Choice): Choice {
    const rated = this.upgradesOf(start)
      .map((upgrade) => ({ upgrade, worth: this.worthOf(start, upgrade).worth }))
      .filter(({ worth }) => worth > 0)
      .sort((a, b) => b.worth - a.worth);
    const enough = (rated[0]?.worth ?? 0) / 2;
    let choice = start;
    for (const { upgrade } of rated.filter(({ worth }) => worth >= enough)) {
      const { worth, upgraded } = this.worthOf(choice, upgrade);
      if (worth >= enough) choice = upgraded;
    }
    return choice;
  }

  private upgradesOf({ variants }: Choice): Upgrade[] {
    return variants.flatMap((present, stage) => {
      const room = this.roomFor(variants, stage);
      const faster = SPEED_UPS.map((share) =>
        this.byPrice[stage].find((variant) => variant.cycles < share * present.cycles && fits(variant, room)),
      );
      return [...new Set(faster)].flatMap((variant) => (variant ? [{ stage, variant }] : []));
    });
  }

  /** The cycles saved for each unit of price, or 0 if it does not fit or is not worthwhile. */
  private worthOf(choice: Choice, { stage, variant }: Upgrade): { worth: number; upgraded: Choice } {
    if (this.isExhausted || !fits(variant, this.roomFor(choice.variants, stage)))
      return { worth: 0, upgraded: choice };
    const upgraded = this.timed(choice.variants.with(stage, variant));
    const gain = choice.cycles - upgraded.cycles;
    const price = Math.max(LANE_PRICE, this.priceOf(variant) - this.priceOf(choice.variants[stage]));
    return { worth: gain >= WORTHWHILE_GAIN * choice.cycles ? gain / price : 0, upgraded };
  }

  private roomFor(variants: Variant[], stage: number): Budget {
    const others = totalOf(variants.toSpliced(stage, 1));
    return { dsp: this.budget.dsp - others.dsp, bram: this.budget.bram - others.bram };
  }

  private priceOf(variant: Variant): number {
    const memoryPrice = (MEMORY_WEIGHT * this.budget.dsp) / Math.max(1, this.budget.bram);
    return variant.dsp + variant.bram * memoryPrice + widthOf(variant) * LANE_PRICE;
  }

  private timed(variants: Variant[]): Choice {
    const timeline = new Timeline(variants.flatMap(({ processes }) => processes));
    this.eventsLeft -= timeline.events;
    return { variants, cycles: timeline.cycles() };
  }
}

function fits({ dsp, bram }: Variant, room: Budget): boolean {
  return dsp <= room.dsp && bram <= room.bram;
}

/** Undefined if nothing fits. `earlier` is the result of a search over fewer variants, and makes this one shorter. */
export function chooseVariants(stages: Stage[], budget: Budget, earlier?: Variant[]): Choice | undefined {
  const variants = stages.map((stage) => stage.variants);
  const search = new Search(stages, budget);
  const starts = new Set<string>();
  let best = earlier && totalOf(earlier).bram <= budget.bram ? search.improve(earlier) : undefined;
  for (const share of best ? BALANCED_SHARES.slice(0, SHARES_TRIED_AGAIN) : BALANCED_SHARES) {
    if (best && search.isExhausted && share < 1) continue;
    const balanced = balance(variants, { ...budget, dsp: Math.floor(share * budget.dsp) });
    const key = JSON.stringify(balanced?.map(({ lanes }) => lanes));
    if (!balanced || starts.has(key)) continue;
    starts.add(key);
    const choice = search.improve(balanced);
    if (!best || choice.cycles < best.cycles) best = choice;
  }
  return best;
}
