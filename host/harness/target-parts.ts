/** What the targets share. */
import type { Platform } from '../../hw-design/interface/platform.js';
import { PROFILE_COUNTERS } from '../../hw-design/interface/registers.js';
import { ZynapseError } from '../base/errors.js';
import type { Package } from '../package/package.js';
import type { Fabric, MemoryRange } from './fabric/fabric.js';
import { createModelFabric } from './fabric/model/index.js';
import { createPipelineFabric, noRtl, ownDdr } from './fabric/pipeline/index.js';
import { createRtlFabric } from './fabric/rtl/index.js';
import type { LayerCounters, ProfileCounter, TargetOptions } from './target.js';

export const COUNTER_NAMES = Object.keys(PROFILE_COUNTERS) as ProfileCounter[];

/** The counters have 32 bits and gain up to 256 a cycle, so they are emptied well before they can wrap. */
const PROFILE_DRAIN_CYCLES = 2 ** 22;

/** The fabric's counters for each layer, summed beyond their own width. */
export class ProfileTotals {
  private readonly totals: LayerCounters[];
  private undrainedCycles = 0;

  constructor(pkg: Package) {
    const zeros = Object.fromEntries(COUNTER_NAMES.map((name) => [name, 0])) as Record<
      ProfileCounter,
      number
    >;
    this.totals = pkg.report.layers.map(({ name }, layer) => ({ layer, name, ...zeros }));
  }

  get isNearlyFull(): boolean {
    return this.undrainedCycles >= PROFILE_DRAIN_CYCLES;
  }

  countCycles(cycles: number): void {
    this.undrainedCycles += cycles;
  }

  /** The caller clears the fabric's counters next. */
  add(counters: { layer: number; counter: ProfileCounter; value: number }[]): void {
    for (const { layer, counter, value } of counters) this.totals[layer][counter] += value;
    this.undrainedCycles = 0;
  }

  snapshot(): LayerCounters[] {
    return structuredClone(this.totals);
  }
}

/** For the simulated board. */
export async function createFabric(
  platform: Platform,
  memory: MemoryRange,
  options: TargetOptions,
): Promise<Fabric> {
  const { on, pipeline, stallSeed, progress } = options;
  if (pipeline && on === 'rtl') throw noRtl('--on rtl');
  if (pipeline) return createPipelineFabric(pipeline, ownDdr(memory), progress);
  return on === 'rtl'
    ? createRtlFabric(platform, memory, { stallSeed, progress })
    : createModelFabric(platform, memory);
}

export function namingModel(pkg: Package, error: unknown): unknown {
  return error instanceof ZynapseError
    ? new ZynapseError(`${pkg.name}: ${error.message}`, { cause: error })
    : error;
}
