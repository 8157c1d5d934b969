/** Counts the instructions of the FC kernels' inner loops in a board's ELF, and those of a plain C loop. */
import { mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { runTool } from '../../host/base/run-tool.js';
import { firmwareElf } from '../../host/deploy/arm/build.js';
import { coreOf } from '../../host/deploy/arm/cores.js';
import type { Board } from '../../hw-design/interface/boards.js';

export interface Loop {
  instructions: number;
  /** By NEON's multiplications alone. */
  macs: number;
}

const PLAIN_C = `
void fc(const signed char* restrict weights, const signed char* restrict input, int* restrict sums, int rows, int length) {
  for (int row = 0; row < rows; row++) {
    int sum = 0;
    for (int index = 0; index < length; index++) sum += weights[row * length + index] * input[index];
    sums[row] = sum;
  }
}
`;

const BYTE_MULTIPLY = { pattern: /^(sm(ull|lal)2?\s+v\d+\.8h|vm(ull|lal)\.s8)/, macs: 8 };
const HALF_WORD_MULTIPLY = { pattern: /^(sm(ull|lal)2?\s+v\d+\.4s|vm(ull|lal)\.s16)/, macs: 4 };
const TABLE_LOOKUP = /^v?tbl/;

/** The kernels are all inlined, so their loops are told apart by what they hold. */
export const FC_KERNELS = {
  dense: { multiply: BYTE_MULTIPLY, hasCodebook: false },
  packed: { multiply: BYTE_MULTIPLY, hasCodebook: true },
  sparse: { multiply: HALF_WORD_MULTIPLY, hasCodebook: false },
  'packed sparse': { multiply: HALF_WORD_MULTIPLY, hasCodebook: true },
};

const BRANCH = /^b\.?(?:eq|ne|cc|cs|lo|hi|ls|lt|le|gt|ge)?(?:\.[nw])?\s+([0-9a-f]+) </;

/** A branch that goes further back closes no inner loop. */
const LONGEST_LOOP = 400;

/** A trap is its argument and a call. Many bounds checks share one, which may lie before them. */
const TRAP_INSTRUCTIONS = 2;

const JUMP = /^b(?:\.[nw])?\s/;

/** Code that is built for size tests a loop at its top, and may put other blocks between that and its body. */
function shortestTurn<Line extends { text: string }>(
  code: Line[],
  positions: Map<string, number>,
  start: number,
  end: number,
): Line[] {
  // A Map is iterated in the order of insertion, which makes this a breadth-first search.
  const paths = new Map([[start, [code[start]]]]);
  for (const [at, path] of paths) {
    const { text } = code[at];
    const goesOn = !JUMP.test(text) && !text.includes('<wasm_rt_trap>');
    for (const next of [positions.get(BRANCH.exec(text)?.[1] ?? '') ?? -1, goesOn ? at + 1 : -1])
      if (next > start && next <= end && !paths.has(next)) paths.set(next, [...path, code[next]]);
  }
  return paths.get(end) ?? [];
}

/** Of the loops that hold no other, the one with the most multiplications. */
export async function busiestLoop(
  board: Board,
  file: string,
  { multiply, hasCodebook } = FC_KERNELS.dense,
): Promise<Loop> {
  const listing = await runTool(`${coreOf(board).toolPrefix}objdump`, ['-d', '--no-show-raw-insn', file]);
  const code = [...listing.matchAll(/^ *([0-9a-f]+):\t(.*)$/gm)].map(([, address, text]) => ({
    address,
    text,
  }));
  const positions = new Map(code.map(({ address }, position) => [address, position]));

  let busiest: Loop = { instructions: 0, macs: 0 };
  let latestLoopEnd = -1;
  code.forEach(({ text }, end) => {
    const start = positions.get(BRANCH.exec(text)?.[1] ?? '');
    if (start === undefined || start > end || end - start > LONGEST_LOOP) return;
    if (code.slice(start, start + TRAP_INSTRUCTIONS).some((line) => line.text.includes('<wasm_rt_trap>')))
      return;
    const innermost = start > latestLoopEnd ? code.slice(start, end + 1) : [];
    const body = JUMP.test(text) ? shortestTurn(code, positions, start, end) : innermost;
    const count = (pattern: RegExp): number =>
      body.filter((instruction) => pattern.test(instruction.text)).length;
    const macs = multiply.macs * count(multiply.pattern);
    const looksUp = count(TABLE_LOOKUP) > 0;
    if (looksUp === hasCodebook && macs > busiest.macs) busiest = { instructions: body.length, macs };
    latestLoopEnd = end;
  });
  return busiest;
}

export async function compareFcLoops(board: Board): Promise<{ firmware: Loop; plainC: Loop; gain: number }> {
  const { toolPrefix, flags } = coreOf(board);
  const cwd = mkdtempSync(join(tmpdir(), 'zynapse-loop-'));
  try {
    writeFileSync(join(cwd, 'plain.c'), PLAIN_C);
    await runTool(`${toolPrefix}gcc`, ['-O3', ...flags, '-c', 'plain.c'], { cwd });
    const plainC = await busiestLoop(board, join(cwd, 'plain.o'));
    const firmware = await busiestLoop(board, await firmwareElf(board));
    return {
      firmware,
      plainC,
      gain: plainC.instructions / plainC.macs / (firmware.instructions / firmware.macs),
    };
  } finally {
    rmSync(cwd, { recursive: true, force: true });
  }
}
