/** Turns the firmware's .wasm into a board's ELF: wasm2c, then GCC with the runtime of this folder. */
import { createHash } from 'node:crypto';
import { existsSync, readdirSync, readFileSync, symlinkSync, writeFileSync } from 'node:fs';
import { createRequire } from 'node:module';
import { dirname, join } from 'node:path';
import { BOARDS, type Board } from '../../../hw-design/interface/boards.js';
import { writeFilesAtomically } from '../../base/atomic-write.js';
import { cacheFolder } from '../../base/cache-folder.js';
import { inBuildFolder } from '../../base/clean-up.js';
import { ZynapseError } from '../../base/errors.js';
import { packagePath } from '../../base/package-root.js';
import type { Progress } from '../../base/progress.js';
import { runTool } from '../../base/run-tool.js';
import { coreOf } from './cores.js';
import { readFirmwareWasm } from './wasm.js';

const SIMDE_FOLDERS = ['/usr/include/simde', '/usr/local/include/simde', '/opt/homebrew/include/simde'];

const COMMON_FLAGS = [
  '--specs=picolibc.specs',
  '-O2',
  '-DNDEBUG',
  // WASM forbids fusing a multiply and an add.
  '-ffp-contract=off',
  '-fno-math-errno',
  '-fno-stack-protector',
  '-fno-asynchronous-unwind-tables',
  '-ffunction-sections',
];

const LINKER_FLAGS = [
  '-static',
  '-nostartfiles',
  '-Wl,--gc-sections,--build-id=none,--no-warn-rwx-segments,-n',
  // Only the C library has debug sections, and they would take a ninth of the file.
  '-Wl,--strip-debug',
];

/** Edits to wasm2c's output that keep its meaning. wasm-rt.h defines what they bring in. */
const REWRITES: [pattern: RegExp, replacement: string][] = [
  [/instance->w2c_env_memory(?! =)/g, '((wasm_rt_memory_t*)&linear_memory)'],
  [
    /(var_o\d+) = simde_wasm_i32x4_extadd_pairwise_i16x8\(\1\);\s+(var_o\d+) = simde_wasm_i32x4_add\(\2, \1\);/g,
    '$2 = ACCUMULATE_PAIRS($2, $1);',
  ],
  [/= v128_i8x16_swizzle\(/g, '= LOOK_UP_BYTES('],
];

export function simdeFolder(): string | undefined {
  return SIMDE_FOLDERS.find((folder) => existsSync(join(folder, 'wasm', 'simd128.h')));
}

export function compilerFlags(board: Board): string[] {
  const macros = {
    BOARD_INDEX: BOARDS.findIndex(({ name }) => name === board.name),
    MEMORY_BASE: board.memoryBase,
    MEMORY_BYTES: board.memoryBytes,
    CACHE_LINE_BYTES: board.cacheLineBytes,
    COUNTER_HZ: board.counterHz,
  };
  const definitions = Object.entries(macros).map(([name, value]) => `-D${name}=${value}u`);
  return [...COMMON_FLAGS, ...coreOf(board).flags, ...definitions];
}

function runtimeFiles(board: Board): string[] {
  return [
    packagePath('host', 'deploy', 'arm'),
    packagePath('host', 'deploy', 'arm', coreOf(board).name),
  ].flatMap((folder) =>
    readdirSync(folder)
      .filter((name) => /\.(c|h|S|ld)$/.test(name))
      .sort()
      .map((name) => join(folder, name)),
  );
}

/** It changes with anything that goes into the ELF, so a file of this name is never stale. */
export function elfName(board: Board, wasm: Uint8Array = readFirmwareWasm()): string {
  const key = createHash('sha256').update(wasm);
  key.update(JSON.stringify([compilerFlags(board), LINKER_FLAGS, coreOf(board), String(REWRITES)]));
  for (const file of runtimeFiles(board)) key.update(readFileSync(file));
  return `${board.name}-${key.digest('hex').slice(0, 16)}.elf`;
}

/** The path of the board's ELF: the one that came with the package, or one that is built once and then kept. */
export async function firmwareElf(board: Board, progress?: Progress): Promise<string> {
  const wasm = readFirmwareWasm();
  const name = elfName(board, wasm);
  const shipped = packagePath('build', 'elf', name);
  if (existsSync(shipped)) return shipped;

  const path = cacheFolder('firmware', name);
  if (existsSync(path)) return path;
  const task = `Building the firmware for the ${board.name}`;
  await inBuildFolder(async (cwd) => {
    progress?.(task, 0, 2);
    await translate(wasm, cwd);
    progress?.(task, 1, 2);
    writeFilesAtomically([{ path, bytes: await compile(board, cwd) }]);
    progress?.(task, 2, 2);
  });
  return path;
}

async function translate(wasm: Uint8Array, cwd: string): Promise<void> {
  const wasm2c = join(dirname(createRequire(import.meta.url).resolve('wabt')), 'bin', 'wasm2c');
  writeFileSync(join(cwd, 'firmware.wasm'), wasm);
  await runTool(process.execPath, [wasm2c, 'firmware.wasm', '-n', 'firmware', '-o', 'firmware.c'], { cwd });
  const source = join(cwd, 'firmware.c');
  let text = readFileSync(source, 'utf8');
  for (const [pattern, replacement] of REWRITES) {
    if (text.search(pattern) < 0) throw new Error(`wasm2c's output has nothing that matches ${pattern}`);
    text = text.replace(pattern, replacement);
  }
  writeFileSync(source, text);
}

async function compile(board: Board, cwd: string): Promise<Uint8Array> {
  const simde = simdeFolder();
  if (!simde) throw new ZynapseError('SIMDe is not installed. Run `zynapse doctor` to see how to get it.');
  // The folder above it holds the host's own headers, which the cross compiler must not see.
  symlinkSync(simde, join(cwd, 'simde'));

  const core = coreOf(board);
  const gcc = `${core.toolPrefix}gcc`;
  const flags = [...compilerFlags(board), '-I.', `-I${packagePath('host', 'deploy', 'arm')}`];
  await runTool(gcc, [...flags, '-w', '-c', 'firmware.c'], { cwd });

  const sources = runtimeFiles(board).filter((file) => /\.[cS]$/.test(file));
  const script = [
    '-T',
    packagePath('host', 'deploy', 'arm', 'image.ld'),
    `-Wl,--defsym=MEMORY_BASE=${board.memoryBase}`,
  ];
  const linking = [...LINKER_FLAGS, ...core.linkerFlags, ...script, '-o', 'firmware.elf'];
  await runTool(gcc, [...flags, '-Wall', core.alignedFlag, ...sources, 'firmware.o', ...linking, '-lm'], {
    cwd,
  });
  return readFileSync(join(cwd, 'firmware.elf'));
}
