/** Each pattern goes through the whole stack, and is compared with onnxruntime. */
import { expect, test } from 'vitest';
import { Random } from '../../host/base/random.js';
import { importModel } from '../../host/frontend/front-end.js';
import { readNetwork } from '../../host/frontend/import/read-network.js';
import { simplify } from '../../host/frontend/simplify/simplify.js';
import type { Graph } from '../../host/graph/graph.js';
import { outputToFloat, tensorToInput } from '../../host/graph/ports.js';
import { runReference } from '../../host/graph/reference/interpreter.js';
import { elementCount } from '../../host/graph/shape.js';
import { packageGraph } from '../../host/package/index.js';
import { runOnTarget } from '../support/on-target.js';
import { runOnnxruntime, type OracleTensor } from '../support/onnxruntime.js';
import { largestDifference, largestMagnitude, runAsFile } from './float-run.js';
import { onnxFile } from './onnx-file.js';
import { FLOAT_PATTERNS, type Pattern } from './onnx-patterns.js';
import { QUANTISED_PATTERNS } from './onnx-quantised-patterns.js';

function inputsOf({ input, moreInputs = {} }: Pattern): (OracleTensor & { values: Float32Array })[] {
  const random = new Random(3);
  return [input as number[], ...Object.values(moreInputs)].map((shape) => ({
    shape,
    values: Float32Array.from({ length: elementCount(shape) }, () => random.fraction() - 0.5),
  }));
}

/** Checks the graph's form, and that the firmware and the package agree with the reference. Returns its output. */
async function runEverywhere(graph: Graph, pattern: Pattern): Promise<Float32Array> {
  const stored = inputsOf(pattern).map(({ values }, index) =>
    tensorToInput(graph, graph.inputs[index], values, true),
  );
  const expected = runReference(graph, stored);
  const { model, outputs } = await runOnTarget(graph, [stored], { engine: 'e256' });
  const layers = model.report.layers.filter(({ op }) => op !== 'reshape');
  expect
    .soft(layers.map(({ op, where }) => (where === 'cpu' ? op.toUpperCase() : op)).join(' '))
    .toBe(pattern.becomes);
  expect(outputs).toEqual([expected]);
  expect(runReference(packageGraph(model), stored)).toEqual(expected);
  return outputToFloat(graph, graph.outputs[0], expected[0]);
}

test.each(Object.entries(FLOAT_PATTERNS))('%s', async (_, pattern) => {
  const file = onnxFile(pattern);
  const inputs = inputsOf(pattern);
  const [{ shape, values: expected }] = await runOnnxruntime(file.bytes, inputs);
  const [inFloat] = runAsFile(
    simplify(readNetwork(file)),
    inputs.map(({ values }) => values),
  );
  expect(largestDifference(inFloat, expected)).toBeLessThan(1e-5 * largestMagnitude(expected));

  const graph = await importModel(file, {
    precision: 'int8',
    calibration: async (_, { index }) => ({ kind: 'tensors', samples: [inputs[index].values] }),
  });
  expect(graph.outputs[0].shape).toEqual(shape);
  expect(largestDifference(await runEverywhere(graph, pattern), expected)).toBeLessThan(
    0.05 * largestMagnitude(expected),
  );
});

test.each(Object.entries(QUANTISED_PATTERNS))(
  '%s needs no calibration, and is within one step',
  async (_, pattern) => {
    const file = onnxFile(pattern);
    const [{ values: expected }] = await runOnnxruntime(file.bytes, inputsOf(pattern));
    const graph = await importModel(file);
    const { scale } = graph.tensors[graph.outputs[0].tensor];
    expect(
      Math.round(largestDifference(await runEverywhere(graph, pattern), expected) / scale),
    ).toBeLessThanOrEqual(1);
  },
);

test.each([
  [1, 'conv argMax'],
  [2, 'conv rearrange argMax'],
])('an argmax along axis %i finds the largest of the integers on the fabric', async (axis, becomes) => {
  // The weights only copy, so another position than onnxruntime's must hold a value within rounding of its own.
  const weights = Array.from({ length: 19 * 19 }, (_, index) => Number(index % 20 === 0));
  const pattern: Pattern = {
    input: [1, 19, 21, 2],
    floats: { w: { shape: [19, 19, 1, 1], values: weights } },
    nodes: ['a = Conv(x, w)', ['p = ArgMax(a)', { axis }], ['y = Cast(p)', { to: 1 }]],
    becomes,
  };
  const file = onnxFile(pattern);
  const [{ values }] = inputsOf(pattern);
  const graph = await importModel(file, {
    precision: 'int8',
    calibration: async () => ({ kind: 'tensors', samples: [values] }),
  });
  const found = await runEverywhere(graph, pattern);
  const [{ values: expected }] = await runOnnxruntime(file.bytes, inputsOf(pattern));
  const at = (position: number, other: number): number =>
    values[axis === 1 ? position * 42 + other : (other >> 1) * 42 + position * 2 + (other & 1)];
  expect(found).toHaveLength(expected.length);
  found.forEach((position, other) =>
    expect(at(expected[other], other) - at(position, other)).toBeLessThan(2 / 255),
  );
});
