import { closeSync, openSync, readdirSync, readFileSync } from 'node:fs';
import { expect, onTestFinished, test, vi } from 'vitest';
import { writeFilesAtomically } from '../../host/base/atomic-write.js';
import { runTool } from '../../host/base/run-tool.js';
import { writeAt } from '../../host/harness/anonymous-file.js';
import { scratchFolder } from '../support/scratch.js';

// A file named "large" gets its first byte, and the rest goes to the device that is always full.
vi.mock('node:fs', async (importOriginal) => {
  const fs = await importOriginal<typeof import('node:fs')>();
  const writeFileSync: typeof fs.writeFileSync = (path, bytes, options) => {
    if (!String(path).includes('large')) return fs.writeFileSync(path, bytes, options);
    fs.writeFileSync(path, 'x');
    fs.writeFileSync('/dev/full', bytes);
  };
  return { ...fs, writeFileSync };
});

const scratch = scratchFolder();
const onLinux = test.skipIf(process.platform !== 'linux');

onLinux('a full disk leaves the earlier output as it was, and no partial file', () => {
  const paths = [scratch.write('out/small', 'earlier'), scratch.path('out/large')];
  const files = paths.map((path) => ({ path, bytes: new Uint8Array(100) }));
  expect(() => writeFilesAtomically(files)).toThrow(/large: the disk is full/);
  expect(readdirSync(scratch.path('out'))).toEqual(['small']);
  expect(readFileSync(paths[0], 'utf8')).toBe('earlier');
});

onLinux("a full disk under the simulator's memory is named", () => {
  const file = openSync('/dev/full', 'w');
  onTestFinished(() => closeSync(file));
  expect(() => writeAt(file, new Uint8Array(1), 0)).toThrow('the disk is full');
});

onLinux('a full disk under a tool is named', async () => {
  const tool = runTool('sh', ['-c', 'LC_ALL=C head -c 1 /dev/zero > /dev/full']);
  await expect(tool).rejects.toThrow('the disk is full');
});
