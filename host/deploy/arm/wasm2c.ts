/** Turns a .wasm into C with wasm2c, and edits that C in ways that keep its meaning. wasm-rt.h defines what the edits bring in. */
import { readFileSync, writeFileSync } from 'node:fs';
import { createRequire } from 'node:module';
import { dirname, join } from 'node:path';
import { runTool } from '../../base/run-tool.js';

export type Patch = [pattern: RegExp, replacement: string];

export const MEMORY_PATCHES: Patch[] = [
  [/instance->w2c_env_memory(?! =)/g, 'LINEAR_MEMORY'],
  [/^ {2}FUNC_PROLOGUE;|^static void init_memories\(.*\{/gm, '$&\n  HOLD_MEMORY(instance);'],
];

/** For the inner loops of the FC kernels. */
const NEON_PATCHES: Patch[] = [
  [
    /(var_o\d+) = simde_wasm_i32x4_extadd_pairwise_i16x8\(\1\);\s+(var_o\d+) = simde_wasm_i32x4_add\(\2, \1\);/g,
    '$2 = ACCUMULATE_PAIRS($2, $1);',
  ],
  [/= v128_i8x16_swizzle\(/g, '= LOOK_UP_BYTES('],
];

export const FIRMWARE_PATCHES = [...MEMORY_PATCHES, ...NEON_PATCHES];

const SEGMENT = /^static const u8 (data_segment_data_\w+)\[\] = \{([^}]*)\};\n\n?/gm;
const SEGMENT_LOAD = /^ {2}LOAD_DATA\(.*, (\d+)u, (data_segment_data_\w+), \d+\);\n/gm;
const LONGEST_MOVE = 255;

export interface Translation {
  source: string;
  header: string;
}

/** A patch that matches nothing means that wasm2c writes other C than it did, and would silently cost speed. */
export function applyPatches(source: string, patches: Patch[]): string {
  return patches.reduce((text, [pattern, replacement]) => {
    if (text.search(pattern) < 0) throw new Error(`wasm2c's output has nothing that matches ${pattern}`);
    return text.replace(pattern, replacement);
  }, source);
}

/** The firmware has about a thousand small data segments, and the code that copies each is larger than the segment. */
function packData(source: string): string {
  const segments = new Map(
    [...source.matchAll(SEGMENT)].map(([, name, bytes]) => [name, bytes.match(/0x\w+/g)!]),
  );
  const pairs: number[] = [];
  let place = 0;
  for (const [, offset, name] of source.matchAll(SEGMENT_LOAD)) {
    for (const [index, byte] of segments.get(name)!.map(Number).entries()) {
      const address = Number(offset) + index;
      if (byte === 0) continue;
      if (address <= place) throw new Error("wasm2c's data segments are out of order");
      for (; address - place > LONGEST_MOVE; place += LONGEST_MOVE) pairs.push(LONGEST_MOVE, 0);
      pairs.push(address - place, byte);
      place = address;
    }
  }
  const table = pairs.join(',').replace(/(?:\d+,){32}/g, '$&\n    ');
  const unpacking = `static const u8 pairs[] = {\n    ${table}};\n  unpack_data(instance->w2c_env_memory->data, pairs, sizeof pairs);`;
  return applyPatches(source, [
    [SEGMENT, ''],
    [SEGMENT_LOAD, ''],
    [/^static void init_memories\(.*\{/gm, `$&\n  ${unpacking}`],
  ]);
}

/** The C calls its header `name`.h. `cwd` is a folder for the work. */
export async function translate(wasm: Uint8Array, name: string, cwd: string): Promise<Translation> {
  const wasm2c = join(dirname(createRequire(import.meta.url).resolve('wabt')), 'bin', 'wasm2c');
  writeFileSync(join(cwd, `${name}.wasm`), wasm);
  await runTool(process.execPath, [wasm2c, `${name}.wasm`, '-n', name, '-o', `${name}.c`], { cwd });
  const read = (extension: string): string => readFileSync(join(cwd, name + extension), 'utf8');
  return { source: read('.c'), header: read('.h') };
}

/** The result has to be started on zeroed memory. */
export async function translateFirmware(wasm: Uint8Array, cwd: string): Promise<Translation> {
  const { source, header } = await translate(wasm, 'firmware', cwd);
  return { source: applyPatches(packData(source), FIRMWARE_PATCHES), header };
}
