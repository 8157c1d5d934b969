import type { ModelOptions } from '../compiler/options.js';
import type { Package } from '../package/index.js';
import { loadModel } from '../tools/subject.js';

/** Compiles a model for the sake of its `report`. A float model needs no calibration data for that. */
export function inspectModel(path: string, options: ModelOptions = {}): Promise<Package> {
  return loadModel(path, options, 'noise');
}
