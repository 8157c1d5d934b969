/** A group is one layer, or several that run strip by strip so that the tensors between them stay on chip. */
import { length, overlap } from '../../../base/range.js';
import { inputsOf, type EngineLayer, type Storage, type View } from '../layer.js';
import { planeRange } from './box.js';

/** Indices of the first layer that writes a storage and the last that touches it. */
export type Lifetimes = Map<Storage, { first: number; last: number }>;

/**
 * Where a group keeps its piece of a storage.
 *
 * - `resident`: the whole storage is on chip.
 * - `loaded` and `stored`: it is in DDR, and each tile's piece is copied.
 * - `inner`: it exists only a piece at a time.
 */
export interface Slot {
  storage: Storage;
  role: 'resident' | 'loaded' | 'stored' | 'inner';
  /** It is needed after the group, so all of it has to be made. */
  escapes: boolean;
  /** The first and last stage that touch it. */
  first: number;
  last: number;
}

export interface GroupMember {
  layer: EngineLayer;
  input: Slot;
  residual?: Slot;
  output: Slot;
}

export interface Group {
  /** Index of its first layer. */
  first: number;
  stages: GroupMember[];
  slots: Slot[];
}

export function lifetimesOf(layers: readonly EngineLayer[]): Lifetimes {
  const lifetimes: Lifetimes = new Map();
  layers.forEach((layer, index) => {
    for (const { storage } of inputsOf(layer))
      lifetimes.set(storage, { first: lifetimes.get(storage)?.first ?? -1, last: index });
    const { storage } = layer.output;
    lifetimes.set(storage, { first: lifetimes.get(storage)?.first ?? index, last: index });
  });
  return lifetimes;
}

export function isInner(storage: Storage, lifetimes: Lifetimes, first: number, last: number): boolean {
  const life = lifetimes.get(storage)!;
  return !storage.inDdr && life.first >= first && life.last <= last;
}

/** Undefined if a layer would need one piece that is partly in DDR and partly made by the group. */
export function formGroup(
  layers: readonly EngineLayer[],
  first: number,
  last: number,
  lifetimes: Lifetimes,
  resident: ReadonlySet<Storage>,
): Group | undefined {
  const group: Group = { first, stages: [], slots: [] };

  const slotFor = (storage: Storage, role: Slot['role'], shared = true): Slot => {
    const stage = group.stages.length;
    let slot = group.slots.find((other) => shared && other.storage === storage && other.role === role);
    if (!slot) {
      slot = { storage, role, escapes: !isInner(storage, lifetimes, first, last), first: stage, last: stage };
      group.slots.push(slot);
    }
    slot.last = stage;
    return slot;
  };

  const madeSlot = (storage: Storage): Slot => {
    if (resident.has(storage)) return slotFor(storage, 'resident');
    return slotFor(storage, isInner(storage, lifetimes, first, last) ? 'inner' : 'stored');
  };

  const readSlot = (view: View, shared: boolean): Slot | undefined => {
    let planesMade = 0;
    for (const { layer } of group.stages) {
      if (layer.output.storage === view.storage)
        planesMade += Math.max(0, length(overlap(planeRange(layer.output), planeRange(view))));
    }
    if (resident.has(view.storage) || planesMade === view.planes) return madeSlot(view.storage);
    return planesMade === 0 ? slotFor(view.storage, 'loaded', shared) : undefined;
  };

  for (const layer of layers.slice(first, last + 1)) {
    const input = readSlot(layer.input, true);
    // A single layer may be tiled along its rows, and a residual's rows must then be as long as the output's.
    const residual = layer.residual && readSlot(layer.residual, first !== last);
    if (!input || (layer.residual && !residual)) return undefined;
    group.stages.push({ layer, input, residual, output: madeSlot(layer.output.storage) });
  }
  return group;
}

/** Words that the slots take at once, given each one's size. Those that the DMA touches come in pairs. */
export function slotWords(group: Group, sizes: ReadonlyMap<Slot, number>, doubled: boolean): number {
  const atStage = group.stages.map(() => 0);
  for (const [slot, words] of sizes) {
    if (slot.role === 'resident') continue;
    atStage.forEach((_, stage) => {
      if (slot.role !== 'inner') atStage[stage] += doubled ? 2 * words : words;
      else if (stage >= slot.first && stage <= slot.last) atStage[stage] += words;
    });
  }
  return Math.max(...atStage);
}
