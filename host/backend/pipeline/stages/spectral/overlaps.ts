/** The overlap-and-add of hw-design/hls/zyn/spectral.h: what becomes of each position of each tile's result. */
import type { Pair, Window } from '../../../../graph/graph.js';
import type { MapShape } from '../../../../graph/shape.js';
import { FFT_SIZE, outputAlong } from '../../../../graph/spectral/bins.js';
import { tabulate, Trace, type Process, type Stream, type Table } from '../../hardware.js';
import { blockRams } from '../../resources.js';
import { LATENCIES } from '../latencies.js';
import type { Part } from '../parts.js';

const FLAG_BITS = 3;
const OUTPUT_ARGUMENT = 2;

interface Overlap {
  addsEarlier: boolean;
  isKept: boolean;
  isFinished: boolean;
  /** Where a pixel's sums wait for the next tile. */
  slot: number;
}

export class OverlapPlan {
  /** The output pixels, as they are finished. */
  readonly order: number[] = [];
  readonly overlaps: Overlap[];
  private slots = 0;

  /** `corners` are those of the tiles. */
  constructor(window: Window, { height, width }: MapShape, corners: Pair[]) {
    const pixels = corners.flatMap(([top, left]) =>
      tabulate(FFT_SIZE ** 2, (place) => {
        const row = outputAlong(window, 0, top + Math.floor(place / FFT_SIZE), height);
        const column = outputAlong(window, 1, left + (place % FFT_SIZE), width);
        return row < 0 || column < 0 ? undefined : row * width + column;
      }),
    );
    const lastVisits = new Map(pixels.map((pixel, position) => [pixel, position]));
    const slotOf = new Map<number, number>();
    const free: number[] = [];
    this.overlaps = pixels.map((pixel, position) => {
      if (pixel === undefined) return { addsEarlier: false, isKept: false, isFinished: false, slot: 0 };
      const [addsEarlier, isFinished] = [slotOf.has(pixel), lastVisits.get(pixel) === position];
      if (!addsEarlier && !isFinished) slotOf.set(pixel, free.pop() ?? this.slots++);
      if (addsEarlier && isFinished) free.push(slotOf.get(pixel)!);
      if (isFinished) this.order.push(pixel);
      return { addsEarlier, isKept: !isFinished, isFinished, slot: slotOf.get(pixel) ?? 0 };
    });
  }

  build(name: string, input: Stream, output: Stream, lanes: number): Part {
    const { overlaps } = this;
    const slices = input.items / overlaps.length;
    const words = Math.max(1, this.slots) * slices;
    const table: Table = {
      name: 'overlaps',
      access: 'entry',
      type: 'Overlap',
      dimensions: [overlaps.length],
      entries: () =>
        overlaps.map(({ addsEarlier, isKept, isFinished, slot }) => [
          ...[addsEarlier, isKept, isFinished].map(Number),
          slot * slices,
        ]),
    };
    const trace = (): Trace => {
      const events = new Trace();
      for (let step = 0; step < input.items; step++) {
        events.add(step, 0);
        if (overlaps[Math.floor(step / slices)].isFinished) events.add(step, OUTPUT_ARGUMENT);
      }
      return events;
    };
    const process: Process = {
      name,
      template: 'addOverlaps',
      constants: { kLanes: lanes, kSlices: slices, kPositions: overlaps.length, kWords: words },
      arguments: [{ reads: input }, { table }, { writes: output }],
      steps: input.items,
      latency: LATENCIES.table + LATENCIES.accumulate,
      trace,
    };
    const kept = overlaps.filter(({ isKept }) => isKept).length;
    return {
      processes: [process],
      bram:
        blockRams(words, input.bits) + blockRams(overlaps.length, FLAG_BITS + Math.ceil(Math.log2(words))),
      memoryAccesses: (2 * kept * slices * input.bits) / 8,
    };
  }
}
