import { expect, test } from 'vitest';
import { compileModel, savePackage } from '../../host/api/compile.js';
import { evaluateModel } from '../../host/api/evaluate.js';
import { runModel } from '../../host/api/run.js';
import { packagePath } from '../../host/base/package-root.js';
import { runSamples } from '../../host/frontend/compress/run-samples.js';
import { importModel } from '../../host/frontend/front-end.js';
import { imageShape, outputToFloat, pixelsToInput } from '../../host/graph/ports.js';
import { runReference } from '../../host/graph/reference/interpreter.js';
import { readImage } from '../../host/io/image.js';
import { readModelFile } from '../../host/io/model-file.js';
import { packageGraph } from '../../host/package/index.js';
import { examplePath } from '../support/cli.js';
import { scratchFolder } from '../support/scratch.js';
import { readNpy, sharedPath, sharedTest } from '../support/shared.js';
import { signalToNoise } from './torch.js';

const scratch = scratchFolder();
const SOURCE = packagePath('examples', 'fashion-vit', 'fashion-vit.onnx');
const OPTIONS = { calibrate: [examplePath('calibration')], labels: examplePath('labels.txt'), fc: 'pl' };

test('the transformer is within a point of its float accuracy', { tags: 'slow' }, async () => {
  const { top1, float } = await evaluateModel(SOURCE, examplePath('images'), OPTIONS);
  expect(float!.top1).toBeGreaterThan(0.88);
  expect(top1).toBeGreaterThanOrEqual(float!.top1 - 0.01);
});

test.each([{ on: 'model' }, { on: 'rtl' }])(
  "it is all on the fabric, with the reference's bytes, on $on",
  async (target) => {
    const model = await compileModel(SOURCE, { ...OPTIONS, engine: 'e256', logits: true });
    expect(model.report.layers.filter(({ where }) => where !== 'fabric')).toEqual([]);
    const [path, image] = [scratch.path(`${target.on}.zyn`), examplePath('images', 'sneaker', '00009.png')];
    savePackage(model, path);
    const graph = packageGraph(model);
    const input = pixelsToInput(graph, await readImage(image, imageShape(graph)!, 'crop'));
    const { samples } = await runModel(path, [image], target);
    expect(samples[0].outputs[0]).toEqual(
      outputToFloat(graph, graph.outputs[0], runReference(graph, [input])[0]),
    );
  },
);

// The last input reaches 4.1, and the calibration samples only 3.3.
for (const [precision, least] of [
  ['auto', 25],
  ['int16', 30],
]) {
  sharedTest(`the case of self-attention is near onnxruntime's result in ${precision}`, async () => {
    const pathOf = (name) => sharedPath('cases', 'self-attention', name);
    const options = { calibrate: [pathOf('calib0.npy')], precision };
    const graph = packageGraph(await compileModel(pathOf('model.onnx'), options));
    const expected = readNpy(pathOf('expected0.npy')).rows;
    for (const [sample, values] of readNpy(pathOf('input0.npy')).rows.entries())
      expect(signalToNoise(graph, [{ values }], expected[sample])).toBeGreaterThan(least);
  });
}

sharedTest(
  "YOLO11n's unrolled heads and groups become one attention block, near TensorFlow Lite's result",
  async () => {
    const pathOf = (name) => sharedPath('field', 'yolo11n_int8', name);
    const graph = await importModel(readModelFile(pathOf('model.tflite')));
    expect(graph.nodes.filter(({ op }) => op === 'matMul').map(({ heads }) => heads)).toEqual([2, 2]);
    expect(graph.nodes.filter(({ op }) => op === 'conv').length).toBeLessThan(100);
    const [found] = runSamples(graph, [[readNpy(pathOf('input0.npy')).data]]).get(graph.outputs[0].tensor);
    const expected = readNpy(pathOf('expected0.npy')).data;
    expect(found.filter((value, at) => Math.abs(value - expected[at]) > 2).length).toBeLessThan(
      found.length / 100,
    );
  },
);
