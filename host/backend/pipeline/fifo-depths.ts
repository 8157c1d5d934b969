/**
 * Sizes the FIFOs from the output backwards. Every process blocks on its streams in a fixed order, so depths that
 * do not deadlock in the timing model do not deadlock under any other timing.
 */
import type { Process, Stream } from './hardware.js';
import { Timeline, type Depths } from './timing.js';

/** What Vitis HLS gives a stream by default. It passes an item in every cycle. */
export const SHALLOWEST = 2;

/** A real step takes all its reads, or all its writes, at once. That needs one more place, and one is to spare. */
const SPARE_PLACES = 2;

/** The share of the latency with unbounded FIFOs that all bounds together may add. */
const TOLERANCE = 0.005;

/** The least depth from `SHALLOWEST` up that suffices. One that holds every item always does. */
export function leastDepth({ items }: Stream, suffices: (depth: number) => boolean): number {
  let tooShallow = SHALLOWEST - 1;
  let enough = SHALLOWEST;
  for (; enough < items && !suffices(enough); enough *= 4) tooShallow = enough;
  enough = Math.min(enough, Math.max(items, SHALLOWEST));
  while (enough - tooShallow > 1) {
    const middle = Math.floor((tooShallow + enough) / 2);
    if (suffices(middle)) enough = middle;
    else tooShallow = middle;
  }
  return enough;
}

export function chooseDepths(processes: Process[]): Depths {
  const timeline = new Timeline(processes);
  const unbounded = timeline.cycles();
  // What is sized first leaves the waiting to the rest, and a sum is several times as wide as its result.
  const isSums = ({ type }: Stream): number => Number(type.startsWith('Sums'));
  const streams = timeline.streams.toReversed().sort((a, b) => isSums(b) - isSums(a));
  const depths = new Map<string, number>();
  streams.forEach((stream, index) => {
    const limit = unbounded * (1 + (TOLERANCE * (index + 1)) / streams.length);
    const suffices = (depth: number): boolean => timeline.cycles(depths.set(stream.name, depth)) <= limit;
    depths.set(stream.name, leastDepth(stream, suffices));
  });
  return new Map([...depths].map(([name, depth]) => [name, depth + SPARE_PLACES]));
}
