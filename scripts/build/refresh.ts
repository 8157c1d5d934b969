/** Builds the files in build/ that are missing, or older than their sources. */
import { execSync } from 'node:child_process';
import { readdirSync, statSync } from 'node:fs';
import { HOST_KERNELS_FILE } from '../../host/base/kernels/load.js';
import { packagePath } from '../../host/base/package-root.js';

const PRODUCTS = [
  { file: 'firmware.wasm', folder: 'assembly', script: 'scripts/build/firmware.ts' },
  { file: HOST_KERNELS_FILE, folder: 'host/base/kernels', script: 'scripts/build/host-kernels.ts' },
  { file: 'charts.js', folder: 'host/tools/report', script: 'scripts/build/charts.ts' },
];

/** These decide how everything is built. */
const SETTINGS = ['asconfig.json', 'package-lock.json'];

function modified(path: string): number {
  return statSync(packagePath(path), { throwIfNoEntry: false })?.mtimeMs ?? 0;
}

for (const { file, folder, script } of PRODUCTS) {
  const names = readdirSync(packagePath(folder), { recursive: true, encoding: 'utf8' });
  const sources = [...SETTINGS, script, folder, ...names.map((name) => `${folder}/${name}`)];
  if (Math.max(...sources.map(modified)) >= modified(`build/${file}`))
    execSync(`"${process.execPath}" --import tsx ${script}`, { cwd: packagePath(), stdio: 'inherit' });
}
