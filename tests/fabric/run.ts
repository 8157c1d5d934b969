import { expect } from 'vitest';
import { compileGraph } from '../../host/backend/engine/compile.js';
import { runReference } from '../../host/graph/reference/interpreter.js';
import { openTarget } from '../../host/harness/target.js';
import { packageGraph, readPackage } from '../../host/package/index.js';

/** `npm run test:long` raises this. */
const ROUNDS = Number(process.env.ZYNAPSE_TEST_ROUNDS ?? 1);

export function seeds(first, count) {
  return Array.from({ length: count * ROUNDS }, (_, index) => first * 100_000 + index);
}

/** Compiles a graph for the fabric and runs it once. */
export async function runOnFabric(
  graph,
  input,
  platform,
  { on = 'model', stallSeed = 0, ...scheduling } = {},
) {
  const bytes = compileGraph(graph, { platform, fc: 'pl', ...scheduling });
  const target = await openTarget(bytes, { on, stallSeed });
  try {
    const result = await target.run(Array.isArray(input) ? input : [input]);
    return { ...result, profile: await target.profile(), model: readPackage(bytes, graph.name) };
  } finally {
    await target.close();
  }
}

/** Runs a graph on its input or inputs. The outputs must be the reference's, and the traffic what was predicted. */
export async function expectExact({ graph, input, inputs = [input] }, platform, options, label = '') {
  const result = await runOnFabric(graph, inputs, platform, options);
  expect(firstDifference(result.outputs, runReference(graph, inputs)), label).toBeUndefined();
  const dependsOnZeros = options.skipZeros || schedulesOf(result).includes('compressed');
  if (!dependsOnZeros) expect(result.ddrBytes, label).toBe(result.model.report.predictedDdrBytes);
  return result;
}

/** As `expectExact`, on the model and then on the RTL under bus stalls. The package must give the graph back too. */
export async function expectExactOnBoth(sample, platform, seed, options = {}) {
  const predicted = await expectExact(sample, platform, options, `seed ${seed} on the model`);
  expect(packageGraph(predicted.model).nodes, `seed ${seed}`).toEqual(sample.graph.nodes);
  const onRtl = { ...options, on: 'rtl', stallSeed: seed + 1 };
  const counted = await expectExact(sample, platform, onRtl, `seed ${seed} on the RTL`);
  expect(counted.ddrBytes, `seed ${seed}`).toBe(predicted.ddrBytes);
  return counted;
}

export function schedulesOf({ model }) {
  return model.report.layers.map(({ schedule }) => schedule).join('\n') + '\n';
}

export function totalOf({ profile }, counter) {
  return profile.reduce((sum, layer) => sum + layer[counter], 0);
}

/** Where two lists of tensors first differ, which reads better in a failure than the tensors would. */
export function firstDifference(actual, expected) {
  for (const [output, values] of expected.entries()) {
    const element = values.findIndex((value, index) => value !== actual[output][index]);
    if (element >= 0) return { output, element, actual: actual[output][element], expected: values[element] };
  }
  return undefined;
}
