/** Writes the C library: a copy of folder/, and the sources that are made from the firmware and the interface. */
import { existsSync, readdirSync, readFileSync } from 'node:fs';
import { join, relative, sep } from 'node:path';
import { constantCase } from '../../../hw-design/interface/generate/names.js';
import { HEADER_BYTES, PACKAGE_MAGIC, placeRecord } from '../../../hw-design/interface/package.js';
import { IP_WINDOW, PIPELINE_ID } from '../../../hw-design/interface/pipeline.js';
import { REGISTERS } from '../../../hw-design/interface/registers.js';
import { SIMULATOR_REQUESTS } from '../../../hw-design/interface/simulator.js';
import { writeFilesAtomically } from '../../base/atomic-write.js';
import { ZynapseError } from '../../base/errors.js';
import { fileStatus, withFile } from '../../base/files.js';
import { packagePath } from '../../base/package-root.js';
import { simdeHeaders } from '../arm/simde.js';
import { librarySources } from './library.js';

const LAYOUT_FILE = 'src/layout.h';
const CALLER_FILES = ['src/zynapse.c', 'src/state.h', 'src/imports.h'];
const PYTHON_FILE = 'python/zynapse.py';

/** Users start their own programs from these, so writing the library again leaves them alone. */
const EXAMPLE_FOLDER = 'example/';

function headerOffset(field: string): number {
  return placeRecord('header').find(({ name }) => name === field)!.offset;
}

function layoutHeader(): string {
  const requests = Object.entries(SIMULATOR_REQUESTS).map(
    ([name, { value }]) => [`REQUEST_${constantCase(name)}`, value] as const,
  );
  const values = {
    PACKAGE_MAGIC,
    HEADER_BYTES,
    HEADER_ARENA_BYTES_OFFSET: headerOffset('arenaBytes'),
    ID_OFFSET: REGISTERS.id.offset,
    PIPELINE_ID,
    PIPELINE_WINDOW_BYTES: IP_WINDOW.offset + IP_WINDOW.bytes,
  };
  const definitions = [...Object.entries(values), ...requests].map(
    ([name, value]) => `#define ${name} ${value}u`,
  );
  return [
    '// Written by `zynapse sdk`, from the description that the firmware is built from too.',
    '#pragma once',
    '',
    ...definitions,
    '',
  ].join('\n');
}

function writtenFiles(): Map<string, string> {
  const root = packagePath('host', 'deploy', 'sdk', 'folder');
  const paths = readdirSync(root, { recursive: true, withFileTypes: true })
    .filter((entry) => entry.isFile())
    .map((entry) => join(entry.parentPath, entry.name));
  return new Map(
    paths.sort().map((path) => [relative(root, path).replaceAll(sep, '/'), readFileSync(path, 'utf8')]),
  );
}

function checkFolder(folder: string): void {
  if (!existsSync(folder) || existsSync(join(folder, LAYOUT_FILE))) return;
  const isEmpty =
    fileStatus(folder).isDirectory() &&
    withFile('read', folder, () => readdirSync(folder)).every((name) => name.startsWith('.'));
  if (!isEmpty)
    throw new ZynapseError(`${folder} is something else than a Zynapse sdk. Name a new or empty folder.`);
}

/** Writes the C library and its Python module, for every board and engine. Returns the paths of its files. */
export async function writeSdk(folder: string): Promise<string[]> {
  checkFolder(folder);
  const simde = Array.from(simdeHeaders(), ([path, bytes]) => [`src/simde/${path}`, bytes] as const);
  const texts = writtenFiles();
  const { source, header } = await librarySources(CALLER_FILES.map((path) => texts.get(path)!).join(''));
  texts.set('src/firmware.c', source);
  texts.set('src/firmware.h', header);
  texts.set('src/wasm-rt.h', readFileSync(packagePath('host', 'deploy', 'arm', 'wasm-rt.h'), 'utf8'));
  texts.set(LAYOUT_FILE, layoutHeader());
  texts.set(
    PYTHON_FILE,
    texts
      .get(PYTHON_FILE)!
      .replace('_MANIFEST_OFFSET = None', `_MANIFEST_OFFSET = ${headerOffset('manifest')}`),
  );

  const files = [...texts, ...simde]
    .filter(([path]) => !(path.startsWith(EXAMPLE_FOLDER) && existsSync(join(folder, path))))
    .map(([path, content]) => ({ path: join(folder, path), bytes: Buffer.from(content) }));
  writeFilesAtomically(files);
  return files.map(({ path }) => path);
}
