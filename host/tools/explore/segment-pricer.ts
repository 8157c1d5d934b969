/**
 * Prices a segment with the scheduler's cost model. A whole search for each engine would take minutes, so
 * engines share the decisions that their differences touch least:
 *
 * - groups, and what stays on chip, are searched for each activation buffer at the smallest and the largest
 *   weight buffer;
 * - tiles, and the cheaper of those two groupings, are chosen once for each pair of buffers;
 * - only the cost of that schedule is worked out for each engine.
 *
 * Shared decisions are made for the widest array, to which traffic matters most.
 */
import { activationWords, type Engine } from '../../../hw-design/interface/engines.js';
import type { Platform } from '../../../hw-design/interface/platform.js';
import type { EngineLayer, Storage } from '../../backend/engine/layer.js';
import { estimate } from '../../backend/engine/schedule/cost.js';
import { lifetimesOf } from '../../backend/engine/schedule/group.js';
import { ScheduleSearch, type Step } from '../../backend/engine/schedule/search.js';
import { TilingSearch } from '../../backend/engine/schedule/tilings.js';
import { allBut } from '../../package/optimisations.js';
import { remembered } from './remembered.js';

export type Setting = Omit<Platform, 'engine'>;

/** Words of the activation buffer that hold whole tensors during each step. */
function residentWords(steps: Step[]): number[] {
  const lives = new Map<Storage, { first: number; last: number }>();
  steps.forEach(({ group }, index) => {
    for (const { storage } of group.slots.filter((slot) => slot.role === 'resident'))
      lives.set(storage, { first: lives.get(storage)?.first ?? index, last: index });
  });
  const words = steps.map(() => 0);
  for (const [storage, { first, last }] of lives)
    for (let index = first; index <= last; index++) words[index] += storage.words;
  return words;
}

function cyclesOf(steps: Step[], platform: Platform): number {
  return steps.reduce((sum, { group, tiling }) => sum + estimate(group, tiling, platform).cycles, 0);
}

function retiled(steps: Step[], platform: Platform): Step[] {
  const taken = residentWords(steps);
  return steps.map((step, index) => {
    const room = Math.max(step.estimate.words, activationWords(platform.engine) - taken[index]);
    const best = new TilingSearch(step.group, platform, false).bestWithin(room);
    return { ...step, tiling: best?.tiling ?? step.tiling };
  });
}

export class SegmentPricer {
  private readonly widest: Engine;
  /** By the size of the weight buffer. Each keeps its estimates from one activation buffer to the next. */
  private readonly searches = new Map<number, ScheduleSearch>();
  private readonly groupings = new Map<string, Step[] | undefined>();
  private readonly schedules = new Map<string, Step[] | undefined>();

  /** All of `engines` lower the segment to these layers. */
  constructor(
    layers: EngineLayer[],
    engines: Engine[],
    private readonly setting: Setting,
  ) {
    [this.widest] = engines.toSorted((a, b) => b.pixels - a.pixels || b.outputPixels - a.outputPixels);
    const sizes = engines.map((engine) => engine.weightKiB);
    for (const weightKiB of [Math.min(...sizes), Math.max(...sizes)])
      this.searches.set(weightKiB, new ScheduleSearch(layers, lifetimesOf(layers)));
  }

  cycles(engine: Engine): number {
    const { activationKiB, weightKiB } = engine;
    const steps = remembered(this.schedules, `${activationKiB} ${weightKiB}`, () =>
      this.scheduleFor(activationKiB, weightKiB),
    );
    return steps ? cyclesOf(steps, { ...this.setting, engine }) : Infinity;
  }

  private widestWith(activationKiB: number, weightKiB: number): Platform {
    return { ...this.setting, engine: { ...this.widest, activationKiB, weightKiB } };
  }

  private groupingFor(activationKiB: number, weightKiB: number): Step[] | undefined {
    return remembered(this.groupings, `${activationKiB} ${weightKiB}`, () => {
      const platform = this.widestWith(activationKiB, weightKiB);
      const capacity = activationWords(platform.engine);
      const settings = { platform, enabled: allBut(), capacity, residentLimit: capacity, overlaps: true };
      return this.searches.get(weightKiB)!.run(settings);
    });
  }

  private scheduleFor(activationKiB: number, weightKiB: number): Step[] | undefined {
    if (this.searches.has(weightKiB)) return this.groupingFor(activationKiB, weightKiB);
    const platform = this.widestWith(activationKiB, weightKiB);
    const groupings = [...this.searches.keys()].map((size) => this.groupingFor(activationKiB, size));
    const schedules = groupings
      .filter((steps) => steps !== undefined)
      .map((steps) => retiled(steps, platform));
    return schedules.sort((a, b) => cyclesOf(a, platform) - cyclesOf(b, platform)).at(0);
  }
}
