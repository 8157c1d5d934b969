import { writeFilesAtomically } from '../base/atomic-write.js';
import type { Exploration } from '../tools/explore/explore.js';
import { explorePage } from '../tools/report/explore-page.js';

export interface ExplorationFiles {
  /** The best engine, for `--engine`. */
  engine?: string;
  /** An HTML page with the front. */
  plot?: string;
}

export function saveExploration(exploration: Exploration, { engine, plot }: ExplorationFiles): void {
  const files = [];
  if (engine !== undefined)
    files.push({ path: engine, bytes: Buffer.from(`${JSON.stringify(exploration.best.engine, null, 2)}\n`) });
  if (plot !== undefined) files.push({ path: plot, bytes: Buffer.from(explorePage(exploration)) });
  writeFilesAtomically(files);
}
