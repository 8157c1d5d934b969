/**
 * The engine's build options. Together they are one number: the RTL's parameter `OPTIONS`. The `options` register
 * and a package's header hold that number exclusive-or `USUAL_OPTIONS`, so the 0 that older bitstreams and packages
 * have there is right for them. New options go at the end.
 */
import { placeFields, type Field } from './fields.js';

interface BuildOption extends Field {
  /** What an engine has that does not name the option. It is false or 0 unless given. */
  usual?: true;
  /** Of an option that is a number. */
  most?: number;
}

export const BUILD_OPTIONS = {
  zeroGating: { bits: 1, usual: true, doc: 'The slices rest for activations of zero, which are counted.' },
  weightExpanders: { bits: 1, usual: true, doc: 'Weights of 4, 2 or 1 bits stay packed in DDR.' },
  gateUnit: { bits: 1, usual: true, doc: "Runs an LSTM's cells." },
  vectorUnit: { bits: 1, doc: 'Runs attention, norms, products of maps and resizing.' },
  doubleClock: {
    bits: 1,
    doc: 'The DSP slices run at twice the clock, so fewer do the same work.',
  },
  planePairs: { bits: 1, doc: 'Each pixel of the array works on two output planes, with 512 MACs a cycle.' },
  thirdTap: { bits: 1, doc: 'A depthwise step takes three taps instead of two.' },
  latePooling: { bits: 1, doc: 'Max pooling comes after the rescaling, in fewer and narrower comparators.' },
  sharedTables: {
    bits: 1,
    doc: 'Two channels share a table, so lookups take half the RAM and twice the time.',
  },
  twins: { bits: 1, doc: 'Two arrays, each with its activation buffer, share one stream of weights.' },
  ultraRamActivations: { bits: 1, doc: 'The activation buffer is UltraRAM.' },
  ultraRamWeightBanks: { bits: 5, most: 16, doc: "So many of the weight buffer's 16 banks are UltraRAM." },
  curves: { bits: 1, usual: true, doc: 'The output stage has activation functions and sums of 16 bits.' },
  lutLanes: {
    bits: 1,
    doc: 'Each pixel has a further lane in LUTs, for one plane of int8 weights, four of ternary or eight of binary.',
  },
  multipliers: {
    bits: 1,
    usual: true,
    doc: 'The array multiplies. Otherwise it shifts, and each weight must be 0 or a power of two.',
  },
  zeroSkipping: { bits: 1, doc: 'Each row of the array passes over its own activations of zero.' },
  activationCompression: { bits: 1, doc: 'Maps can go to and from DDR without their zeros.' },
} as const satisfies Record<string, BuildOption>;

export type OptionName = keyof typeof BUILD_OPTIONS;

/** The options that are on or off. */
export type Switch = {
  [Name in OptionName]: (typeof BUILD_OPTIONS)[Name]['bits'] extends 1 ? Name : never;
}[OptionName];

export type BuildOptions = { [Name in OptionName]?: Name extends Switch ? boolean : number };

export const OPTION_NAMES = Object.keys(BUILD_OPTIONS) as OptionName[];

export function optionNamed(name: OptionName): BuildOption {
  return BUILD_OPTIONS[name];
}

/** A switch gives 0 or 1. */
export function optionValue(options: BuildOptions, name: OptionName): number {
  return Number(options[name] ?? optionNamed(name).usual ?? 0);
}

export function hasOption(options: BuildOptions, name: Switch): boolean {
  return optionValue(options, name) !== 0;
}

/** The options that an engine names, without its other fields. */
export function optionsOf(engine: BuildOptions): BuildOptions {
  return Object.fromEntries(
    OPTION_NAMES.filter((name) => name in engine).map((name) => [name, engine[name]]),
  );
}

/** The RTL's parameter. */
export function optionBits(options: BuildOptions): number {
  return placeFields(BUILD_OPTIONS).reduce(
    (bits, { name, offset }) => bits | (optionValue(options, name as OptionName) << offset),
    0,
  );
}

export const USUAL_OPTIONS = optionBits({});

/** What the `options` register of such an engine shows. */
export function optionsRegister(options: BuildOptions): number {
  return optionBits(options) ^ USUAL_OPTIONS;
}

/** What the header of a package holds that needs these options and no others. */
export function neededOptionsField(needed: readonly Switch[]): number {
  const options = OPTION_NAMES.map((name) => [name, needed.some((other) => other === name)]);
  return optionsRegister(Object.fromEntries(options) as BuildOptions);
}
