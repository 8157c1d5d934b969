/**
 * Drops each of the firmware's cache operations in turn. Something must then go wrong.
 * @module-tag slow
 */
import { readdirSync, readFileSync } from 'node:fs';
import { isDeepStrictEqual } from 'node:util';
import { expect, test } from 'vitest';
import { packagePath } from '../../host/base/package-root.js';
import { Random } from '../../host/base/random.js';
import { FULL_RANGE } from '../../host/graph/quantisation.js';
import { toRescale } from '../../host/graph/rescale.js';
import { runReference } from '../../host/graph/reference/interpreter.js';
import type { SimulatedBoard } from '../../host/harness/board/board.js';
import { mediumOf } from '../../host/harness/board/sd-card.js';
import { Firmware } from '../../host/harness/firmware.js';
import { trainablePackage } from '../../host/tools/learning/trainable.js';
import { HEADER_BYTES } from '../../hw-design/interface/package.js';
import { compiled, GraphBuilder, platformOf, randomInputs } from '../compiler/graphs.js';
import { Desk, NET_FILES, pkg as netPackage } from '../console/desk.js';
import { RandomLstm } from '../fabric/random-lstm.js';
import { singleNode, tensor } from '../graph/single-node.js';
import {
  classFolders,
  deskWith,
  graph as lesson,
  imageOf,
  pkg as lessonPackage,
} from '../learning/lessons.js';
import * as pipeline from '../pipeline/bench.js';
import { benchFor, packageStart } from './bench.js';

const PAGE_BYTES = 4096;

/** It cleans only to measure how long that takes. */
const TIMES_A_CLEAN = 'console/commands/measure.ts';

type Tamper = (board: SimulatedBoard) => void;

function cacheCallsInSource(): number {
  const sources = readdirSync(packagePath('assembly'), { recursive: true, encoding: 'utf8' })
    .filter((name) => name.endsWith('.ts') && name !== TIMES_A_CLEAN)
    .map((name) => readFileSync(packagePath('assembly', name), 'utf8'));
  return sources.join('').match(/^ +(if \(.*\) )?(publishToDevices|collectFromDevices)\(/gm)!.length;
}

async function verifies(tamper: Tamper): Promise<boolean> {
  const desk = await Desk.open({ card: mediumOf(imageOf(NET_FILES)), beforeBoot: tamper });
  // The second load goes where the first was, which the CPU has written to since.
  await desk.ask('load net');
  await desk.ask('unload net');
  const start = packageStart(desk.board, netPackage);
  desk.board.memory.bytes.fill(0x55, start, start + netPackage.bytes.length);
  if (!(await desk.ask('verify net')).ok || !(await desk.ask('selftest')).ok) return false;

  desk.fabric.readMemory = (_, into) => void into.fill(0);
  return (await desk.type('selftest\r')).includes('DDR does not keep');
}

async function gives(board: SimulatedBoard, bytes: Uint8Array, inputs: Int8Array[], expected: Int8Array[]) {
  const firmware = await Firmware.boot(board);
  firmware.load(0, bytes);
  return isDeepStrictEqual(firmware.run(0, inputs).outputs, expected);
}

function runsLstm(tamper: Tamper): Promise<boolean> {
  const builder = new RandomLstm(new Random(1), { channels: 8 });
  const choices = { hidden: { scale: 1 / 128, zeroPoint: 0 }, reverse: false };
  const { graph, inputs } = builder.finish(builder.lstm(builder.input([1, 2, 8]), choices));
  const pkg = compiled(graph);
  const { board } = benchFor([pkg]);
  tamper(board);
  return gives(board, pkg.bytes, inputs, runReference(graph, inputs));
}

function runsPipeline(tamper: Tamper): Promise<boolean> {
  const { board } = pipeline.pipelineBench();
  tamper(board);
  return gives(board, pipeline.pkg.bytes, pipeline.inputs, pipeline.expected);
}

/** Features that learning left dirty in the new model's arena would be evicted over its first result. */
async function runsWhatItLearned(tamper: Tamper): Promise<boolean> {
  // A map of one pixel needs no relayout, so the head reads what the fabric writes.
  const builder = new GraphBuilder();
  const graph = builder.finish(builder.fc(builder.conv(builder.input([1, 1, 1, 20]), 256), 3));
  const desk = await deskWith(classFolders('pets', ['a', 'b', 'c'], graph), compiled(graph), {
    beforeBoot: tamper,
  });
  desk.board.memory.makeRestless(new Random(1));
  for (let round = 0; round < 2; round++) {
    await desk.ask('learn net pets --epochs 2');
    await desk.ask('put learned 0 0 AA==');
    // With no file, since reading the card would give the cache time to evict them.
    const [first, second] = [await desk.ask('run learned'), await desk.ask('run learned')];
    if (!first.ok || !isDeepStrictEqual(first.outputs, second.outputs)) return false;
  }
  return true;
}

let soundEpochs;

/** The first call drops nothing, and gives the losses that the others must have. */
async function trainsOnFabric(tamper: Tamper): Promise<boolean> {
  const model = trainablePackage(lessonPackage, 'all', {});
  const options = { beforeBoot: tamper, extraBytes: 1 << 22 };
  const desk = await deskWith(classFolders('pets', ['a', 'b', 'c'], lesson), model, options);
  const { ok, epochs } = await desk.ask('learn net pets --layers all --epochs 3');
  soundEpochs ??= epochs;
  return ok && isDeepStrictEqual(epochs, soundEpochs);
}

/** A user's DMA fills an input that the CPU has written to before. */
async function takesInputFromDma(tamper: Tamper): Promise<boolean> {
  const builder = new GraphBuilder();
  const graph = builder.finish(builder.fc(builder.input([1, 200]), 8));
  const [pkg, inputs] = [compiled(graph), randomInputs(graph, 1)];
  const { board } = benchFor([pkg]);
  tamper(board);
  const api = (await Firmware.boot(board))['exports'];
  board.memory.bytes.set(pkg.bytes.subarray(0, HEADER_BYTES), api.headerAddress());
  board.memory.bytes.set(pkg.bytes, api.reserveModel(pkg.bytes.length));
  if (api.selectPort(api.commitModel(), false, 0, true) !== 0) return false;
  const [start, bytes] = [api.portAddress(), api.portBytes()];
  board.memory.bytes.fill(0x55, start, start + bytes);
  api.lendPort();
  board.memory.deviceWrite(api.portPhysicalAddress() >>> 0, new Uint8Array(inputs[0].buffer));
  api.reclaimPort();
  return isDeepStrictEqual(new Int8Array(board.memory.bytes.buffer, start, bytes), inputs[0]);
}

/** Dirty lines in a kernel's scratch memory would be evicted over what the fabric writes there later. */
async function leavesScratchClean(tamper: Tamper): Promise<boolean> {
  const shape = [1, 1, 16, 16];
  const product = {
    heads: 1,
    transposed: true,
    secondClamp: FULL_RANGE,
    rescale: toRescale(0.01),
    clamp: FULL_RANGE,
  };
  for (const [node, operands] of [
    [{ op: 'layerNorm', centred: true, epsilon: 0 }, 1],
    [{ op: 'rowSoftmax', beta: 1 }, 1],
    [{ op: 'matMul', ...product }, 2],
  ]) {
    const graph = singleNode(Array(operands).fill(tensor(shape, 0.01)), tensor(shape, 0.01), node);
    const pkg = compiled(graph, 'ps', platformOf('e512'));
    const { board } = benchFor([pkg]);
    tamper(board);
    const firmware = await Firmware.boot(board);
    firmware.load(0, pkg.bytes);
    const before = board.memory.bytes.slice();
    const inputs = randomInputs(graph, 1);
    firmware.run(0, inputs);
    // The arena follows the package, on the next page.
    const start = packageStart(board, pkg) + Math.ceil(pkg.bytes.length / PAGE_BYTES) * PAGE_BYTES;
    const changed = board.memory.bytes.subarray(start, start + pkg.report.arenaBytes);
    const seen = board.memory.deviceRead((board.hal.physicalBase() >>> 0) + start, changed.length);
    expect(changed).not.toEqual(before.subarray(start, start + changed.length));
    // Only the inputs, which the test has written and the fabric never reads, may be dirty.
    const dirty = changed.filter((byte, at) => byte !== seen[at]).length;
    if (dirty > inputs.flatMap((values) => [...values]).filter(Boolean).length) return false;
  }
  return true;
}

/** The first frame is `maintain` in dma.ts, and the second its caller. */
function callingPlace(): string {
  return new Error().stack!.match(/wasm-function\[\d+\]:\w+/g)![1];
}

test('each place in the firmware that cleans or invalidates is needed', async () => {
  const places = new Set<string>();

  async function worksWithout(dropped?: string): Promise<boolean> {
    const tamper: Tamper = (board) => {
      for (const name of ['cleanCache', 'invalidateCache'] as const) {
        const operation = board.hal[name];
        board.hal[name] = (start, bytes) => {
          const place = `${name} at ${callingPlace()}`;
          if (!dropped) places.add(place);
          if (place !== dropped) operation(start, bytes);
        };
      }
    };
    for (const works of [
      verifies,
      runsLstm,
      runsPipeline,
      runsWhatItLearned,
      takesInputFromDma,
      leavesScratchClean,
      trainsOnFabric,
    ])
      if (!(await works(tamper))) return false;
    return true;
  }

  expect(await worksWithout()).toBe(true);
  expect(places.size).toBe(cacheCallsInSource());
  for (const place of places) expect(await worksWithout(place), place).toBe(false);
});
