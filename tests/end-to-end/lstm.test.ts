import { beforeAll, describe, expect, test } from 'vitest';
import { compileModel, savePackage } from '../../host/api/compile.js';
import { evaluateModel } from '../../host/api/evaluate.js';
import { runModel } from '../../host/api/run.js';
import { packagePath } from '../../host/base/package-root.js';
import type { ExecutionOptions } from '../../host/compiler/options.js';
import { imageShape, outputToFloat, pixelsToInput } from '../../host/graph/ports.js';
import { runReference } from '../../host/graph/reference/interpreter.js';
import { readImage } from '../../host/io/image.js';
import { encodeNpy } from '../../host/io/npy.js';
import { packageGraph } from '../../host/package/index.js';
import { importTorchCase, storedInputs, TORCH_RESULTS, torchPath } from '../import/torch-lstm.js';
import { examplePath } from '../support/cli.js';
import { runOnTarget } from '../support/on-target.js';
import { scratchFolder } from '../support/scratch.js';

const scratch = scratchFolder();

test.each(Object.keys(TORCH_RESULTS))("PyTorch's %s gives the reference's bytes on model", async (name) => {
  const graph = await importTorchCase(name);
  const inputs = storedInputs(name, graph);
  const { model, outputs } = await runOnTarget(graph, [inputs], { engine: 'e256' });
  expect(outputs).toEqual([runReference(graph, inputs)]);
  expect(packageGraph(model)).toEqual(graph);
});

test.each([
  'stacked',
  'bidirectional-stacked',
  'every-step',
  'mean',
  'time-major-mean',
  'text-line',
  'tall-map',
])("PyTorch's %s stays on the fabric", async (name) => {
  const { model } = await runOnTarget(await importTorchCase(name), [], { engine: 'e256' });
  expect(model.report.layers.filter(({ where }) => where !== 'fabric')).toEqual([]);
});

describe('the example', () => {
  const source = packagePath('examples', 'fashion-lstm', 'fashion-lstm.onnx');
  const options = {
    calibrate: [examplePath('calibration')],
    labels: examplePath('labels.txt'),
    engine: 'e256',
  };
  const images = ['sneaker/00009.png', 'trouser/00002.png', 'bag/00018.png'].map((name) =>
    examplePath('images', name),
  );
  const targets: ExecutionOptions[] = [{ on: 'model' }, { on: 'rtl' }, { on: 'qemu' }];
  const compiled = scratch.path('fashion-lstm.zyn');
  const expected: Float32Array[] = [];

  beforeAll(async () => {
    const model = await compileModel(source, { ...options, logits: true });
    savePackage(model, compiled);
    const graph = packageGraph(model);
    for (const image of images) {
      const input = pixelsToInput(graph, await readImage(image, imageShape(graph)!, 'crop'));
      expected.push(outputToFloat(graph, graph.outputs[0], runReference(graph, [input])[0]));
    }
  });

  test('is within a point of its float accuracy', { tags: 'slow' }, async () => {
    const { top1, float } = await evaluateModel(source, examplePath('images'), options);
    expect(float!.top1).toBeGreaterThan(0.88);
    expect(top1).toBeGreaterThanOrEqual(float!.top1 - 0.01);
  });

  test.each(targets)("gives the reference's bytes on $on", async (target) => {
    const { samples } = await runModel(compiled, images, target);
    expect(samples.map(({ outputs }) => outputs[0])).toEqual(expected);
  });

  test.each(targets)('gives them seven rows at a time too on $on', async (target) => {
    const { samples } = await runModel(compiled, [images[0]], { ...target, steps: 7, stream: true });
    expect(samples).toHaveLength(4);
    expect(samples[3].outputs[0]).toEqual(expected[0]);
  });

  test('refuses a stream that its pieces do not divide', async () => {
    await expect(runModel(compiled, images, { steps: 5, stream: true })).rejects.toThrow(
      'has 28 steps, which do not divide into runs of 5',
    );
  });
});

describe.each(['every-step', 'tagger', 'after-pointwise-conv1d', 'spectrogram'])("PyTorch's %s", (name) => {
  test.each([1, 3])('streams an array, %i steps a run, to the values of the whole', async (steps) => {
    const [{ shape, values }] = TORCH_RESULTS[name].inputs;
    const path = scratch.write(`${name}.npy`, encodeNpy(shape, Float32Array.from(values)));
    const outputsWith = async (options: { steps?: number; stream?: boolean }): Promise<number[]> => {
      const { samples } = await runModel(torchPath(`${name}.onnx`), [path], { engine: 'e256', ...options });
      return samples.flatMap(({ outputs }) => [...outputs[0]]);
    };
    const whole = await outputsWith({});
    expect((await outputsWith({ steps, stream: true })).slice(-whole.length)).toEqual(whole);
  });
});
