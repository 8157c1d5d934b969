/** Compiles a user's AssemblyScript application into a module that runs beside the firmware, in the same memory. */
import { existsSync, readFileSync } from 'node:fs';
import { basename, dirname, extname, join, resolve } from 'node:path';
import { APPLICATION_MEMORY, MAX_EMBEDDED_BYTES } from '../../../hw-design/interface/application.js';
import { CARD_NAMES } from '../../../hw-design/interface/console.js';
import { UsageError, ZynapseError } from '../../base/errors.js';
import { fileStatus, readBytes } from '../../base/files.js';
import { packagePath } from '../../base/package-root.js';
import { readPackage } from '../../package/index.js';

export interface Application {
  wasm: Uint8Array<ArrayBuffer>;
  /** Packages, in the form that assembly/app/runtime.ts describes. */
  embedded: Uint8Array;
}

export const MAIN_FILE = 'main.ts';

/** asc looks for "zynapse/app" in this library folder, which is no real one: its files come from assembly/. */
const LIBRARY_FOLDER = resolve('/zynapse-library');
const LIBRARY_PREFIX = 'zynapse/';

/** The files of assembly/app/ that declare imports. `env` gives only the memory. */
const IMPORTED_MODULES = ['firmware', 'hal', 'runtime'];

const INSTEAD = 'Print with `print`, and keep time with `now`, from "zynapse/app".';

function readSource(name: string, folder: string): string | null {
  const isOurs = folder === LIBRARY_FOLDER && name.startsWith(LIBRARY_PREFIX);
  const path = isOurs ? packagePath('assembly', name.slice(LIBRARY_PREFIX.length)) : resolve(folder, name);
  return existsSync(path) && fileStatus(path).isFile() ? readFileSync(path, 'utf8') : null;
}

async function runAsc(file: string): Promise<Uint8Array<ArrayBuffer>> {
  // It is large, and only applications need it.
  const { default: asc } = await import('assemblyscript/asc');
  const entry = '.zynapse-entry.ts';
  const entrySource = [
    `import { abortApplication, randomSeed } from 'zynapse/app/builtins';`,
    `export { runCommand } from 'zynapse/app/entry';`,
    `export { main } from ${JSON.stringify(`./${basename(file, '.ts')}`)};`,
  ].join('\n');
  let binary: Uint8Array<ArrayBuffer> | undefined;
  const { error, stderr } = await asc.main(
    [
      [entry, '--baseDir', dirname(resolve(file)), '--lib', LIBRARY_FOLDER, '--outFile', 'app.wasm'],
      ['--optimizeLevel', '2', '--enable', 'simd', '--exportStart', 'initialise', '--noColors'],
      ['--importMemory', '--noExportMemory', '--memoryBase', String(APPLICATION_MEMORY.start)],
      ['--lowMemoryLimit', String(APPLICATION_MEMORY.end)],
      ['--use', 'abort=~lib/zynapse/app/builtins/abortApplication'],
      ['--use', 'seed=~lib/zynapse/app/builtins/randomSeed'],
    ].flat(),
    {
      listFiles: () => [],
      readFile: (name, folder) => {
        // An asconfig.json could move the application's memory onto the firmware's.
        if (basename(name) === 'asconfig.json') return null;
        return name === entry ? entrySource : readSource(name, folder);
      },
      writeFile: (_name, contents) => {
        if (typeof contents !== 'string') binary = new Uint8Array(contents);
      },
    },
  );
  if (!error && binary) return binary;
  const report = stderr.toString().trim() || error?.message;
  if (report?.includes("has no exported member 'main'")) throw noMain(file);
  throw new ZynapseError(`${file} does not compile:\n${report}`);
}

function noMain(file: string): ZynapseError {
  return new ZynapseError(`${file} has nothing to start. Give it an \`export function main(): void\`.`);
}

function checkModule(file: string, wasm: Uint8Array<ArrayBuffer>): void {
  const module = new WebAssembly.Module(wasm);
  const foreign = WebAssembly.Module.imports(module).find(
    ({ module: from, kind }) => kind !== 'memory' && !IMPORTED_MODULES.includes(from),
  );
  if (foreign)
    throw new ZynapseError(`${file} needs ${foreign.name}, which a board does not have. ${INSTEAD}`);
  const exports = WebAssembly.Module.exports(module);
  if (!exports.some(({ name, kind }) => name === 'main' && kind === 'function')) throw noMain(file);
}

function embed(paths: string[]): Uint8Array {
  const names = paths.map((path) => basename(path));
  const parts = paths.flatMap((path, index) => {
    if (extname(path) !== CARD_NAMES.packageExtension) {
      throw new UsageError(`--embed takes packages, and ${path} is none. Make one with \`zynapse compile\`.`);
    }
    if (names.indexOf(names[index]) !== index) {
      throw new UsageError(`Two embedded packages are called ${names[index]}. Rename one.`);
    }
    const { bytes } = readPackage(readBytes(path), path);
    const name = Buffer.from(names[index]);
    return [new Uint8Array(Uint32Array.of(name.length, bytes.length).buffer), name, bytes];
  });
  const embedded = Buffer.concat(parts);
  if (embedded.length <= MAX_EMBEDDED_BYTES) return embedded;
  throw new ZynapseError(
    `The embedded packages have ${embedded.length} bytes, and the image has room for ${MAX_EMBEDDED_BYTES}. Load the large ones from the card.`,
  );
}

/** `path` is the application's file, or a folder that holds it as main.ts. */
export async function compileApplication(path: string, packages: string[] = []): Promise<Application> {
  const file = fileStatus(path).isDirectory() ? join(path, MAIN_FILE) : path;
  if (extname(file) !== '.ts') {
    throw new UsageError(
      `${file} is no AssemblyScript file. Give --app a .ts file; \`zynapse app DIR\` writes one.`,
    );
  }
  fileStatus(file);
  const embedded = embed(packages);
  const wasm = await runAsc(file);
  checkModule(file, wasm);
  return { wasm, embedded };
}
