/** The ELFs have NEON where the model has WASM's vectors, and the A9's treats floats in its own way. */
import { expect, test } from 'vitest';
import { benchInputs } from '../../host/frontend/benchmarks/inputs.js';
import { runReference } from '../../host/graph/reference/interpreter.js';
import { openTarget } from '../../host/harness/target.js';
import { findMismatch } from '../../host/tools/bench/mismatch.js';
import { runOnTarget } from '../support/on-target.js';
import { AWKWARD_INPUTS, awkwardFloatGraph } from './float-graph.js';
import { compiled, platformOf } from './graphs.js';
import { everyWideForm, throughTheFabric } from './wide-graphs.js';

/** It may have to build the ELF. */
const TIMEOUT_MS = 5 * 60 * 1000;

test.each(['zcu102', 'zc706'])(
  'every int16 kernel is exact in the ELF for the %s',
  async (board) => {
    const graph = throughTheFabric(everyWideForm()).finish();
    const { bytes } = compiled(graph, 'ps', platformOf('e256', board));
    const target = await openTarget(bytes, { on: 'qemu', fabric: 'model' });
    const model = await openTarget(bytes, { on: 'model' });
    try {
      const inputs = benchInputs(graph);
      inputs[1].set([-1, 127]);
      const { outputs, saturatedInputs } = await target.run(inputs);
      expect(findMismatch(graph, runReference(graph, inputs), outputs)).toBeUndefined();
      expect(saturatedInputs).toBeGreaterThan(0);
      expect(saturatedInputs).toBe((await model.run(inputs)).saturatedInputs);
    } finally {
      await target.close();
      await model.close();
    }
  },
  TIMEOUT_MS,
);

test.each(['zcu102', 'zc706'])(
  'infinities, NaNs and denormals are exact in the ELF for the %s',
  async (board) => {
    const graph = awkwardFloatGraph();
    const { outputs } = await runOnTarget(graph, [AWKWARD_INPUTS], { board, on: 'qemu', fabric: 'model' });
    expect(findMismatch(graph, runReference(graph, AWKWARD_INPUTS), outputs[0])).toBeUndefined();
  },
  TIMEOUT_MS,
);
