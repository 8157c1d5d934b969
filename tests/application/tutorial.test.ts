/**
 * Runs the commands of docs/tutorial.md, up to those that need a board.
 * @module-tag tools
 */
import { execFile } from 'node:child_process';
import { chmodSync, existsSync, readdirSync, readFileSync, symlinkSync } from 'node:fs';
import { createRequire } from 'node:module';
import { delimiter } from 'node:path';
import { pathToFileURL } from 'node:url';
import { promisify } from 'node:util';
import { expect, test } from 'vitest';
import { packagePath } from '../../host/base/package-root.js';
import { examplePath } from '../support/cli.js';
import { scratchFolder } from '../support/scratch.js';

const scratch = scratchFolder();

test('the tutorial counts the shoes on the simulated board and in QEMU, and ends with a project', async () => {
  const [text] = readFileSync(packagePath('docs', 'tutorial.md'), 'utf8').split('## 6. On the board');
  const script = Array.from(text.matchAll(/^```sh\n(.*?)^```/gms), ([, commands]) => commands).join('');
  const tsx = pathToFileURL(createRequire(import.meta.url).resolve('tsx'));
  const command = `#!/bin/sh\nexec "${process.execPath}" --import "${tsx}" "${packagePath('host/cli/main.ts')}" "$@"\n`;
  chmodSync(scratch.write('node_modules/.bin/zynapse', command), 0o755);
  symlinkSync(packagePath(), scratch.path('node_modules/zynapse'));

  const env = { ...process.env, PATH: scratch.path('node_modules/.bin') + delimiter + process.env.PATH };
  const { stdout } = await promisify(execFile)('sh', ['-ec', script], { cwd: scratch.path(''), env });

  const [sneakers, coats] = ['sneaker', 'coat'].map(
    (label) => readdirSync(examplePath('images', label)).length,
  );
  const count = `${sneakers} shoes in ${sneakers + coats} frames`;
  expect(stdout.match(/\d+ shoes in \d+ frames/g)).toEqual([count, count]);
  expect(stdout).toContain(`${sneakers + coats} frames at`);
  expect(
    readFileSync(scratch.path('board/firmware.elf')).equals(readFileSync(scratch.path('shoes.elf'))),
  ).toBe(true);
  expect(existsSync(scratch.path('board/build.tcl'))).toBe(true);
});
