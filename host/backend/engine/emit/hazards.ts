/** Works out what each command has to wait for, from the memory that it reads and writes. */
import type { Range } from '../../../base/range.js';
import { QUEUES, type Queue } from '../../../package/fabric/descriptor.js';

/** For each queue, how many of its commands must have finished. */
type Counts = readonly number[];

const NOTHING: Counts = QUEUES.map(() => 0);

/** What is known of a stretch of memory from `start` up to the next stretch. */
interface Stretch {
  start: number;
  /** Before it holds its contents. */
  written: Counts;
  /** Before it may be overwritten. */
  released: Counts;
}

/** One address space. */
export class Space {
  private readonly stretches: Stretch[] = [{ start: 0, written: NOTHING, released: NOTHING }];

  /** Records an access by a queue's `count`th command, and adds what it must wait for to `after`. */
  access({ start, end }: Range, writes: boolean, queue: Queue, count: number, after: number[]): void {
    const first = this.cutAt(start);
    const touched = this.stretches.slice(first, this.cutAt(end));
    for (const stretch of touched) {
      (writes ? stretch.released : stretch.written).forEach(
        (needed, other) => (after[other] = Math.max(after[other], needed)),
      );
      stretch.released = stretch.released.with(queue, count);
    }
    if (!writes) return;
    const done = NOTHING.with(queue, count);
    this.stretches.splice(first, touched.length, { start, written: done, released: done });
  }

  /** The index of a stretch that starts exactly here. */
  private cutAt(address: number): number {
    let [low, high] = [0, this.stretches.length - 1];
    while (low < high) {
      const middle = Math.ceil((low + high) / 2);
      if (this.stretches[middle].start <= address) low = middle;
      else high = middle - 1;
    }
    if (this.stretches[low].start === address) return low;
    this.stretches.splice(low + 1, 0, { ...this.stretches[low], start: address });
    return low + 1;
  }
}

export interface Access {
  space: Space;
  range: Range;
  writes?: boolean;
  /** It also waits for commands of its own queue, whose bursts may still be on their way through other ports. */
  waitsForOwnQueue?: boolean;
}

/** Takes commands in an order in which they could run one at a time. */
export class Hazards {
  readonly given = QUEUES.map(() => 0);

  /** What the next command of `queue` must wait for. Its own queue starts them in order by itself. */
  next(queue: Queue, accesses: readonly Access[]): number[] {
    const after = [...NOTHING];
    this.given[queue]++;
    for (const { space, range, writes = false, waitsForOwnQueue } of accesses) {
      const own = after[queue];
      space.access(range, writes, queue, this.given[queue], after);
      if (!waitsForOwnQueue) after[queue] = own;
    }
    return after;
  }
}
