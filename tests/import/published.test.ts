/** The models that other people published, unedited, through the compiler, the firmware and the fabric's model. */
import { describe, expect } from 'vitest';
import { choosePreprocessing } from '../../host/frontend/import/preprocessing.js';
import { readNetwork } from '../../host/frontend/import/read-network.js';
import { sampleSource } from '../../host/frontend/quantise/samples.js';
import { outputToFloat } from '../../host/graph/ports.js';
import { runReference } from '../../host/graph/reference/interpreter.js';
import { transposed } from '../../host/graph/transpose.js';
import { bestIndex, FACE_DECODERS, intersectionOverUnion } from '../support/faces.js';
import { runOnTarget, sameBytes } from '../support/on-target.js';
import { expectedName, importPublished, published, PUBLISHED, storedInput } from '../support/published.js';
import { sharedData, sharedExpected, sharedModel, sharedTest } from '../support/shared.js';
import { compareOnnxLayers } from './onnx-layers.js';

const PHOTOS = { astronaut: 0, cat: 1, coffee: 2, cameraman: 4 };

describe.each(PUBLISHED)('$file', (model) => {
  sharedTest('runs on the fabric, equals the reference, and finds what its own runtime finds', async () => {
    const decode = FACE_DECODERS[model.file];
    const isOfPhotos = model.data.startsWith('photos') && !decode;
    const chosen = isOfPhotos ? [PHOTOS.cat, PHOTOS.coffee, PHOTOS.cameraman] : [PHOTOS.astronaut];
    const graph = await importPublished(model);
    const { rows } = sharedData(model.data);
    const samples = chosen.map((row) => [storedInput(graph, rows[row])]);
    const { model: compiled, outputs } = await runOnTarget(graph, samples);

    expect(compiled.report.fabricMacs / compiled.report.macs).toBeGreaterThanOrEqual(0.95);
    expect(sameBytes(outputs[0], runReference(graph, samples[0]))).toBe(true);
    chosen.forEach((row, turn) => {
      const found = graph.outputs.map((port, index) => outputToFloat(graph, port, outputs[turn][index]));
      const expected = graph.outputs.map((_, index) => sharedExpected(expectedName(model, index)).rows[row]);
      if (decode) expect(intersectionOverUnion(decode(found), decode(expected))).toBeGreaterThanOrEqual(0.9);
      else expect(bestIndex(found[0])).toBe(bestIndex(expected[0]));
    });
  });
});

describe.each(['shufflenet_v2_imagenet_qlinear', 'retinaface_qdq'])('%s', (name) => {
  sharedTest("has each layer within one step of onnxruntime, on that runtime's input", async () => {
    const model = published(name);
    const file = sharedModel(model.file);
    const network = readNetwork(file);
    const samples = sharedData<Uint8Array>(model.data).rows;
    const source = sampleSource(network, choosePreprocessing(network, model.options!), [
      { kind: 'pixels', samples },
    ]);
    const [pixels] = source.inputs(PHOTOS.astronaut);
    const layers = await compareOnnxLayers(file, {
      shape: network.inputs[0].shape,
      values: transposed(pixels, pixels.length / 3),
    });
    expect(layers.length).toBeGreaterThanOrEqual(50);
    expect(layers.filter(({ steps }) => !(steps <= 1))).toEqual([]);
  });
});
