import { expect, it, vi } from 'vitest';
import { examplePath, zynapse } from '../support/cli.js';

vi.mock(import('../../host/graph/reference/interpreter.js'), async (importOriginal) => {
  const original = await importOriginal();
  const runReference: typeof original.runReference = (graph, inputs) => {
    const outputs = original.runReference(graph, inputs);
    outputs[0][3] ^= 1;
    return outputs;
  };
  return { ...original, runReference };
});

it('bench exits with 1 when one bit differs from the reference', async () => {
  const { status, stdout, stderr } = await zynapse(['bench', examplePath('fashion.onnx'), '--json']);
  expect(status).toBe(1);
  expect(JSON.parse(stdout)).toMatchObject({ exact: false, mismatch: { element: 3 } });
  expect(stderr).toMatch(/not exact on model: element 3 of "probabilities"/);
});
