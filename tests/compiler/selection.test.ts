/** The kernels whose positions are computed, and the carrying of a state, under Node and in both ELFs. */
import { describe, expect, test } from 'vitest';
import { runReference } from '../../host/graph/reference/interpreter.js';
import { realValues, storedBytesOf } from '../../host/graph/values.js';
import { firstDifference } from '../fabric/run.js';
import { runOnTarget } from '../support/on-target.js';
import { randomInputs } from './graphs.js';
import { carryingGraph, selectionSample, SMALL_SELECTION } from './selection-graphs.js';

/** It may have to build the ELF. */
const TIMEOUT_MS = 5 * 60 * 1000;

describe.each([
  { on: 'model', board: 'zcu102' },
  { on: 'qemu', board: 'zcu102', fabric: 'model' },
  { on: 'qemu', board: 'zc706', fabric: 'model' },
])('on $on for the $board', { timeout: TIMEOUT_MS }, (target) => {
  test('rankings, gathers, scatters and suppressions are exact, on any bits too', async () => {
    const { graph, inputs } = selectionSample(SMALL_SELECTION);
    // As floats, random bytes are huge, tiny or no number, and most starts lie outside.
    const samples = [inputs, randomInputs(graph, 1)];
    const { outputs } = await runOnTarget(graph, samples, target);
    samples.forEach((sample, index) =>
      expect(firstDifference(outputs[index], runReference(graph, sample))).toBeUndefined(),
    );
  });

  test("a stream's state is zero at first, and then the output of the run before in its own steps", async () => {
    const graph = carryingGraph([1, 2, 3, 5], 'int16', 'int8');
    const [signal, state] = graph.inputs.map(({ tensor }) => graph.tensors[tensor]);
    const samples = [1, 2, 3].map((seed) => randomInputs(graph, seed));
    const { outputs } = await runOnTarget(graph, samples, { ...target, keepState: true });
    const expected = [
      new Float32Array(30),
      ...samples.slice(0, -1).map(([values]) => realValues(values, signal)),
    ];
    expect(outputs.map((each) => [...each[1]])).toEqual(
      expected.map((values) => [...storedBytesOf(values, state)]),
    );
  });
});
