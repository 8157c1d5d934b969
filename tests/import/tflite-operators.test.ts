import { readFileSync } from 'node:fs';
import { expect, test } from 'vitest';
import { importModel } from '../../host/frontend/front-end.js';
import { readNetwork } from '../../host/frontend/import/read-network.js';
import { simplify } from '../../host/frontend/simplify/simplify.js';
import { outputToRaw, tensorToInput } from '../../host/graph/ports.js';
import { runReference } from '../../host/graph/reference/interpreter.js';
import { runOnTarget } from '../support/on-target.js';
import { largestDifference, largestMagnitude, runAsFile } from './float-run.js';
import { STORED_RESULTS, TFLITE_CASES, type TfliteCase } from './tflite-cases.js';

const results = JSON.parse(readFileSync(STORED_RESULTS, 'utf8')) as Record<string, string>;
const expectedOf = (name: string): number[] => results[name].split(' ').map(Number);

test.each(TFLITE_CASES.filter(({ input }) => input instanceof Float32Array))(
  '$name agrees with TensorFlow Lite',
  ({ name, file, input }) => {
    const [found] = runAsFile(simplify(readNetwork(file)), [input]);
    // For dynamic-range weights, TensorFlow Lite rounds the input to 8 bits on the way.
    const tolerance = name.startsWith('dynamic-range') ? 1e-2 : 1e-5;
    expect(largestDifference(found, expectedOf(name))).toBeLessThan(tolerance * largestMagnitude(found));
  },
);

async function expectWithin(steps: number, { name, file, input }: TfliteCase): Promise<void> {
  const graph = await importModel(file);
  const inputs = [tensorToInput(graph, graph.inputs[0], input, false)];
  const stored = runReference(graph, inputs);
  expect(
    largestDifference(outputToRaw(graph, graph.outputs[0], stored[0]), expectedOf(name)),
  ).toBeLessThanOrEqual(steps);
  expect((await runOnTarget(graph, [inputs], { engine: 'e256' })).outputs).toEqual([stored]);
}

test.each(TFLITE_CASES.filter(({ input }) => input instanceof Int8Array))(
  '$name needs no calibration, and agrees with TensorFlow Lite',
  (each) => expectWithin(each.name.startsWith('transposed convolution') ? 1 : 0, each),
);

/** In steps of int16. A curve interpolates, as TFLite's own tables do, and a gate has 8 bits. All others get 1. */
const WIDE_STEPS = { 'SiLU spelled out': 2, sigmoid: 2, tanh: 9, 'squeeze-and-excite': 64 };

test.each(TFLITE_CASES.filter(({ input }) => input instanceof Int16Array))(
  '$name needs no calibration, and agrees with TensorFlow Lite',
  (each) => expectWithin(WIDE_STEPS[each.name.replace(' (int16)', '')] ?? 1, each),
);

test.each([
  ['transposed convolution, SAME', 'conv depthToSpace'],
  ['squeeze-and-excite', 'mean table scaleChannels table scaleChannels table add'],
  ['SiLU spelled out', 'table'],
  ['channel shuffle', 'selectChannels'],
  ['split', 'selectChannels'],
  ['nearest, doubled', 'upsample'],
  ['add a constant for each channel, with ReLU', 'conv'],
])('%s becomes %s', async (name, operators) => {
  const graph = await importModel(TFLITE_CASES.find((each) => each.name === `${name} (int8)`)!.file);
  expect(graph.nodes.map((node) => node.op).join(' ')).toBe(operators);
});
