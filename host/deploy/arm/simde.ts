/** SIMDe's headers, through which wasm2c's output gets its SIMD. */
import { existsSync, readFileSync } from 'node:fs';
import { join, posix } from 'node:path';
import { ZynapseError } from '../../base/errors.js';
import { packagePath } from '../../base/package-root.js';

const ENTRY = 'wasm/simd128.h';
const SYSTEM_FOLDERS = ['/usr/include/simde', '/usr/local/include/simde', '/opt/homebrew/include/simde'];

/** A package from `npm pack` brings the headers along in this folder. */
export const PACKED_SIMDE = packagePath('build', 'simde');

export function simdeFolder(): string | undefined {
  return [PACKED_SIMDE, ...SYSTEM_FOLDERS].find((folder) => existsSync(join(folder, ENTRY)));
}

export function requireSimde(): string {
  const folder = simdeFolder();
  if (!folder) throw new ZynapseError('SIMDe is not installed. Run `zynapse doctor` to see how to get it.');
  return folder;
}

/** The few that are needed, by their paths in SIMDe's folder. */
export function simdeHeaders(): Map<string, Buffer> {
  const folder = requireSimde();
  const headers = new Map([[ENTRY, readFileSync(join(folder, ENTRY))]]);
  for (const [path, bytes] of headers) {
    for (const [, name] of String(bytes).matchAll(/^\s*#\s*include "(.+)"/gm)) {
      const included = posix.join(posix.dirname(path), name);
      const file = join(folder, included);
      if (!headers.has(included) && existsSync(file)) headers.set(included, readFileSync(file));
    }
  }
  return headers;
}
