import { readFileSync, statSync, type Stats } from 'node:fs';
import { ZynapseError } from './errors.js';

const CAUSES: Record<string, string> = {
  ENOENT: 'there is no such file or folder. Check the path',
  ENOTDIR: 'a part of the path is a file, not a folder. Check the path',
  EEXIST: 'a file has the name that a folder needs. Choose another path',
  EISDIR: 'it is a folder. Name a file',
  ELOOP: 'its symbolic links form a loop. Repair the link',
  EACCES: 'permission is denied. Change its permissions or choose another path',
  EPERM: 'permission is denied. Change its permissions or choose another path',
  EROFS: 'the disk is read-only. Choose another path',
  ENOSPC: 'the disk is full. Free some space or choose another path',
  ERR_FS_FILE_TOO_LARGE: 'it is over the limit of 2 GiB. Split it into smaller files',
};

/** Runs a file operation, and puts the system's refusal into words. */
export function withFile<T>(action: 'read' | 'write', path: string, operation: () => T): T {
  try {
    return operation();
  } catch (error) {
    const { code, message } = error as NodeJS.ErrnoException;
    if (code === undefined) throw error;
    throw new ZynapseError(`Cannot ${action} ${path}: ${CAUSES[code] ?? message}.`, { cause: error });
  }
}

export function readBytes(path: string): Buffer {
  return withFile('read', path, () => readFileSync(path));
}

export function fileStatus(path: string): Stats {
  return withFile('read', path, () => statSync(path));
}
