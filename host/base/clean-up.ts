/**
 * Clears up after a run that is cut short. A signal handler would not do: it cannot run during a simulation,
 * nor after SIGKILL. So a shell waits for a pipe from this process to close, however that comes about.
 */
import { spawn } from 'node:child_process';
import { mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { withFile } from './files.js';

/** Call it once there is nothing left to clear up. */
export type Dismiss = () => void;

function afterThisProcess(script: string, args: string[]): Dismiss {
  try {
    // Detached, so that the terminal's Ctrl-C does not reach it.
    const watcher = spawn('/bin/sh', ['-c', `read _; ${script}`, 'zynapse-watcher', ...args], {
      stdio: ['pipe', 'ignore', 'ignore'],
      detached: true,
    });
    watcher.on('error', () => undefined).unref();
    if (watcher.pid !== undefined) return () => void watcher.kill('SIGKILL');
  } catch {
    // Where no shell starts, the work itself can still succeed.
  }
  return () => undefined;
}

export function stopIfCutShort(processGroup: number): Dismiss {
  return afterThisProcess('kill -s TERM -- "-$1"', [String(processGroup)]);
}

export function removeIfCutShort(paths: string[]): Dismiss {
  // A tool that is being stopped may still write while the first attempt runs.
  return afterThisProcess('rm -rf -- "$@" || { sleep 1; rm -rf -- "$@"; }', paths);
}

/** Lends a temporary folder, which goes when the work or this process ends. */
export async function inBuildFolder<T>(work: (folder: string) => Promise<T>): Promise<T> {
  const folder = withFile('write', tmpdir(), () => mkdtempSync(join(tmpdir(), 'zynapse-build-')));
  const dismiss = removeIfCutShort([folder]);
  try {
    return await work(folder);
  } finally {
    rmSync(folder, { recursive: true, force: true });
    dismiss();
  }
}
