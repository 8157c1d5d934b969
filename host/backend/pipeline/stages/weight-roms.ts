/** The ROMs that `weightAt` of hw-design/hls/zyn/stage.h reads: one for each output lane, or more if it is too wide. */
import { tabulate, WIDEST_WORD_BITS, type Process, type Table } from '../hardware.js';
import { blockRams } from '../resources.js';
import type { WeightFormat } from './requantise.js';

export interface WeightRoms {
  table: Table;
  constants: Process['constants'];
  bram: number;
  /** What one step reads. */
  bytes: number;
}

/** In each of `steps`, each of `lanes` takes `terms` weights. */
export function weightRoms(
  { lanes, steps, terms }: Record<'lanes' | 'steps' | 'terms', number>,
  { type, bits }: WeightFormat,
  weightAt: (step: number, lane: number, term: number) => number,
): WeightRoms {
  const romsALane = Math.ceil((terms * bits) / WIDEST_WORD_BITS);
  const width = Math.ceil(terms / romsALane);
  const roms = lanes * romsALane;
  const entryAt = (index: number): number => {
    const [rom, step] = [Math.floor(index / (steps * width)), Math.floor(index / width) % steps];
    const term = (rom % romsALane) * width + (index % width);
    return term < terms ? weightAt(step, Math.floor(rom / romsALane), term) : 0;
  };
  return {
    table: {
      name: 'weights',
      access: 'lanes',
      type,
      dimensions: [roms, steps, width],
      entries: () => tabulate(roms * steps * width, entryAt),
    },
    constants: { kRomsALane: romsALane, kRomWeights: width },
    bram: roms * blockRams(steps, width * bits),
    bytes: (lanes * terms * bits) / 8,
  };
}
