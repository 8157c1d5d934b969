import { expect, test } from 'vitest';
import { importModel } from '../../host/frontend/front-end.js';
import { outputToFloat, tensorToInput } from '../../host/graph/ports.js';
import { runReference } from '../../host/graph/reference/interpreter.js';
import { largestDifference, largestMagnitude } from '../import/float-run.js';
import { onnxFile } from '../import/onnx-file.js';
import { FLOAT_PATTERNS } from '../import/onnx-patterns.js';
import { runOnTarget, sameBytes } from '../support/on-target.js';
import { runOnnxruntime } from '../support/onnxruntime.js';
import { generate } from '../warnings/data.js';

const CHOICES = { int16: 'int16', 'float where it can be': { '*': 'float' }, auto: 'auto' };

test.for(Object.keys(CHOICES))(
  'every pattern of the importer runs in %s, exactly and near onnxruntime',
  { tags: 'slow' },
  async (choice) => {
    for (const [name, pattern] of Object.entries(FLOAT_PATTERNS)) {
      const file = onnxFile(pattern);
      const shapes = [pattern.input, ...Object.values(pattern.moreInputs ?? {})];
      const inputs = shapes.map((shape) => ({
        shape,
        values: generate(shape, (random) => random.fraction() - 0.5),
      }));
      const graph = await importModel(file, {
        precision: CHOICES[choice],
        calibration: async (_, { index }) => ({ kind: 'tensors', samples: [inputs[index].values] }),
      });
      const stored = inputs.map(({ values }, index) =>
        tensorToInput(graph, graph.inputs[index], values, true),
      );
      const expected = runReference(graph, stored);
      const { outputs } = await runOnTarget(graph, [stored], { engine: 'e256' });
      expect.soft(sameBytes(outputs[0], expected), name).toBe(true);
      const [{ values }] = await runOnnxruntime(file.bytes, inputs);
      const error = largestDifference(outputToFloat(graph, graph.outputs[0], expected[0]), values);
      expect.soft(error / largestMagnitude(values), name).toBeLessThan(0.05);
    }
  },
);
