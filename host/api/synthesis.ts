import type { Listeners, PlatformOptions } from '../compiler/options.js';
import { choosePlatform } from '../compiler/platform.js';
import { synthesise, type Synthesis } from '../deploy/synthesis/synthesise.js';

/** Runs Yosys on an engine, which takes minutes. */
export function estimateResources(options: PlatformOptions & Listeners = {}): Promise<Synthesis> {
  const { engine, board } = choosePlatform(options);
  return synthesise(engine, board, options.progress);
}
