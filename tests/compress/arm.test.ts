/** The build for the ARM cores replaces WASM's swizzle, so the kernels that use it have to be run there too. */
import { expect, test } from 'vitest';
import { compileGraph } from '../../host/backend/engine/compile.js';
import { runReference } from '../../host/graph/reference/interpreter.js';
import { openTarget } from '../../host/harness/target.js';
import { platformOf } from '../compiler/graphs.js';
import { everyCpuForm, sparseInputs } from './graphs.js';

/** It may have to build the ELF. */
const TIMEOUT_MS = 5 * 60 * 1000;

test.each(['zcu102', 'zc706'])(
  'every packed and sparse FC kernel is exact in the ELF for the %s',
  async (board) => {
    const graph = everyCpuForm();
    const bytes = compileGraph(graph, { platform: platformOf('e256', board), fc: 'ps', skipZeros: true });
    const target = await openTarget(bytes, { on: 'qemu', fabric: 'model' });
    try {
      const inputs = sparseInputs(graph, 0.5);
      expect((await target.run(inputs)).outputs).toEqual(runReference(graph, inputs));
    } finally {
      await target.close();
    }
  },
  TIMEOUT_MS,
);
