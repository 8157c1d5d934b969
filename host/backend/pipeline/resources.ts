/** What memories and multipliers are assumed to take of a chip. */
import type { Board } from '../../../hw-design/interface/boards.js';

/** Up to here a memory or a FIFO takes one or two LUTs for each bit of its width, and no block RAM. */
export const DEEPEST_IN_LUTS = 64;

/** The depths and widths that a block of 18 Kb can have, with one port that writes and one that reads. */
const BLOCK_SHAPES = [
  [512, 36],
  [1024, 18],
  [2048, 9],
  [4096, 4],
  [8192, 2],
  [16384, 1],
];

export const BLOCK_BITS = 18 * 1024;

/** In blocks of 18 Kb. */
export function blockRams(depth: number, bits: number): number {
  if (depth <= DEEPEST_IN_LUTS) return 0;
  return Math.min(
    ...BLOCK_SHAPES.map(([words, width]) => Math.ceil(depth / words) * Math.ceil(bits / width)),
  );
}

/** The wider port of the multiplier in a DSP48E1 and a DSP48E2. The other has 18 bits. */
const WIDE_PORT_BITS: Record<Board['family'], number> = { xc7: 25, xcup: 27 };

/** For a sum times a multiplier of 32 bits, which is split over two slices. */
export function rescaleDsps(sumBits: number, { family }: Board): number {
  return sumBits <= WIDE_PORT_BITS[family] ? 2 : 4;
}
