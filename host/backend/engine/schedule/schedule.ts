/** Searches for a schedule, and gives everything in it an address on chip or in DDR. */
import { activationWords, WORD_BYTES, type Engine } from '../../../../hw-design/interface/engines.js';
import type { Platform } from '../../../../hw-design/interface/platform.js';
import { assignOffsets, type Allocation } from '../../../base/allocate.js';
import { ZynapseError } from '../../../base/errors.js';
import type { Enabled } from '../../../package/optimisations.js';
import { madeWeightsOf, type EngineLayer, type Storage } from '../layer.js';
import { isSolo, splitAtSolos, viewsOf, type Solo, type Task } from '../task.js';
import { lifetimesOf, type Slot } from './group.js';
import { ScheduleSearch, type MeasuredStep, type Step } from './search.js';

/** Storages in DDR start on a burst. */
const DDR_ALIGNMENT_WORDS = 16;

/** Where a schedule does not fit after all, through fragmentation, a more modest one is made. */
const ATTEMPTS = [true, false].flatMap((keepsOnChip) =>
  [1, 0.95, 0.9, 0.8, 0.7].flatMap((share) =>
    (keepsOnChip ? [true, false] : [false]).map((overlaps) => ({ keepsOnChip, share, overlaps })),
  ),
);

export interface Schedule {
  steps: (Step | Solo)[];
  /** Word addresses on chip. A slot with two uses them in turn. */
  slotAddresses: Map<Slot, number[]>;
  /** Byte offsets in the segment's scratch memory. */
  scratchOffsets: Map<Storage, number>;
  scratchBytes: number;
}

type OnChip = Pick<Schedule, 'steps' | 'slotAddresses'>;

export function scheduleTasks(tasks: readonly Task[], platform: Platform, enabled: Enabled): Schedule {
  const pieces = splitAtSolos(tasks).map((piece): OnChip =>
    isSolo(piece) ? { steps: [piece], slotAddresses: new Map() } : scheduleLayers(piece, platform, enabled),
  );
  const steps = pieces.flatMap((piece) => piece.steps);
  const slotAddresses = new Map(pieces.flatMap((piece) => [...piece.slotAddresses]));
  return { steps, slotAddresses, ...placeInScratch(steps) };
}

function scheduleLayers(layers: readonly EngineLayer[], platform: Platform, enabled: Enabled): OnChip {
  const search = new ScheduleSearch(layers, lifetimesOf(layers));
  for (const { keepsOnChip, share, overlaps } of ATTEMPTS) {
    if ((keepsOnChip && !enabled['on-chip']) || (overlaps && !enabled['in-place'])) continue;
    const capacity = Math.floor(activationWords(platform.engine) * share);
    const steps = search.run({
      platform,
      enabled,
      capacity,
      residentLimit: keepsOnChip ? capacity : 0,
      overlaps,
    });
    const slotAddresses = steps && placeOnChip(steps, platform.engine);
    if (steps && slotAddresses) return { steps, slotAddresses };
  }
  throw new ZynapseError(
    `A layer does not fit the ${platform.engine.activationKiB} KiB activation buffer of engine ${platform.engine.name}, ` +
      'however it is tiled. Choose a larger engine with --engine.',
  );
}

function lastLayer({ group }: Step): number {
  return group.first + group.stages.length - 1;
}

function placeOnChip(steps: MeasuredStep[], engine: Engine): Map<Slot, number[]> | undefined {
  const residents = new Map<Storage, Allocation>();
  const blocks = new Map<Slot, Allocation[]>();

  for (const step of steps) {
    const { group, overlap, sizes, tiles } = step;
    const [first, last] = [group.first, lastLayer(step)];

    for (const slot of group.slots) {
      const words = sizes.get(slot) ?? 0;
      if (slot.role === 'resident') {
        const block = residents.get(slot.storage) ?? { size: slot.storage.words, first, last, offset: 0 };
        block.last = last;
        if (overlap && slot === group.stages[0].output)
          block.under = { block: residents.get(overlap.storage)!, lead: overlap.lead };
        residents.set(slot.storage, block);
        blocks.set(slot, [block]);
      } else if (slot.role === 'inner') {
        blocks.set(slot, [{ size: words, first: first + slot.first, last: first + slot.last, offset: 0 }]);
      } else {
        const wanted = slot.role === 'loaded' ? { first: first - 1, last } : { first, last: last + 1 };
        blocks.set(
          slot,
          Array.from({ length: Math.min(tiles, 2) }, () => ({ size: words, first, last, wanted, offset: 0 })),
        );
      }
    }
  }

  if (!assignOffsets([...new Set([...blocks.values()].flat())], activationWords(engine))) return undefined;
  return new Map([...blocks].map(([slot, copies]) => [slot, copies.map((block) => block.offset)]));
}

/** The storages that a step has in DDR. */
export function storagesInDdr(step: Step | Solo): Storage[] {
  if (isSolo(step)) return viewsOf(step).map((view) => view.storage);
  const { stages, slots } = step.group;
  const moved = slots.filter(({ role }) => role === 'loaded' || role === 'stored');
  return [...stages.flatMap(({ layer }) => madeWeightsOf(layer) ?? []), ...moved.map((slot) => slot.storage)];
}

function placeInScratch(steps: Schedule['steps']): Pick<Schedule, 'scratchOffsets' | 'scratchBytes'> {
  const blocks = new Map<Storage, Allocation>();
  steps.forEach((step, index) => {
    for (const storage of storagesInDdr(step).filter(({ tensor }) => tensor === undefined)) {
      const words = Math.ceil(storage.words / DDR_ALIGNMENT_WORDS) * DDR_ALIGNMENT_WORDS;
      blocks.set(storage, {
        size: words,
        first: blocks.get(storage)?.first ?? index,
        last: index,
        offset: 0,
      });
    }
  });
  assignOffsets([...blocks.values()]);
  return {
    scratchOffsets: new Map([...blocks].map(([storage, block]) => [storage, block.offset * WORD_BYTES])),
    scratchBytes: Math.max(0, ...[...blocks.values()].map((block) => block.offset + block.size)) * WORD_BYTES,
  };
}
