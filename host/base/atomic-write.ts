import { randomBytes } from 'node:crypto';
import { existsSync, mkdirSync, realpathSync, renameSync, rmSync, statSync, writeFileSync } from 'node:fs';
import { basename, dirname, join } from 'node:path';
import { removeIfCutShort } from './clean-up.js';
import { ZynapseError } from './errors.js';
import { withFile } from './files.js';

export interface OutputFile {
  path: string;
  bytes: Uint8Array;
  executable?: boolean;
}

/** The file that a path stands for. A rename would replace a link or a device, and not write through it. */
function destinationOf(path: string): string {
  if (!existsSync(path)) return path;
  if (statSync(path).isFile()) return realpathSync(path);
  throw new ZynapseError(`Cannot write ${path}: it is a folder or a device. Name an ordinary file.`);
}

function temporaryFor(destination: string): string {
  // A process id would not be unique among threads, or among containers that share a cache.
  return join(dirname(destination), `.${basename(destination)}.${randomBytes(4).toString('hex')}.partial`);
}

/** Writes every file under a temporary name, and gives them their own names only once all are complete. */
export function writeFilesAtomically(files: OutputFile[]): void {
  const staged = files.map((file) => {
    const destination = withFile('write', file.path, () => destinationOf(file.path));
    return { ...file, destination, temporary: temporaryFor(destination) };
  });
  const dismiss = removeIfCutShort(staged.map(({ temporary }) => temporary));
  try {
    for (const { path, bytes, executable, temporary } of staged) {
      withFile('write', path, () => {
        mkdirSync(dirname(temporary), { recursive: true });
        writeFileSync(temporary, bytes, { mode: executable ? 0o777 : 0o666 });
      });
    }
    for (const { temporary, destination } of staged) {
      withFile('write', destination, () => renameSync(temporary, destination));
    }
  } finally {
    for (const { temporary } of staged) {
      if (existsSync(temporary)) rmSync(temporary);
    }
    dismiss();
  }
}
