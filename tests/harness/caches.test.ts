import { isDeepStrictEqual } from 'node:util';
import { expect, test } from 'vitest';
import { ZynapseError } from '../../host/base/errors.js';
import { Random } from '../../host/base/random.js';
import { runReference } from '../../host/graph/reference/interpreter.js';
import { CachedMemory, WASM_PAGE_BYTES } from '../../host/harness/board/memory.js';
import { Firmware } from '../../host/harness/firmware.js';
import { alternating, compiled, GraphBuilder, randomInputs } from '../compiler/graphs.js';
import { benchFor, packageStart } from './bench.js';

function memoryOverDdr(): { memory: CachedMemory; ddr: Uint8Array } {
  const base = 0x1000;
  const ddr = new Uint8Array(WASM_PAGE_BYTES);
  const memory = new CachedMemory({ base, bytes: ddr.length }, 32, {
    readMemory: (address, into) => into.set(ddr.subarray(address - base, address - base + into.length)),
    writeMemory: (address, bytes) => ddr.set(bytes, address - base),
  });
  return { memory, ddr };
}

test('bytes move between the CPU and DDR only on request, in whole lines', () => {
  const { memory, ddr } = memoryOverDdr();
  memory.bytes.fill(1);
  memory.clean(63, 2);
  expect([ddr.indexOf(1), ddr.lastIndexOf(1)]).toEqual([32, 95]);
  memory.invalidate(200, 1);
  expect([memory.bytes.indexOf(0), memory.bytes.lastIndexOf(0)]).toEqual([192, 223]);
});

test('each cache operation between the CPU and the fabric is needed', async () => {
  // Vectors need no relayout, so every tensor that the CPU writes is read by the fabric, and the other way round.
  const builder = new GraphBuilder();
  const graph = builder.finish(builder.fc(builder.softmax(builder.fc(builder.input([1, 70]), 21)), 40));
  const pkg = compiled(graph, 'pl');
  const inputs = randomInputs(graph, 1);

  async function runWithout(dropped: number): Promise<{ isRight: boolean; operations: number }> {
    const { board } = benchFor([pkg]);
    let operations = 0;
    for (const name of ['cleanCache', 'invalidateCache'] as const) {
      const operation = board.hal[name];
      let previousEnd = -1;
      board.hal[name] = (start, bytes) => {
        // A long operation comes in slices, which meet on multiples of this.
        if (start !== previousEnd || start % 4096 !== 0) operations++;
        previousEnd = start + bytes;
        if (operations - 1 !== dropped) operation(start, bytes);
      };
    }
    const firmware = await Firmware.boot(board);
    try {
      firmware.load(0, pkg.bytes);
      return {
        isRight: isDeepStrictEqual(firmware.run(0, inputs).outputs, runReference(graph, inputs)),
        operations,
      };
    } catch (error) {
      if (!(error instanceof ZynapseError)) throw error;
      return { isRight: false, operations };
    }
  }

  // The package, the input, the first result, the softmax and the second result.
  expect(await runWithout(-1)).toEqual({ isRight: true, operations: 5 });
  for (let dropped = 0; dropped < 5; dropped++) expect((await runWithout(dropped)).isRight).toBe(false);
});

test('a restless cache evicts dirty lines and refills clean ones, and loses no write', () => {
  const { memory, ddr } = memoryOverDdr();
  memory.makeRestless(new Random(1));
  const half = ddr.length / 2;
  memory.bytes.fill(1, 0, half);
  ddr.fill(2, half);
  memory.duringDma();
  expect(new Set(ddr.subarray(0, half))).toEqual(new Set([0, 1]));
  expect(new Set(memory.bytes.subarray(half))).toEqual(new Set([0, 2]));
  expect(new Set(memory.bytes.subarray(0, half))).toEqual(new Set([1]));
  expect(new Set(ddr.subarray(half))).toEqual(new Set([2]));
});

test("an arena that is left dirty is evicted over the fabric's results", async () => {
  const graph = alternating();
  const pkg = compiled(graph);
  const inputs = randomInputs(graph, 1);

  async function isRight(isRestless: boolean, cleansArena: boolean): Promise<boolean> {
    const { board } = benchFor([pkg]);
    if (isRestless) board.memory.makeRestless(new Random(1));
    const firmware = await Firmware.boot(board);
    firmware.load(0, pkg.bytes);
    if (!cleansArena) {
      const arena = packageStart(board, pkg) + Math.ceil(pkg.bytes.length / 4096) * 4096;
      board.memory.bytes.fill(0x55, arena, arena + pkg.report.arenaBytes);
    }
    return isDeepStrictEqual(firmware.run(0, inputs).outputs, runReference(graph, inputs));
  }

  expect(await isRight(false, false)).toBe(true);
  expect(await isRight(true, false)).toBe(false);
  expect(await isRight(true, true)).toBe(true);
});
