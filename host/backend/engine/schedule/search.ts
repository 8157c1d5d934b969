/**
 * Chooses the groups, their tilings, and which storages stay whole on chip.
 *
 * This is a shortest path over the cuts between layers. What matters of the past at a cut is which of the
 * storages that cross it are on chip, and only the few cheapest such states are followed, with those
 * that hold less than any cheaper one.
 */
import type { Platform } from '../../../../hw-design/interface/platform.js';
import type { Enabled } from '../../../package/optimisations.js';
import { inputsOf, madeWeightsOf, type EngineLayer, type Storage } from '../layer.js';
import type { Estimate } from './cost.js';
import { formGroup, isInner, slotWords, type Group, type Lifetimes } from './group.js';
import { overlapsOf, wordsSaved, type Overlap } from './overlap.js';
import { measureTiles, type Tiling } from './tiles.js';
import { TilingSearch } from './tilings.js';

const STATES_FOLLOWED = 4;
/** A dearer state is followed if it holds at most this share of what the leanest before it does. */
const LEANER_SHARE = 3 / 4;
const LONGEST_GROUP = 8;
/** Storages below this share of the buffer are not worth running in strips for. */
const LARGE_SHARE = 1 / 8;

export interface Step {
  group: Group;
  tiling: Tiling;
  estimate: Estimate;
  overlap?: Overlap;
}

/** With the figures of all its tiles. */
export type MeasuredStep = Step & ReturnType<typeof measureTiles>;

export interface SearchSettings {
  platform: Platform;
  enabled: Enabled;
  /** Words of the activation buffer to plan with. */
  capacity: number;
  /** The most of them that may hold whole storages. */
  residentLimit: number;
  /** Whether outputs may overlap inputs. */
  overlaps: boolean;
}

interface State {
  cycles: number;
  resident: Storage[];
  step?: Step;
  previous?: State;
}

/**
 * The cheapest states may all keep a tensor that a later layer has no room beside, such as a U-Net's skip connection.
 * Having nothing on chip is never a dead end, and holds the least.
 */
function worthFollowing(states: State[]): State[] {
  let leastWords = Infinity;
  return states
    .sort((a, b) => a.cycles - b.cycles)
    .filter(({ resident }, rank) => {
      const words = resident.reduce((sum, storage) => sum + storage.words, 0);
      const isFollowed = rank < STATES_FOLLOWED || words <= LEANER_SHARE * leastWords;
      if (isFollowed) leastWords = Math.min(leastWords, words);
      return isFollowed;
    });
}

function runsAlone({ splitsSums, region }: EngineLayer): boolean {
  return splitsSums || region !== undefined;
}

export class ScheduleSearch {
  private readonly searches = new Map<string, TilingSearch | undefined>();
  private readonly overlaps: Overlap[][] = [];
  private readonly numbers: Map<Storage, number>;

  constructor(
    private readonly layers: readonly EngineLayer[],
    private readonly lifetimes: Lifetimes,
  ) {
    this.numbers = new Map([...lifetimes.keys()].map((storage, index) => [storage, index]));
  }

  /** An estimate looks at a few tiles only. If another needs more memory, the search is repeated knowing so. */
  run(settings: SearchSettings): MeasuredStep[] | undefined {
    for (;;) {
      const steps = this.cheapestPath(settings)?.map((step) => ({
        ...step,
        ...measureTiles(step.group, step.tiling, settings.platform.engine),
      }));
      let underestimated = false;
      for (const { group, estimate, sizes, tiles } of steps ?? []) {
        const words = slotWords(group, sizes, tiles > 1);
        underestimated ||= words > estimate.words;
        estimate.words = Math.max(estimate.words, words);
      }
      if (!underestimated) return steps;
    }
  }

  private cheapestPath(settings: SearchSettings): Step[] | undefined {
    const states = Array.from({ length: this.layers.length + 1 }, () => new Map<string, State>());
    states[0].set('', { cycles: 0, resident: [] });

    for (let first = 0; first < this.layers.length; first++) {
      const followed = worthFollowing([...states[first].values()]);
      for (const last of this.groupEnds(first, settings)) {
        for (const next of followed.flatMap((state) => this.successors(state, first, last, settings))) {
          const key = this.keyOf(next.resident);
          if (next.cycles < (states[last + 1].get(key)?.cycles ?? Infinity)) states[last + 1].set(key, next);
        }
      }
    }

    const steps: Step[] = [];
    const end = states[this.layers.length].get('');
    for (let state = end; state?.step; state = state.previous) steps.push(state.step);
    return end && steps.reverse();
  }

  private keyOf(storages: readonly Storage[]): string {
    return storages
      .map((storage) => this.numbers.get(storage)!)
      .sort((a, b) => a - b)
      .join();
  }

  private touchedBy(first: number, last: number): Set<Storage> {
    const views = this.layers.slice(first, last + 1).flatMap((layer) => [...inputsOf(layer), layer.output]);
    return new Set(views.map((view) => view.storage));
  }

  private groupEnds(first: number, { enabled, capacity }: SearchSettings): number[] {
    const ends = [first];
    if (!enabled['strip-fusion'] || runsAlone(this.layers[first])) return ends;
    for (let last = first + 1; last < Math.min(this.layers.length, first + LONGEST_GROUP); last++) {
      if (runsAlone(this.layers[last])) break;
      // Weights have to be whole before the first strip that uses them.
      const weights = madeWeightsOf(this.layers[last]);
      if (weights && this.lifetimes.get(weights)!.first >= first) break;
      const inner = [...this.touchedBy(first, last)].filter((storage) =>
        isInner(storage, this.lifetimes, first, last),
      );
      if (inner.some((storage) => storage.words > LARGE_SHARE * capacity)) ends.push(last);
    }
    return ends;
  }

  private successors(state: State, first: number, last: number, settings: SearchSettings): State[] {
    const touched = this.touchedBy(first, last);
    const made = [...touched].filter(
      (storage) =>
        (!storage.inDdr || storage.mayStayOnChip) &&
        this.lifetimes.get(storage)!.first >= first &&
        !isInner(storage, this.lifetimes, first, last),
    );
    made.sort((a, b) => a.words - b.words);

    // The smallest 0, 1, 2... of the storages that the group makes stay on chip.
    return Array.from({ length: made.length + 1 }, (_, count) => [
      ...state.resident,
      ...made.slice(0, count),
    ]).flatMap((resident) => {
      const apart = resident.reduce((sum, storage) => sum + storage.words, 0);
      const overlap =
        first === last && settings.overlaps
          ? this.overlapFor(first, resident, apart > settings.residentLimit)
          : undefined;
      const residentWords = apart - (overlap ? wordsSaved(overlap, this.layers[first].output.storage) : 0);
      if (residentWords > settings.residentLimit) return [];

      const search = this.searchFor(
        first,
        last,
        resident.filter((storage) => touched.has(storage)),
        settings,
      );
      const best = search?.bestWithin(settings.capacity - residentWords);
      if (!search || !best) return [];
      return {
        cycles: state.cycles + best.cycles,
        resident: resident.filter((storage) => this.lifetimes.get(storage)!.last > last),
        step: { group: search.group, tiling: best.tiling, estimate: best, overlap },
        previous: state,
      };
    });
  }

  /** A lead makes blocks harder to place, so one is taken only where the layer would not fit without. */
  private overlapFor(index: number, resident: readonly Storage[], isNeeded: boolean): Overlap | undefined {
    const layer = this.layers[index];
    if (![...this.touchedBy(index, index)].every((storage) => resident.includes(storage))) return undefined;
    this.overlaps[index] ??= overlapsOf(layer).filter(
      ({ storage }) => this.lifetimes.get(storage)!.last === index,
    );
    return this.overlaps[index].find(({ lead }) => lead === 0 || isNeeded);
  }

  private searchFor(
    first: number,
    last: number,
    resident: Storage[],
    { platform, enabled }: SearchSettings,
  ): TilingSearch | undefined {
    const key = `${first}-${last}:${this.keyOf(resident)}`;
    if (!this.searches.has(key)) {
      const group = formGroup(this.layers, first, last, this.lifetimes, new Set(resident));
      this.searches.set(key, group && new TilingSearch(group, platform, !enabled['tile-search']));
    }
    return this.searches.get(key);
  }
}
