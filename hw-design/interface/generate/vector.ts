/** The vector unit's number formats, for the kernels that do its work on the CPU. */
import * as steps from '../steps/attention.js';
import * as vector from '../vector.js';
import { assemblyScriptFile } from './names.js';

export function assemblyScriptVector(): string {
  const numbers = Object.entries({ ...vector, ...steps }).filter(([, value]) => typeof value === 'number');
  return assemblyScriptFile(
    numbers
      .sort(([a], [b]) => (a < b ? -1 : 1))
      .map(([name, value]) => `export const ${name}: i32 = ${value as number};`),
  );
}
