/** The firmware's int16 kernels give the reference's bytes. */
import { isDeepStrictEqual } from 'node:util';
import { describe, expect, test } from 'vitest';
import { compileGraph } from '../../host/backend/engine/compile.js';
import { benchInputs } from '../../host/frontend/benchmarks/inputs.js';
import { runSamples } from '../../host/frontend/compress/run-samples.js';
import type { Graph } from '../../host/graph/graph.js';
import { runReference } from '../../host/graph/reference/interpreter.js';
import { bytesOfValues } from '../../host/graph/values.js';
import { openTarget } from '../../host/harness/target.js';
import { packageGraph, readPackage, type Package } from '../../host/package/index.js';
import { findMismatch } from '../../host/tools/bench/mismatch.js';
import { platformOf } from './graphs.js';
import { everyWideForm, WideBuilder, wideFcForms, widePointwiseForms } from './wide-graphs.js';

async function expectReference(graph: Graph, samples: Int8Array[][], skipZeros = false): Promise<Package> {
  const pkg = readPackage(compileGraph(graph, { platform: platformOf(), fc: 'ps', skipZeros }), 'wide.zyn');
  expect(pkg.report.layers.filter(({ where }) => where !== 'cpu')).toEqual([]);
  expect(isDeepStrictEqual(packageGraph(pkg), graph)).toBe(true);
  const target = await openTarget(pkg.bytes, { on: 'model' });
  for (const inputs of samples) {
    const { outputs } = await target.run(inputs);
    expect(findMismatch(graph, runReference(graph, inputs), outputs)).toBeUndefined();
  }
  await target.close();
  return pkg;
}

function noise(graph: Graph): Int8Array[][] {
  return [benchInputs(graph), benchInputs(graph, 1, 0.5)];
}

test.each([
  [1, 1],
  [5, 3],
  [3, 8],
  [2, 18],
  [130, 85],
])('pointwise and moving forms on %i pixels of %i channels', async (rows, channels) => {
  const graph = widePointwiseForms(rows, channels).finish();
  await expectReference(graph, noise(graph));
});

test('curves and rescales of every int16 value', async () => {
  const builder = new WideBuilder();
  const wide = builder.quantise(builder.input([1, 2 ** 16, 1], 'float32'), 'int16');
  for (const type of ['int8', 'int16'] as const) {
    builder.curve(wide, type);
    builder.rescale(wide, type);
  }
  const every = Float32Array.from({ length: 2 ** 16 }, (_, index) => index / 2 ** 15 - 1);
  await expectReference(builder.finish(), [[bytesOfValues(every)]]);
});

describe.each([false, true])('with skipZeros %s', (skipZeros) => {
  test.each([
    [1, 1],
    [16, 16],
    [17, 17],
    [333, 130],
    [9, 1030],
  ])('FC layers from %i to %i features', async (inputs, outputs) => {
    const graph = wideFcForms(inputs, outputs).finish();
    await expectReference(graph, noise(graph), skipZeros);
  });
});

test('packed weights stay packed behind an int16 input, unless plain ones are smaller', async () => {
  const builder = new WideBuilder();
  const input = builder.input([1, 40], 'int16');
  const graph = builder.finish(builder.fc(input, 16, 'int16', 2), builder.fc(input, 17, 'int16', 2));
  const { report } = await expectReference(graph, noise(graph));
  expect(report.layers.map(({ weightBits }) => weightBits)).toEqual([8, 2]);
});

test('a sum of products wraps in 32 bits', async () => {
  const builder = new WideBuilder();
  const graph = builder.finish(builder.fc(builder.input([1, 700], 'int16'), 40, 'int16'));
  Object.assign(graph.nodes[0], { weights: new Int8Array(700 * 40).fill(-128) });
  const samples = [[bytesOfValues(new Int16Array(700).fill(-32768))]];
  await expectReference(graph, samples);
  await expectReference(graph, samples, true);
});

test("compression's quick interpreter agrees too", () => {
  const graph = everyWideForm().finish();
  const samples = noise(graph);
  const activations = runSamples(graph, samples);
  const outputs = samples.map((_, sample) =>
    graph.outputs.map(({ tensor }) => activations.get(tensor)![sample]),
  );
  expect(outputs).toEqual(samples.map((inputs) => runReference(graph, inputs)));
});
