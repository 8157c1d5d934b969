import { existsSync, readFileSync } from 'node:fs';
import { ZynapseError } from '../../base/errors.js';
import { packagePath } from '../../base/package-root.js';

/** The one module that Node runs and that both boards' ELFs are made from. */
export function readFirmwareWasm(): Uint8Array<ArrayBuffer> {
  const path = packagePath('build', 'firmware.wasm');
  if (!existsSync(path)) {
    throw new ZynapseError(
      `${path} is missing. Build it with \`npm run build:firmware\`, or install Zynapse again.`,
    );
  }
  return readFileSync(path);
}
