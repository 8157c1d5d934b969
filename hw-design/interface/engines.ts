import { hasOption, optionValue, type BuildOptions, type Switch } from './options.js';

/** Bytes in a word. A word is one pixel of 16 channels, and the unit of every buffer and transfer. */
export const WORD_BYTES = 16;

/** Words in a row of the weight buffer: the 16 x 16 weights that the array takes in one cycle. */
export const WEIGHT_ROW_WORDS = 16;
export const WEIGHT_ROW_BYTES = WEIGHT_ROW_WORDS * WORD_BYTES;

/** Entries in one table of the output stage, and how many tables it holds at once. */
export const TABLE_ENTRIES = 256;
export const TABLE_SLOTS = 2;

/** A table entry is a signed fixed-point number of output steps. */
export const TABLE_ENTRY_BITS = 36;
export const TABLE_FRACTION_BITS = 22;

/**
 * A curve has an entry of the first table for each segment. Its low bits are the sum of the two knots and 1, and
 * the next are the second knot less the first. Both numbers have this many bits, and wrap.
 */
export const CURVE_NUMBER_BITS = 17;

/** A value's place in its segment is a fraction of this many bits. */
export const CURVE_PLACE_BITS = 10;

/** The codebooks lie after the tables, with an entry in the low byte of each word. */
export const FIRST_CODEBOOK_WORD = TABLE_SLOTS * TABLE_ENTRIES;
export const CODEBOOK_ENTRIES = 16;
export const CODEBOOK_SLOTS = 2;

/** The pixel tables lie here, one channel after another, with an entry in the low byte of each word. */
export const FIRST_PIXEL_TABLE_WORD = 1024;
export const PIXEL_TABLE_CHANNELS = 4;

/** Words of zero marks. Each says which of 16 inputs of an FC layer are at the zero point. */
export const ZERO_MARK_WORDS = 4096;

/** Output planes whose sums can be held together, for one pixel. */
export const HELD_PLANES = 16;

/** The LUT lanes' weights are loaded to rows from this one on. Row n of them is read with turn n of the slices' rows. */
export const FIRST_LUT_ROW = 4096;

/** The most planes that the LUT lanes work on at once, and the width of their sums for ternary and binary weights. */
export const MOST_LUT_PLANES = 8;
export const LUT_SUM_BITS = 22;

/** The engine remembers the lengths of so many compressed blocks, by the low bits of their addresses. */
export const COMPRESSED_BLOCKS = 32768;

/** Layers that the profile counts apart. Later layers share the last entry. */
export const PROFILE_LAYERS = 256;

export interface Engine extends BuildOptions {
  name: string;
  /** Output pixels that the array works on at once, each with 16 x 16 multipliers. */
  pixels: number;
  /** Pixels that the output stage finishes in a cycle, 16 channels each. Divides `pixels`. */
  outputPixels: number;
  activationKiB: number;
  weightKiB: number;
  /** AXI ports that read. The first one also writes. */
  readPorts: number;
}

/** What all the double-clocked engines have. */
export const DOUBLE_CLOCKED: BuildOptions = {
  doubleClock: true,
  zeroGating: false,
  thirdTap: true,
  latePooling: true,
};

const PAIRED: BuildOptions = { ...DOUBLE_CLOCKED, planePairs: true };

/** What a chip leaves out that is short of LUTs. */
const INT8_CNNS_ONLY: BuildOptions = { gateUnit: false, weightExpanders: false, curves: false };

/** The expanders stay if they can, since ternary FC layers wait for DDR. */
const HYBRID: BuildOptions = { ...DOUBLE_CLOCKED, lutLanes: true, gateUnit: false, curves: false };

type Sizes = [
  pixels: number,
  outputPixels: number,
  activationKiB: number,
  weightKiB: number,
  readPorts: number,
];

function engine(name: string, sizes: Sizes, options: BuildOptions = {}): Engine {
  const [pixels, outputPixels, activationKiB, weightKiB, readPorts] = sizes;
  return { name, pixels, outputPixels, activationKiB, weightKiB, readPorts, ...options };
}

/** They are named by their MACs a cycle: `e` with one clock, `d` with the doubled one too, and `h` with LUT lanes. */
export const ENGINES: readonly Engine[] = [
  engine('e256', [1, 1, 128, 128, 2], { vectorUnit: true }),
  // Its budget of 306 DSP slices has no room for the vector unit.
  engine('e512', [2, 1, 192, 256, 2]),
  engine('e1024', [4, 1, 1024, 512, 4], { vectorUnit: true }),
  engine('e2048', [8, 2, 1024, 512, 4], { vectorUnit: true }),
  engine('e4096', [16, 4, 1024, 1024, 4], { vectorUnit: true }),

  // For the XC7Z020, the K26 and the ZU7EV, with room to spare.
  engine('e256-lean', [1, 1, 256, 128, 2]),
  engine('e1024-uram', [4, 1, 1024, 256, 4], { vectorUnit: true, ultraRamActivations: true }),
  engine('e2048-uram', [8, 2, 1024, 1024, 4], {
    vectorUnit: true,
    ultraRamActivations: true,
    ultraRamWeightBanks: 16,
  }),

  // The most that each chip holds: the XC7Z020, ZU3EG, XC7Z045, K26, ZU7EV and ZU9EG.
  engine('d768', [3, 1, 256, 128, 2], { ...DOUBLE_CLOCKED, ...INT8_CNNS_ONLY }),
  engine('d1280', [5, 1, 512, 256, 2], { ...DOUBLE_CLOCKED, sharedTables: true }),
  engine('d3072', [6, 3, 1024, 512, 4], { ...PAIRED, vectorUnit: true }),
  engine('d4096', [8, 4, 1024, 512, 4], {
    ...PAIRED,
    ...INT8_CNNS_ONLY,
    sharedTables: true,
    ultraRamActivations: true,
    ultraRamWeightBanks: 7,
  }),
  engine('d6144', [12, 4, 2048, 512, 4], {
    ...PAIRED,
    sharedTables: true,
    vectorUnit: true,
    ultraRamActivations: true,
  }),
  engine('d8192', [8, 4, 1024, 1024, 4], { ...PAIRED, sharedTables: true, twins: true }),

  // With MACs in LUTs, for the XC7Z020 and the XC7Z045.
  engine('h512', [1, 1, 128, 128, 2], { ...HYBRID, ...INT8_CNNS_ONLY, thirdTap: false, sharedTables: true }),
  engine('h4608', [6, 3, 1024, 512, 4], { ...HYBRID, planePairs: true }),

  engine('shift256', [1, 1, 128, 128, 2], { multipliers: false, zeroGating: false, gateUnit: false }),
  engine('sparse256', [1, 1, 128, 128, 2], {
    vectorUnit: true,
    thirdTap: true,
    zeroSkipping: true,
    activationCompression: true,
  }),
];

/** The values that the RTL can be built with, for checking a user's own engine. */
export const ENGINE_LIMITS = {
  pixels: { min: 1, max: 16 },
  outputPixels: { min: 1, max: 4 },
  activationKiB: { min: 4, max: 2048 },
  weightKiB: { min: 4, max: 2048 },
  readPorts: { min: 1, max: 4 },
} as const;

/** What an option, when it is on or off, needs of the others. */
const OPTION_NEEDS: [option: Switch, isOn: boolean, needs: BuildOptions][] = [
  // The slices take new operands in every cycle.
  ['doubleClock', true, { zeroGating: false }],
  ['lutLanes', true, { doubleClock: true, latePooling: true, twins: false }],
  // The two units give the array weights that are not known when the model is compiled, or take only one pass.
  [
    'multipliers',
    false,
    { gateUnit: false, vectorUnit: false, zeroGating: false, doubleClock: false, planePairs: false },
  ],
  ['zeroSkipping', true, { thirdTap: true, twins: false, lutLanes: false }],
  ['activationCompression', true, { twins: false }],
];

/** The settings of other options that go with this setting of one. */
export function optionsNeededBy(name: Switch, isOn: boolean): BuildOptions {
  return OPTION_NEEDS.find(([option, setting]) => option === name && setting === isOn)?.[2] ?? {};
}

function optionConflict(engine: Engine): string | undefined {
  for (const [name, isOn, needs] of OPTION_NEEDS) {
    if (hasOption(engine, name) !== isOn) continue;
    const unmet = Object.entries(needs).find(
      ([other, value]) => hasOption(engine, other as Switch) !== value,
    );
    if (unmet) return `"${name}"${isOn ? '' : ': false'} needs "${unmet[0]}": ${unmet[1]}`;
  }
  return undefined;
}

function sizeConflict(engine: Engine): string | undefined {
  const beats = engine.pixels / engine.outputPixels;
  if (hasOption(engine, 'planePairs') && beats < 2)
    return '"planePairs" needs "pixels" to be at least twice "outputPixels"';
  if (hasOption(engine, 'zeroSkipping') && engine.pixels > 1)
    return '"zeroSkipping" needs "pixels": 1, since a bank of weights can follow only one pixel\'s zeros';
  if (!hasOption(engine, 'lutLanes')) return undefined;
  if (weightRows(engine) > FIRST_LUT_ROW) return '"lutLanes" needs "weightKiB" to be at most 1024';
  return beats > 3 ? '"lutLanes" needs "pixels" to be at most 3 times "outputPixels"' : undefined;
}

/** Why the RTL cannot be built with these sizes and options together, or undefined if it can. */
export function engineConflict(engine: Engine): string | undefined {
  return optionConflict(engine) ?? sizeConflict(engine);
}

/** Output planes that each pixel of the array can work on at once, apart from those in its LUT lane. */
export function arrayPlanes(engine: Engine): number {
  return hasOption(engine, 'planePairs') ? 2 : 1;
}

/** Images that can go through the engine together, each with an array and an activation buffer of its own. */
export function imagesInStep(engine: Engine): number {
  return hasOption(engine, 'twins') ? 2 : 1;
}

/** With int8 weights. */
export function macsPerCycle(engine: Engine): number {
  const planes = arrayPlanes(engine) + optionValue(engine, 'lutLanes');
  return imagesInStep(engine) * engine.pixels * planes * WORD_BYTES * WORD_BYTES;
}

/** Banks of the activation buffer, and so the consecutive words that one read of it delivers. */
export function activationBanks(engine: Engine): number {
  return Math.max(4, 2 ** Math.ceil(Math.log2(2 * engine.pixels)));
}

export function activationWords(engine: Engine): number {
  return (engine.activationKiB * 1024) / WORD_BYTES;
}

export function weightRows(engine: Engine): number {
  return (engine.weightKiB * 1024) / (WORD_BYTES * WEIGHT_ROW_WORDS);
}
