import { expect, test } from 'vitest';
import { ZynapseError } from '../../host/base/errors.js';
import { runReference } from '../../host/graph/reference/interpreter.js';
import { Firmware, instantiateFirmware } from '../../host/harness/firmware.js';
import { COMPUTE, descriptorWords, HEADER, type Compute } from '../../host/package/fabric/descriptor.js';
import { packageGraph, readPackage } from '../../host/package/index.js';
import { decodeRecord } from '../../host/package/records.js';
import { COMPUTE_FIELDS, OPCODES } from '../../hw-design/interface/descriptors.js';
import { HEADER_BYTES } from '../../hw-design/interface/package.js';
import { STEP_KINDS } from '../../hw-design/interface/steps.js';
import { decoderGraph } from '../answers/decoder-graphs.js';
import { alternating, compiled, randomInputs } from '../compiler/graphs.js';
import { selectionSample, SMALL_SELECTION } from '../compiler/selection-graphs.js';
import { everyWideForm, throughTheFabric } from '../compiler/wide-graphs.js';
import { benchFor } from '../harness/bench.js';
import { resealed } from './edits.js';
import { mutatePackages } from './mutation.js';

const UINT32_PER_WORD = 4;

test('a damaged package runs or gets a clear error, and harms no other model', { tags: 'slow' }, async () => {
  const { host, firmware, faults } = await mutatePackages(300);
  expect(faults).toEqual([]);
  expect(Math.min(host.accepted, host.refused, firmware.accepted, firmware.refused)).toBeGreaterThan(30);
});

test('a stored node that has lost its clamp is named', () => {
  const file = resealed(compiled(alternating()).bytes, ({ nodes }, bytes) => {
    bytes[Buffer.from(bytes).indexOf('clamp', nodes.offset)]++;
  });
  expect(() => packageGraph(readPackage(file, 'a.zyn'))).toThrow(/"conv0".*it has no clamp/);
});

function withFirstCompute(original: Uint8Array, changes: Partial<Compute>): Uint8Array {
  return resealed(original, ({ descriptors }, file) => {
    const words = new Uint32Array(file.buffer, descriptors.offset, descriptors.bytes / 4);
    let at = 0;
    // Only transfers come before it, and they are all of one length.
    while (HEADER.read(words, at).opcode !== OPCODES.compute.value)
      at += descriptorWords('store') * UINT32_PER_WORD;
    const compute = { ...COMPUTE.read(words, at), ...changes };
    words.fill(0, at, at + descriptorWords('compute') * UINT32_PER_WORD);
    COMPUTE.write(compute, words, at);
  });
}

const most = (field: keyof Compute): number => 2 ** COMPUTE_FIELDS[field].bits - 1;

test.each<[string, Partial<Compute>]>([
  [
    'days of work',
    { groups: most('groups'), outputPlanes: most('outputPlanes'), sharedParameters: 1, endY: most('endY') },
  ],
  ['a window beyond any buffer', { poolRows: most('poolRows'), poolColumns: most('poolColumns') }],
  ['weights beyond their buffer', { weightRow: most('weightRow') }],
  ['lanes that the engine lacks', { lanes: most('lanes'), resume: 1 }],
  [
    'an empty loop in a long one',
    { kernelRows: 0, poolRows: most('poolRows'), poolColumns: most('poolColumns') },
  ],
])('a compute descriptor that asks for %s is left to the watchdog', async (_, changes) => {
  const graph = alternating();
  const pkg = compiled(graph);
  const inputs = randomInputs(graph, 1);
  const firmware = await Firmware.boot(benchFor([pkg, pkg]).board);
  firmware.load(0, withFirstCompute(pkg.bytes, changes));
  expect(() => firmware.run(0, inputs)).toThrow(/"conv0": the chain had not ended/);
  firmware.load(1, pkg.bytes);
  expect(firmware.run(1, inputs).outputs).toEqual(runReference(graph, inputs));
});

test.each([
  ['an int16 or float step on the CPU', () => everyWideForm().finish()],
  ['a step to and from byte planes', () => throughTheFabric().finish()],
  ['a decoder', () => decoderGraph([4])],
  ['a step with computed positions', () => selectionSample(SMALL_SELECTION).graph],
])('no wrong field of %s makes the firmware trap', async (_, graphOf) => {
  const graph = graphOf();
  const pkg = compiled(graph);
  const inputs = randomInputs(graph, 1);
  const firmware = await Firmware.boot(benchFor([pkg]).board);
  const { steps } = decodeRecord('header', pkg.bytes);
  const kinds = new Set<number>([STEP_KINDS.fabric.value]);
  const outcomes = { run: 0, refused: 0 };
  for (let start = steps.offset; start < steps.offset + steps.bytes;) {
    const { kind, bytes } = decodeRecord('step', pkg.bytes, start);
    for (let field = start; field < start + bytes && !kinds.has(kind); field += 4) {
      for (const value of [0, 0x7fffffc0]) {
        const file = resealed(pkg.bytes, (_, copy) =>
          new DataView(copy.buffer).setUint32(field, value, true),
        );
        try {
          firmware.unload(0);
          firmware.load(0, file);
          firmware.run(0, inputs);
          outcomes.run++;
        } catch (error) {
          if (!(error instanceof ZynapseError)) throw error;
          outcomes.refused++;
        }
      }
    }
    kinds.add(kind);
    start += bytes;
  }
  expect(outcomes.run).toBeGreaterThan(0);
  expect(outcomes.refused).toBeGreaterThan(outcomes.run);
});

test('no wrong field of a task makes the firmware trap as it gives its answers', async () => {
  const pkg = compiled({ ...decoderGraph([4], { threshold: 0.01 }), labels: ['cat'] });
  const { board } = benchFor([pkg]);
  const firmware = await instantiateFirmware(board);
  expect(firmware.boot()).toBe(0);
  const { constants, task } = decodeRecord('header', pkg.bytes);
  const outcomes = { answers: 0, refused: 0 };
  for (let field = 0; field < task.bytes; field += 4) {
    for (const value of [0, 1, 2, 3, 4, 5, 6, 1000, 0x7fffffc0, 0xffffffff]) {
      const file = resealed(pkg.bytes, (_, copy) =>
        new DataView(copy.buffer).setUint32(constants.offset + task.offset + field, value, true),
      );
      board.memory.bytes.set(file.subarray(0, HEADER_BYTES), firmware.headerAddress());
      board.memory.bytes.set(file, firmware.reserveModel(file.length));
      const handle = firmware.commitModel();
      outcomes.refused += Number(handle === 0);
      if (handle === 0) continue;
      expect([firmware.startModel(handle, 0, 0), firmware.continueModel(handle, 1)]).toEqual([0, 0]);
      for (let rank = 0; rank < Math.min(firmware.answerCount(handle) >>> 0, 50); rank++) {
        expect(firmware.selectAnswer(handle, rank)).toBe(0);
        expect(firmware.answerLabelBytes()).toBeLessThanOrEqual('cat'.length);
        outcomes.answers++;
      }
      firmware.unloadModel(handle);
    }
  }
  expect(Math.min(outcomes.answers, outcomes.refused)).toBeGreaterThan(50);
});
