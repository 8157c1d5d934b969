import { execFile } from 'node:child_process';
import { existsSync, readFileSync, symlinkSync } from 'node:fs';
import { pathToFileURL } from 'node:url';
import { promisify } from 'node:util';
import { expect, test } from 'vitest';
import { packagePath } from '../../host/base/package-root.js';
import { examplePath } from '../support/cli.js';
import { scratchFolder } from '../support/scratch.js';

const scratch = scratchFolder();

const page = readFileSync(packagePath('docs', 'library.md'), 'utf8');
const examples = [...page.matchAll(/^```ts\n(.*?)^```$/gms)].map(([, code]) => code);

test('the examples of docs/library.md print what their comments say', async () => {
  for (const name of ['fashion.onnx', 'calibration', 'images', 'labels.txt'])
    symlinkSync(examplePath(name), scratch.path(name));
  const library = JSON.stringify(pathToFileURL(packagePath('host', 'index.ts')).href);
  examples.forEach((code, index) => scratch.write(`example${index}.mts`, code.replace("'zynapse'", library)));
  const main = scratch.write(
    'all.mts',
    examples.map((_, index) => `await import('./example${index}.mts');`).join('\n'),
  );

  const tsx = packagePath('node_modules', '.bin', 'tsx');
  const { stdout } = await promisify(execFile)(tsx, [main], { cwd: scratch.path('.') });
  const promised = [...examples.join('').matchAll(/console\.log\(.*\/\/ (.*)$/gm)].map(([, line]) => line);
  expect(promised.length).toBeGreaterThanOrEqual(examples.length);
  expect(stdout.trimEnd().split('\n')).toEqual(promised);
  expect(
    ['fashion.zyn', 'report.html', 'engine.json'].map((name) => existsSync(scratch.path(name))),
  ).not.toContain(false);
});
