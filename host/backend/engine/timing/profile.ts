import type { Platform } from '../../../../hw-design/interface/platform.js';
import { PROFILE_COUNTERS } from '../../../../hw-design/interface/registers.js';
import {
  isTransfer,
  movedWords,
  Queue,
  queueOf,
  QUEUES,
  type Command,
} from '../../../package/fabric/descriptor.js';
import { commandCycles } from './compute-cycles.js';
import type { Timeline } from './timeline.js';

export type Counters = Record<keyof typeof PROFILE_COUNTERS, number>;

const STALLS = [
  [Queue.weights, 'weightStall'],
  [Queue.inputs, 'inputStall'],
  [Queue.stores, 'storeStall'],
] as const;

export function cyclesIn(counters: Counters): number {
  const { busy, outputStall, overhead, weightStall, inputStall, storeStall, fetchStall } = counters;
  return busy + outputStall + overhead + weightStall + inputStall + storeStall + fetchStall;
}

/** What the engine's per-layer counters should read after a chain that ends, by layer. Gated inputs depend on the data, and are left at 0. */
export function predictProfile(
  commands: readonly Command[],
  timeline: Timeline,
  platform: Platform,
): Map<number, Counters> {
  const profile = new Map<number, Counters>();
  const countersOf = (layer: number): Counters => {
    const counters =
      profile.get(layer) ??
      (Object.fromEntries(Object.keys(PROFILE_COUNTERS).map((name) => [name, 0])) as Counters);
    profile.set(layer, counters);
    return counters;
  };

  const ends: number[][] = QUEUES.map(() => []);
  let now = 0;
  let lastLayer = 0;
  const spendUntil = (time: number, counter: keyof Counters): void => {
    const until = Math.max(now, Math.round(time));
    countersOf(lastLayer)[counter] += until - now;
    now = until;
  };

  commands.forEach((command, index) => {
    const span = timeline.spans[index];
    ends[queueOf(command)].push(span.end);
    if (isTransfer(command)) {
      countersOf(command.layer)[command.opcode === 'store' ? 'wordsWritten' : 'wordsRead'] +=
        movedWords(command);
      return;
    }
    lastLayer = command.layer;
    spendUntil(span.fetched, 'fetchStall');
    for (const [queue, stall] of STALLS) spendUntil(ends[queue][command.after[queue] - 1] ?? 0, stall);
    const { busy, outputStall } = commandCycles(command, platform);
    spendUntil(now + busy, 'busy');
    spendUntil(now + outputStall, 'outputStall');
    spendUntil(span.end, 'overhead');
  });
  spendUntil(timeline.cycles, 'storeStall');
  return profile;
}
