/** What an engine takes of a chip, without running Yosys. The constants follow its counts. */
import type { Board } from '../../hw-design/interface/boards.js';
import type { Resources } from '../../hw-design/interface/capacity.js';
import {
  activationBanks,
  activationWords,
  arrayPlanes,
  WEIGHT_ROW_WORDS,
  weightRows,
  type Engine,
} from '../../hw-design/interface/engines.js';
import { hasOption, optionValue, type Switch } from '../../hw-design/interface/options.js';
import { blockWords } from '../package/fabric/compressed-blocks.js';

export type Footprint = Pick<Resources, 'dsp' | 'bram36' | 'lut'>;

export const FOOTPRINT_NAMES = ['dsp', 'bram36', 'lut'] as const;

const DSP = {
  single: { perLane: 128, perOutputPixel: 48 },
  doubled: { perLane: 64, perOutputPixel: 16 },
  vectorUnit: 32,
  lutLanesPerOutputPixel: 16,
};

/** The fixed ones are the counters and the zero marks. The pixel tables take one for each 4 bytes of a port. */
const BRAM = { tablesPerOutputPixel: 16, fixed: 5.5, gateUnit: 2.5 };

/** An 18 Kb block holds two 9-bit lanes at this depth, and a 128-bit word takes 15 lanes. */
const HALF_BLOCK = { depth: 1024, lanes: 2 };
const LANES_PER_WORD = 15;
const ULTRA_RAM = { depth: 4096, perWord: 2 };

/** Roughly, from Yosys's counts for each module. A lane is one pixel of one plane. */
const LUT = {
  shared: 8_000,
  perImage: 1_600,
  perPlane: 3_100,
  perPixel: 1_400,
  perPixelAndBank: 32,
  perLane: { xcup: 1_000, xc7: 2_800 },
  perLanePooling: 370,
  perOutputPixel: 4_900,
  perOutputPixelTables: 2_000,
  perOutputPixelCurves: 3_400,
  perBankWriter: 54,
  thirdTapPerPixel: 300,
  weightExpanders: 5_100,
  gateUnit: 4_100,
  vectorUnit: 12_000,
  perShifterLane: 10_000,
  lutLanes: { fixed: 1_700, withoutPairs: 1_200, perPixel: 9_800, perOutputPixel: 400 },
  zeroSkipping: 2_500,
  compression: { fixed: 2_400, perPort: 2_100 },
};

function bankBlocks(depth: number, isTrueDualPort: boolean): number {
  // With only one port that writes, a block can also be half as deep and twice as wide.
  const isWide = !isTrueDualPort && depth <= HALF_BLOCK.depth / 2;
  const lanes = Math.ceil(depth / HALF_BLOCK.depth) * LANES_PER_WORD;
  return Math.ceil(lanes / (HALF_BLOCK.lanes * (isWide ? 2 : 1))) / 2;
}

function bankUltraRams(depth: number): number {
  return Math.ceil(depth / ULTRA_RAM.depth) * ULTRA_RAM.perWord;
}

function lutLanesLuts(engine: Engine): number {
  const { fixed, withoutPairs, perPixel, perOutputPixel } = LUT.lutLanes;
  const forParameters = hasOption(engine, 'planePairs') ? 0 : withoutPairs;
  return fixed + forParameters + perPixel * engine.pixels + perOutputPixel * engine.outputPixels;
}

type WholeFootprint = Footprint & { uram: number };

/** The activation buffer and the compute unit, of which twins have two. */
function imageFootprint(engine: Engine, { family }: Board): WholeFootprint {
  const { pixels, outputPixels, readPorts } = engine;
  const has = (name: Switch): number => optionValue(engine, name);
  const [banks, planes] = [activationBanks(engine), arrayPlanes(engine)];
  const depth = activationWords(engine) / banks;
  const tables = outputPixels / (1 + has('sharedTables'));
  const slices = has('doubleClock') ? DSP.doubled : DSP.single;
  return {
    dsp:
      has('multipliers') * slices.perLane * pixels * planes +
      (slices.perOutputPixel + has('lutLanes') * DSP.lutLanesPerOutputPixel) * outputPixels +
      has('vectorUnit') * DSP.vectorUnit,
    bram36:
      (has('ultraRamActivations') ? 0 : banks * bankBlocks(depth, true)) +
      BRAM.tablesPerOutputPixel * tables +
      has('gateUnit') * BRAM.gateUnit,
    uram: has('ultraRamActivations') * banks * bankUltraRams(depth),
    lut:
      LUT.perImage +
      LUT.perPlane * planes +
      (LUT.perPixel + LUT.perPixelAndBank * banks + has('thirdTap') * LUT.thirdTapPerPixel) * pixels +
      (LUT.perLane[family] + (has('latePooling') ? 0 : LUT.perLanePooling)) * pixels * planes +
      LUT.perOutputPixel * outputPixels +
      (LUT.perOutputPixelTables + has('curves') * LUT.perOutputPixelCurves) * tables +
      LUT.perBankWriter * banks * (outputPixels + readPorts) +
      (1 - has('multipliers')) * LUT.perShifterLane * pixels +
      has('lutLanes') * lutLanesLuts(engine) +
      has('zeroSkipping') * LUT.zeroSkipping +
      has('gateUnit') * LUT.gateUnit +
      has('vectorUnit') * LUT.vectorUnit,
  };
}

export function footprintOf(engine: Engine, board: Board): WholeFootprint {
  const image = imageFootprint(engine, board);
  const images = hasOption(engine, 'twins') ? 2 : 1;
  // Each bank of weights is a RAM for each plane, and one for the LUT lanes.
  const planes = arrayPlanes(engine) + optionValue(engine, 'lutLanes');
  const depth = weightRows(engine) / arrayPlanes(engine);
  // A block RAM holds one bit of every compressed block's length.
  const compresses = optionValue(engine, 'activationCompression');
  const lengthBlocks = compresses * Math.log2(blockWords(board));
  const ultraBanks = optionValue(engine, 'ultraRamWeightBanks');
  const weightBlocks = (WEIGHT_ROW_WORDS - ultraBanks) * planes * bankBlocks(depth, false);
  return {
    dsp: images * image.dsp,
    bram36: images * image.bram36 + weightBlocks + lengthBlocks + BRAM.fixed + board.portBytes / 4,
    uram: images * image.uram + ultraBanks * planes * bankUltraRams(depth),
    lut:
      images * image.lut +
      LUT.shared +
      LUT.perBankWriter * WEIGHT_ROW_WORDS * engine.readPorts +
      compresses * (LUT.compression.fixed + LUT.compression.perPort * engine.readPorts) +
      optionValue(engine, 'weightExpanders') * LUT.weightExpanders,
  };
}
