/** Installs Zynapse into empty folders, from `npm pack` and from this repository's last commit, and uses it there. */
import assert from 'node:assert/strict';
import { execFileSync } from 'node:child_process';
import { mkdirSync, mkdtempSync, readdirSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { pathToFileURL } from 'node:url';
import { packagePath } from '../../host/base/package-root.js';

const EXAMPLE = 'node_modules/zynapse/examples/fashion';
const LOWEST_TOP1 = 0.88;

const LIBRARY_USER = `
import { inspectModel, type Package } from 'zynapse';
const model: Package = await inspectModel('${EXAMPLE}/fashion.onnx');
console.log(model.report.macs);
`;

function run(folder: string, program: string, ...args: string[]): string {
  return execFileSync(program, args, { cwd: folder, encoding: 'utf8', stdio: ['ignore', 'pipe', 'inherit'] });
}

function checkCommandLine(folder: string): number {
  const output = run(
    folder,
    join(folder, 'node_modules/.bin/zynapse'),
    ...['run', `${EXAMPLE}/fashion.onnx`, `${EXAMPLE}/images`, '--json', '--mean', '0', '--std', '255'],
    ...['--calibrate', `${EXAMPLE}/calibration`, '--labels', `${EXAMPLE}/labels.txt`],
  );
  const { results } = JSON.parse(output) as { results: { input: string; label: string }[] };
  const top1 = results.filter(({ input, label }) => input.includes(`/${label}/`)).length / results.length;
  assert(top1 >= LOWEST_TOP1, `top-1 on the example is only ${top1}`);
  return top1;
}

function checkLibrary(folder: string): void {
  writeFileSync(join(folder, 'user.mts'), LIBRARY_USER);
  const tsc = packagePath('node_modules/.bin/tsc');
  run(folder, tsc, '--strict', '--module', 'nodenext', '--target', 'es2022', 'user.mts');
  assert(Number(run(folder, process.execPath, 'user.mjs')) > 0, 'the library reports no MACs');
}

/** An application, in Node and as an ELF in QEMU, and the C library's example all have to name one sneaker. */
function checkPrograms(folder: string): void {
  const zynapse = join(folder, 'node_modules/.bin/zynapse');
  run(
    folder,
    zynapse,
    ...['sdcard', `${EXAMPLE}/fashion.onnx`, '--mean', '0', '--std', '255', '-o', 'card'],
    ...['--calibrate', `${EXAMPLE}/calibration`, '--labels', `${EXAMPLE}/labels.txt`],
    ...['--inputs', `${EXAMPLE}/images/sneaker`, '--limit', '1'],
  );
  run(folder, zynapse, 'app', 'app');
  for (const target of [
    ['--on', 'model'],
    ['--on', 'qemu', '--fabric', 'model'],
  ]) {
    assert.match(
      run(folder, zynapse, 'console', '--app', 'app', '--card', 'card', ...target),
      /\.pix: sneaker/,
    );
  }
  run(folder, zynapse, 'sdk', '-o', 'sdk');
  run(folder, 'cmake', '-S', 'sdk', '-B', 'build');
  run(folder, 'cmake', '--build', 'build');
  const classify =
    'ZYNAPSE=node_modules/.bin/zynapse build/classify model card/fashion.zyn card/fashion/*.pix';
  assert.match(run(folder, 'sh', '-c', classify), /class \d+ sneaker/);
  run(folder, zynapse, 'project', '--ip', '-o', 'ip');
  console.log('An application and the C library work from the installed package.');
}

function checkInstall(folder: string, source: string): void {
  mkdirSync(folder);
  writeFileSync(join(folder, 'package.json'), '{ "private": true }\n');
  run(folder, 'npm', 'install', '--no-audit', '--no-fund', source);
  const top1 = checkCommandLine(folder);
  checkLibrary(folder);
  console.log(
    `Installed from ${source}: "zynapse run" has a top-1 of ${top1} on the example, and the library loads.`,
  );
}

const scratch = mkdtempSync(join(tmpdir(), 'zynapse-install-'));
try {
  run(packagePath(), 'npm', 'pack', '--loglevel=warn', '--pack-destination', scratch);
  const [tarball] = readdirSync(scratch);
  checkInstall(join(scratch, 'packed'), join(scratch, tarball));
  checkPrograms(join(scratch, 'packed'));
  checkInstall(join(scratch, 'cloned'), `git+${pathToFileURL(packagePath()).href}`);
} finally {
  rmSync(scratch, { recursive: true, force: true });
}
