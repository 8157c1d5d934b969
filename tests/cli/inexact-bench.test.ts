import { expect, it, vi } from 'vitest';
import { runProgram } from '../../host/cli/program.js';
import { examplePath } from '../support/cli.js';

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
  const stdout = vi.spyOn(process.stdout, 'write').mockReturnValue(true);
  const stderr = vi.spyOn(process.stderr, 'write').mockReturnValue(true);
  const status = await runProgram(['bench', examplePath('fashion.onnx'), '--json']);
  const [printed, complaints] = [stdout, stderr].map((stream) => stream.mock.calls.join(''));
  vi.restoreAllMocks();

  expect(status).toBe(1);
  expect(JSON.parse(printed)).toMatchObject({ exact: false, mismatch: { element: 3 } });
  expect(complaints).toMatch(/not exact on model: element 3 of "probabilities"/);
});
