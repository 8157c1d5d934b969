/** Writes a new application: a copy of examples/application, with the settings that an editor needs. */
import { existsSync, readFileSync } from 'node:fs';
import { createRequire } from 'node:module';
import { join, relative, resolve, sep } from 'node:path';
import { writeFilesAtomically } from '../../base/atomic-write.js';
import { ZynapseError } from '../../base/errors.js';
import { fileStatus } from '../../base/files.js';
import { packagePath } from '../../base/package-root.js';
import { MAIN_FILE } from './compile.js';

function editorSettings(folder: string): string {
  const fromFolder = (path: string): string => `./${relative(resolve(folder), path).replaceAll(sep, '/')}`;
  const settings = {
    extends: fromFolder(createRequire(import.meta.url).resolve('assemblyscript/std/assembly.json')),
    compilerOptions: { baseUrl: '.', paths: { 'zynapse/app': [fromFolder(packagePath('assembly', 'app'))] } },
    include: ['./**/*.ts'],
  };
  return `${JSON.stringify(settings, null, 2)}\n`;
}

/** Starts an application in a folder, and returns the paths that it has written. It replaces no file. */
export function writeApplication(folder: string): string[] {
  if (existsSync(folder) && !fileStatus(folder).isDirectory()) {
    throw new ZynapseError(`${folder} is a file, and an application is a folder. Give another name.`);
  }
  const copy = (name: string): [string, Buffer] => [
    name,
    readFileSync(packagePath('examples', 'application', name)),
  ];
  const files = [
    copy(MAIN_FILE),
    copy('README.md'),
    ['tsconfig.json', Buffer.from(editorSettings(folder))] as const,
  ].map(([name, bytes]) => ({ path: join(folder, name), bytes }));
  const taken = files.find(({ path }) => existsSync(path));
  if (taken) throw new ZynapseError(`${taken.path} exists already. Name a new or empty folder.`);
  writeFilesAtomically(files);
  return files.map(({ path }) => path);
}
