/** What Yosys made of each engine that the pages name. It takes minutes for each, so the results are committed. */
import { readFileSync, writeFileSync } from 'node:fs';
import { packagePath } from '../../../host/base/package-root.js';
import { estimateResources } from '../../../host/api/synthesis.js';
import type { Synthesis } from '../../../host/deploy/synthesis/synthesise.js';
import { CHIPS, enginesOf } from './chips.js';

export interface Build {
  engine: string;
  board: string;
}

export type Synthesised = Pick<
  Synthesis,
  | 'dsp'
  | 'lut'
  | 'ff'
  | 'bram36'
  | 'uram'
  | 'lutLevels'
  | 'maxFanout'
  | 'buildable'
  | 'obstacles'
  | 'logicDelayNs'
>;

/** By `keyOfBuild`. */
export type Syntheses = Partial<Record<string, Synthesised>>;

const FILE = packagePath('scripts/bench/performance/syntheses.json');

export function keyOfBuild({ engine, board }: Build): string {
  return `${engine} for ${board}`;
}

const listed: Build[] = [
  ...['e256', 'e512', 'e2048'].map((engine) => ({ engine, board: 'zcu102' })),
  ...CHIPS.flatMap((chip) => {
    const { singleClocked, fastest } = enginesOf(chip);
    return [singleClocked, fastest].map((engine) => ({ engine, board: chip.board }));
  }),
  ...['e2048-uram', 'd6144'].map((engine) => ({ engine, board: 'zcu104' })),
  { engine: 'h4608', board: 'zc706' },
  { engine: 'h512', board: 'pynq-z2' },
  { engine: 'shift256', board: 'zcu102' },
  ...['zcu102', 'zc706'].map((board) => ({ engine: 'sparse256', board })),
];

export const BUILDS: Build[] = [...new Map(listed.map((build) => [keyOfBuild(build), build])).values()];

export function readSyntheses(): Syntheses {
  return JSON.parse(readFileSync(FILE, 'utf8')) as Syntheses;
}

export async function synthesiseAndSave(build: Build): Promise<void> {
  const { dsp, lut, ff, bram36, uram, lutLevels, maxFanout, buildable, obstacles, logicDelayNs } =
    await estimateResources(build);
  const result = { dsp, lut, ff, bram36, uram, lutLevels, maxFanout, buildable, obstacles, logicDelayNs };
  const all = { ...readSyntheses(), [keyOfBuild(build)]: result };
  const kept = BUILDS.map(keyOfBuild).map((key) => [key, all[key]]);
  writeFileSync(FILE, `${JSON.stringify(Object.fromEntries(kept), null, 2)}\n`);
}
