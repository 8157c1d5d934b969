import { describe, expect, test } from 'vitest';
import { compileGraph } from '../../host/backend/engine/compile.js';
import type { Graph } from '../../host/graph/graph.js';
import type { FcNode } from '../../host/graph/operators/fc.js';
import { runReference } from '../../host/graph/reference/interpreter.js';
import { openTarget } from '../../host/harness/target.js';
import { packageGraph, readPackage } from '../../host/package/index.js';
import { decodeRecord, encodeRecord, type RecordValue } from '../../host/package/records.js';
import { STEP_KINDS } from '../../hw-design/interface/steps.js';
import { GraphBuilder, platformOf } from '../compiler/graphs.js';
import { resealed } from '../package/edits.js';
import { givePackedWeights, oneFcLayer, sparseInputs } from './graphs.js';

function onCpu(graph: Graph, skipZeros: boolean): Uint8Array {
  return compileGraph(graph, { platform: platformOf(), fc: 'ps', skipZeros });
}

/** The place in the file of the first packed or sparse step. */
function fcStepAt(file: Uint8Array): number {
  const kinds: number[] = [STEP_KINDS.packedFc.value, STEP_KINDS.sparseFc.value];
  const { offset, bytes } = decodeRecord('header', file).steps;
  for (let at = offset; at < offset + bytes; at += decodeRecord('step', file, at).bytes) {
    if (kinds.includes(decodeRecord('step', file, at).kind)) return at;
  }
  throw new Error('The package has no such step.');
}

async function expectReference(graph: Graph, file: Uint8Array, samples: Int8Array[][]): Promise<void> {
  const target = await openTarget(file, { on: 'model' });
  for (const inputs of samples)
    expect((await target.run(inputs)).outputs).toEqual(runReference(graph, inputs));
  await target.close();
}

const FORMS = [
  { bits: 4, skipZeros: false },
  { bits: 2, skipZeros: false },
  { bits: 1, skipZeros: false },
  { bits: 8, skipZeros: true },
  { bits: 4, skipZeros: true },
  { bits: 2, skipZeros: true },
  { bits: 1, skipZeros: true },
] as const;

describe.each(FORMS)('an FC layer on the CPU with %o', ({ bits, skipZeros }) => {
  test.each([
    [1, 32],
    [17, 33],
    [128, 128],
    [333, 131],
    [70, 2100],
  ])(
    'is exact from %i to %i features, and its package gives the graph back',
    { tags: 'slow' },
    async (inputs, outputs) => {
      const graph = oneFcLayer(inputs, outputs, bits);
      const file = onCpu(graph, skipZeros);
      const kind = STEP_KINDS[skipZeros ? 'sparseFc' : 'packedFc'].value;
      expect(decodeRecord('step', file, fcStepAt(file)).kind).toBe(kind);
      await expectReference(
        graph,
        file,
        [0, 0.7, 1].map((share) => sparseInputs(graph, share)),
      );
      expect(packageGraph(readPackage(file, 'test.zyn')).nodes).toEqual(graph.nodes);
    },
  );

  test('takes as many bytes as its width says', () => {
    const file = onCpu(oneFcLayer(256, 128, bits), skipZeros);
    expect(decodeRecord('packedFcStep', file, fcStepAt(file)).weights.bytes).toBe((256 * 128 * bits) / 8);
  });

  test('is exact at the ends of the ranges', async () => {
    const graph = oneFcLayer(64, 32, bits);
    const node = graph.nodes[0] as FcNode;
    node.weightZeroPoints.fill(0);
    node.weights.fill(bits === 8 ? -128 : -127);
    node.shifts.fill(14);
    graph.tensors[node.inputs[0]].zeroPoint = 127;
    await expectReference(graph, onCpu(graph, skipZeros), [[new Int8Array(64).fill(-128)]]);
  });

  test.each<[string, (step: RecordValue<'packedFcStep'>) => void, string]>([
    ['a width of 3', (step) => (step.weightBits = 3), 'sizes or parameters'],
    ['a width of 0', (step) => (step.weightBits = 0), 'sizes or parameters'],
    ['too few weights', (step) => (step.weights.bytes -= 16), '\\d+ bytes of weights instead of \\d+'],
    [
      'weights beyond the constants',
      (step) => (step.weights.offset = 2 ** 32 - 16),
      '\\d+ bytes of weights at offset 4294967280, but the constants end at',
    ],
    [
      'a codebook beyond the constants',
      (step) => Object.assign(step, { weightBits: 4, codebook: { offset: 2 ** 31, bytes: 16 } }),
      '16 bytes of codebook at offset 2147483648',
    ],
  ])('is refused with %s', async (_, change, problem) => {
    const file = resealed(onCpu(oneFcLayer(40, 40, bits), skipZeros), (_header, bytes) => {
      const step = decodeRecord('packedFcStep', bytes, fcStepAt(bytes));
      change(step);
      bytes.set(encodeRecord('packedFcStep', step), fcStepAt(bytes));
    });
    await expect(openTarget(file, { on: 'model' })).rejects.toThrow(
      new RegExp(`step \\d+ \\(${skipZeros ? 'sparseFc' : 'packedFc'}, layer \\d+ ".*"\\) has ${problem}`),
    );
  });
});

test('what lies behind a short input does not count, though no index stands for zero', async () => {
  const builder = new GraphBuilder();
  let features = builder.input([1, 64]);
  for (const outputs of [64, 64, 19, 21, 5, 3]) features = builder.fc(features, outputs);
  const graph = builder.finish(features);
  graph.nodes.forEach((node) => givePackedWeights(node as FcNode, 1));
  await expectReference(
    graph,
    onCpu(graph, false),
    [1, 2, 3].map((seed) => sparseInputs(graph, 0, seed)),
  );
});
