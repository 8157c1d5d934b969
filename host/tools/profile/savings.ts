/** What the engine's further hardware saves, from a second run of the model with that hardware left idle. */
import { hasOption, type Switch } from '../../../hw-design/interface/options.js';
import { formatCount, formatPercent } from '../../base/format.js';
import { packageOf } from '../../compiler/compression.js';
import type { Optimisation } from '../../package/optimisations.js';
import { benchmarkSubject, type Benchmark, type BenchmarkOptions } from '../bench/benchmark.js';
import type { Subject } from '../subject.js';

export interface Saving {
  /** As `without` names it. */
  optimisation: Optimisation;
  /** Both are below 0 for a loss, and are counted or predicted as the profile's are. */
  cycles: number;
  ddrBytes: number;
  text: string;
}

const USES: { option: Switch; optimisation: Optimisation; title: string }[] = [
  { option: 'lutLanes', optimisation: 'lut-lanes', title: 'LUT lanes' },
  { option: 'zeroSkipping', optimisation: 'zero-skipping', title: 'Skipping zeros' },
  { option: 'activationCompression', optimisation: 'map-compression', title: 'Compressed maps' },
];

function describeChange(own: number, without: number, unit: string): string {
  if (own === without) return `the same ${unit}`;
  const change = Math.abs(own - without);
  return `${formatCount(change)} ${own < without ? 'fewer' : 'more'} ${unit} (${formatPercent(change / without)})`;
}

export async function measureSavings(
  { model, graph }: Subject,
  run: Benchmark,
  options: BenchmarkOptions,
): Promise<Saving[]> {
  const { platform, fc, batch, resident, skipZeros, without } = model;
  const savings: Saving[] = [];
  for (const { option, optimisation, title } of USES) {
    if (!hasOption(platform.engine, option) || without.includes(optimisation)) continue;
    const plain = packageOf(graph, platform, {
      fc,
      batch,
      resident,
      skipZeros,
      without: [...without, optimisation],
    });
    const { cycles, ddrBytes } = await benchmarkSubject({ model: plain, graph }, options);
    savings.push({
      optimisation,
      cycles: cycles - run.cycles,
      ddrBytes: ddrBytes - run.ddrBytes,
      text:
        `${title}: ${describeChange(run.cycles, cycles, 'cycles')} and ${describeChange(run.ddrBytes, ddrBytes, 'bytes of DDR')}, ` +
        `against --without ${optimisation}.`,
    });
  }
  return savings;
}
