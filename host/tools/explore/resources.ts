/** What an engine takes of a chip, without running Yosys. The constants follow its counts. */
import type { Board } from '../../../hw-design/interface/boards.js';
import type { Resources } from '../../../hw-design/interface/capacity.js';
import {
  activationBanks,
  activationWords,
  WEIGHT_ROW_WORDS,
  weightRows,
  type Engine,
} from '../../../hw-design/interface/engines.js';

export type Footprint = Pick<Resources, 'dsp' | 'bram36' | 'lut'>;

export const FOOTPRINT_NAMES = ['dsp', 'bram36', 'lut'] as const;

const DSP = { perPixel: 128, perOutputPixel: 48 };
/** The fixed ones are the counters, the zero marks and the gate unit's tables. */
const BRAM = { tablesPerOutputPixel: 16, fixed: 8 };

/** An 18 Kb block holds two 9-bit lanes at this depth, and a 128-bit word takes 15 lanes. */
const HALF_BLOCK = { depth: 1024, lanes: 2 };
const LANES_PER_WORD = 15;

/** Fitted to four engines only. On the UltraScale+, Yosys leaves the DSP slices' adders in LUTs. */
const LUT = {
  fixed: 24_400,
  perPixel: { xcup: 7_800, xc7: 5_100 },
  perOutputPixel: 8_800,
  perPixelAndBank: 64,
  perBankWriter: 43,
};

function bankBlocks(depth: number, isTrueDualPort: boolean): number {
  // With only one port that writes, a block can also be half as deep and twice as wide.
  const isWide = !isTrueDualPort && depth <= HALF_BLOCK.depth / 2;
  const lanes = Math.ceil(depth / HALF_BLOCK.depth) * LANES_PER_WORD;
  return Math.ceil(lanes / (HALF_BLOCK.lanes * (isWide ? 2 : 1))) / 2;
}

export function footprintOf(engine: Engine, { family }: Board): Footprint {
  const { pixels, outputPixels, readPorts } = engine;
  const banks = activationBanks(engine);
  const buffers =
    banks * bankBlocks(activationWords(engine) / banks, true) +
    WEIGHT_ROW_WORDS * bankBlocks(weightRows(engine), false);
  const bankWriters = banks * (outputPixels + readPorts) + WEIGHT_ROW_WORDS * readPorts;
  return {
    dsp: DSP.perPixel * pixels + DSP.perOutputPixel * outputPixels,
    bram36: buffers + BRAM.tablesPerOutputPixel * outputPixels + BRAM.fixed,
    lut:
      LUT.fixed +
      LUT.perPixel[family] * pixels +
      LUT.perOutputPixel * outputPixels +
      LUT.perPixelAndBank * pixels * banks +
      LUT.perBankWriter * bankWriters,
  };
}
