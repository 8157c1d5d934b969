/** Files that simulators and emulators share. None has a name, so none outlives its users, however they end. */
import { ftruncateSync, mkdtempSync, openSync, rmSync, writeSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { withFile } from '../base/files.js';

export function anonymousFile(bytes: number): number {
  return withFile('write', tmpdir(), () => {
    const folder = mkdtempSync(join(tmpdir(), 'zynapse-'));
    const file = openSync(join(folder, 'file'), 'w+');
    rmSync(folder, { recursive: true });
    ftruncateSync(file, bytes);
    return file;
  });
}

export function writeAt(file: number, bytes: Uint8Array, position: number): void {
  withFile('write', tmpdir(), () => {
    for (let done = 0; done < bytes.length;)
      done += writeSync(file, bytes, done, bytes.length - done, position + done);
  });
}
