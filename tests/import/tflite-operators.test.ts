import { readFileSync } from 'node:fs';
import { expect, test } from 'vitest';
import { importModel } from '../../host/frontend/front-end.js';
import { readNetwork } from '../../host/frontend/import/read-network.js';
import { simplify } from '../../host/frontend/simplify/simplify.js';
import { outputToRaw } from '../../host/graph/ports.js';
import { runReference } from '../../host/graph/reference/interpreter.js';
import { runOnTarget } from '../support/on-target.js';
import { largestDifference, largestMagnitude, runAsFile } from './float-run.js';
import { STORED_RESULTS, TFLITE_CASES } from './tflite-cases.js';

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

test.each(TFLITE_CASES.filter(({ input }) => input instanceof Int8Array))(
  '$name needs no calibration, and is within one step of TensorFlow Lite',
  async ({ name, file, input }) => {
    const graph = await importModel(file);
    const stored = runReference(graph, [input as Int8Array]);
    expect(
      largestDifference(outputToRaw(graph, graph.outputs[0], stored[0]), expectedOf(name)),
    ).toBeLessThanOrEqual(1);
    expect((await runOnTarget(graph, [[input as Int8Array]], { engine: 'e256' })).outputs).toEqual([stored]);
  },
);

test.each([
  ['transposed convolution, SAME', 'conv depthToSpace'],
  ['squeeze-and-excite', 'mean table scaleChannels'],
  ['SiLU spelled out', 'table'],
  ['channel shuffle', 'selectChannels'],
  ['split', 'selectChannels'],
  ['nearest, doubled', 'upsample'],
  ['add a constant for each channel, with ReLU', 'conv'],
])('%s becomes %s', async (name, operators) => {
  const graph = await importModel(TFLITE_CASES.find((each) => each.name === `${name} (int8)`)!.file);
  expect(graph.nodes.map((node) => node.op).join(' ')).toBe(operators);
});
