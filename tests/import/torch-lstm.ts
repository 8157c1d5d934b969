/** LSTM models as PyTorch exports them, from scripts/generate/lstm-cases.py, with PyTorch's results. */
import { readFileSync } from 'node:fs';
import { packagePath } from '../../host/base/package-root.js';
import { Random } from '../../host/base/random.js';
import { importModel } from '../../host/frontend/front-end.js';
import type { Graph } from '../../host/graph/graph.js';
import { tensorToInput } from '../../host/graph/ports.js';
import type { ModelFile } from '../../host/io/model-file.js';

interface Shaped {
  shape: number[];
  values: number[];
}

export const TORCH_RESULTS = JSON.parse(readFileSync(torchPath('results.json'), 'utf8')) as Record<
  string,
  { inputs: Shaped[]; outputs: Shaped[] }
>;

const OTHER_SAMPLES = 15;

export function torchPath(file: string): string {
  return packagePath('tests', 'import', 'torch-lstm', file);
}

export function torchFile(name: string): ModelFile {
  return { name: `${name}.onnx`, bytes: readFileSync(torchPath(`${name}.onnx`)) };
}

/** Calibrated on PyTorch's inputs, and others like them. */
export function importTorchCase(name: string): Promise<Graph> {
  const { inputs } = TORCH_RESULTS[name];
  const random = new Random(1);
  return importModel(torchFile(name), {
    inputShape: inputs[0].shape,
    precision: 'int8',
    calibration: async (_, { index }) => {
      const given = Float32Array.from(inputs[index].values);
      const others = Array.from({ length: OTHER_SAMPLES }, () => given.map(() => 2 * random.fraction() - 1));
      return { kind: 'tensors', samples: [given, ...others] };
    },
  });
}

export function storedInputs(name: string, graph: Graph): Int8Array[] {
  return TORCH_RESULTS[name].inputs.map(({ values }, index) =>
    tensorToInput(graph, graph.inputs[index], values, true),
  );
}
