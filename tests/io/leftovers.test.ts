import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { existsSync, mkdirSync, readdirSync, readFileSync } from 'node:fs';
import { describe, expect, test } from 'vitest';
import { packagePath } from '../../host/base/package-root.js';
import { simulatorFor } from '../../host/harness/fabric/rtl/build.js';
import { platformOf } from '../compiler/graphs.js';
import { scratchFolder } from '../support/scratch.js';

const scratch = scratchFolder();

/** Only there to end a failing test. */
const PATIENCE = { timeout: 60_000 };

function childrenOf(pid: number): number[] {
  return readFileSync(`/proc/${pid}/task/${pid}/children`, 'utf8').split(' ').filter(Boolean).map(Number);
}

function descendantsOf(pid: number): number[] {
  return childrenOf(pid).flatMap((child) => [child, ...descendantsOf(child)]);
}

function isRunning(pid: number): boolean {
  try {
    return !readFileSync(`/proc/${pid}/stat`, 'utf8').includes(') Z ');
  } catch {
    return false;
  }
}

/** Resolves once the work is under way, with its temporary files and its output in `folder`. */
async function start(work: string, name: string) {
  const folder = scratch.path(name);
  mkdirSync(folder);
  const argument = work === 'simulate' ? await simulatorFor(platformOf()) : folder;
  const script = packagePath('tests/io/interrupted-work.ts');
  const child = spawn(process.execPath, ['--import', 'tsx', script, work, argument], {
    env: { ...process.env, TMPDIR: folder, TSX_DISABLE_CACHE: '1' },
    detached: true,
  });
  await once(child.stdout, 'readable');
  expect(String(child.stdout.read())).toContain('started');
  const files = (): string[] => readdirSync(folder).filter((file) => !file.startsWith('tsx-'));
  return { child, pid: child.pid!, files };
}

describe.skipIf(!existsSync('/proc/self/task'))('no file and no process is left', () => {
  test.each([
    ['build', 'SIGINT', 1],
    ['build', 'SIGKILL', 1],
    ['simulate', 'SIGTERM', 0],
    ['write', 'SIGINT', 2],
  ] as const)('when a %s gets %s', async (work, signal, filesMeanwhile) => {
    const { pid, files } = await start(work, `${work}-${signal}`);
    const descendants = descendantsOf(pid);
    expect(descendants.length).toBeGreaterThan(0);
    expect(files()).toHaveLength(filesMeanwhile);
    // A terminal sends Ctrl-C to the whole group.
    process.kill(signal === 'SIGINT' ? -pid : pid, signal);
    await expect.poll(() => descendants.filter(isRunning), PATIENCE).toEqual([]);
    expect(files()).toEqual([]);
  });

  test('when the simulator dies, and the message says so', async () => {
    const { child, pid, files } = await start('simulate', 'dying');
    const isSimulator = (id: number): boolean =>
      readFileSync(`/proc/${id}/cmdline`, 'utf8').includes('/rtl/');
    process.kill(childrenOf(pid).find(isSimulator)!, 'SIGKILL');
    expect((await child.stderr.toArray()).join('')).toContain('The RTL simulator stopped');
    expect(files()).toEqual([]);
  });
});
