/** The build options that a search can try, each in a search of its own. */
import { optionsNeededBy } from '../../../hw-design/interface/engines.js';
import type { BuildOptions, Switch } from '../../../hw-design/interface/options.js';
import type { Platform } from '../../../hw-design/interface/platform.js';
import { UsageError } from '../../base/errors.js';
import { packageOf } from '../../compiler/compression.js';
import { benchmarkSubject } from '../bench/benchmark.js';
import type { Workload } from './lowering.js';

const SETTINGS = {
  'lut-lanes': ['lutLanes', true],
  shifters: ['multipliers', false],
  'zero-skipping': ['zeroSkipping', true],
  'map-compression': ['activationCompression', true],
} as const satisfies Record<string, [Switch, boolean]>;

export type TriedOption = keyof typeof SETTINGS;

const NAMES = Object.keys(SETTINGS) as TriedOption[];

export function chooseTrials(given: readonly string[]): TriedOption[] {
  const unknown = given.find((name) => name !== 'all' && !Object.hasOwn(SETTINGS, name));
  if (unknown !== undefined)
    throw new UsageError(
      `There is no option "${unknown}" to try. Give --try any of ${NAMES.join(', ')}, or all.`,
    );
  return NAMES.filter((name) => given.includes(name) || given.includes('all'));
}

function withNeeds(name: Switch, isOn: boolean): BuildOptions {
  const needs = Object.entries(optionsNeededBy(name, isOn)).map(([other, value]) =>
    withNeeds(other as Switch, value === true),
  );
  return needs.reduce((all, more) => ({ ...all, ...more }), { [name]: isOn });
}

/** The option's own setting, and those of the others that it needs. */
export function settingsOf(option: TriedOption): BuildOptions {
  const [name, isOn] = SETTINGS[option];
  return withNeeds(name, isOn);
}

/** What zeros save depends on the data, so the networks are run on the software model, with `bench`'s inputs. */
export async function cyclesOnModel(workloads: Workload[], platform: Platform): Promise<number> {
  let cycles = 0;
  for (const { graph, fc, batch } of workloads)
    cycles += (await benchmarkSubject({ model: packageOf(graph, platform, { fc, batch }), graph }, {}))
      .cycles;
  return cycles;
}
