/** What each side of the comparison with the DPU takes of a ZCU102. */
import { readFileSync } from 'node:fs';
import { packagePath } from '../../../host/base/package-root.js';
import type { Resources } from '../../../hw-design/interface/capacity.js';
import { DPU_RESOURCES } from './rows.js';

/** Yosys takes minutes for each engine, so this reads its counts from the page that records them. */
export function engineResources(engine: string): Resources {
  const page = readFileSync(packagePath('docs', 'resources.md'), 'utf8');
  const cells = new RegExp(`^\\| \`${engine}\` +\\| ZCU102 +\\|(.*)`, 'm').exec(page)?.[1].split('|');
  if (!cells) throw new Error(`docs/resources.md has no row for ${engine} on the ZCU102.`);
  const [dsp, lut, ff, bram36] = cells.map((cell) => parseFloat(cell.replaceAll(',', '')));
  return { dsp, lut, ff, bram36 };
}

export function dpuResources(cores: number): Resources {
  const { dsp, lut, ff, bram36 } = DPU_RESOURCES;
  return { dsp: cores * dsp, lut: cores * lut, ff: cores * ff, bram36: cores * bram36 };
}
