/** The baseline: PyTorch fine-tunes the float model on the same samples. */
import { execFileSync } from 'node:child_process';
import { readFileSync } from 'node:fs';
import { fromBinary } from '@bufbuild/protobuf';
import { ModelProtoSchema } from 'onnx-buf';
import { packagePath } from '../../../host/base/package-root.js';
import type { OnnxSpec } from '../../../tests/import/onnx-file.js';
import type { Pictures } from './pictures.js';

/** Of a file as PyTorch exports it, with raw float weights and integer attributes. */
function specOf(path: string): Pick<OnnxSpec, 'nodes' | 'floats'> {
  const graph = fromBinary(ModelProtoSchema, readFileSync(path)).graph!;
  const plain = (name: string): string => (name === graph.input[0].name ? 'x' : name.replace(/\W/g, '_'));
  const floats = graph.initializer.map(({ name, dims, rawData }) => [
    plain(name),
    { shape: dims.map(Number), values: [...new Float32Array(new Uint8Array(rawData).buffer)] },
  ]);
  return {
    floats: Object.fromEntries(floats) as OnnxSpec['floats'],
    nodes: graph.node.map(({ output, opType, input, attribute }) => [
      `${plain(output[0])} = ${opType}(${input.map(plain).join(', ')})`,
      Object.fromEntries(
        attribute.map(({ name, i, ints }) => [name, ints.length > 0 ? ints.map(Number) : Number(i)]),
      ),
    ]),
  };
}

/** The top-1 on `tests`, for each optimiser. */
export function fineTune(
  model: string,
  samples: Pictures,
  tests: Pictures,
  epochs: number,
): Record<string, number> {
  const job = {
    network: specOf(model),
    samples: [samples.path, samples.truthPath],
    tests: [tests.path, tests.truthPath],
    epochs,
  };
  const script = packagePath('scripts/check/training/fine-tune.py');
  const printed = execFileSync('/usr/bin/python3', [script], {
    input: JSON.stringify(job),
    encoding: 'utf8',
  });
  return JSON.parse(printed) as Record<string, number>;
}
