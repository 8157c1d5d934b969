import { describe, expect } from 'vitest';
import { importModel } from '../../host/frontend/front-end.js';
import type { Graph } from '../../host/graph/graph.js';
import { withoutFinalSoftmax } from '../../host/graph/logits.js';
import { outputToRaw, pixelsToInput, tensorToInput } from '../../host/graph/ports.js';
import { runNode, runReference } from '../../host/graph/reference/interpreter.js';
import { sharedData, sharedExpected, sharedModel, sharedTest } from '../support/shared.js';

function run(graph: Graph, sample: Uint8Array | Int8Array | Float32Array): number[] {
  const input =
    sample instanceof Uint8Array
      ? pixelsToInput(graph, sample)
      : tensorToInput(graph, graph.inputs[0], sample, sample instanceof Float32Array);
  return Array.from(outputToRaw(graph, graph.outputs[0], runReference(graph, [input])[0]));
}

describe.each([
  ['resnet8_cifar10_int8', 'cifar10_test_images'],
  ['dscnn_kws_int8', 'kws_test_features'],
  ['mnist_resnet_int8', 'mnist_test_images'],
  ['mobilenet_vww_int8', 'photos_96'],
])('%s', (model, data) => {
  sharedTest("gives TFLite's logits in every byte", async () => {
    const graph = withoutFinalSoftmax(await importModel(sharedModel(`${model}.tflite`)));
    const logits = sharedData(data).rows.map((sample) => run(graph, sample));
    expect(logits).toEqual(sharedExpected(`${model}.logits`).rows.map((row) => Array.from(row)));
    expect(graph.nodes.map((node) => node.op)).not.toContain('reshape');
  });

  sharedTest("has a softmax within one step of TFLite's", async () => {
    const graph = await importModel(sharedModel(`${model}.tflite`));
    const expected = sharedExpected<Int8Array>(`${model}.out0`).data;
    const found = sharedExpected<Int8Array>(`${model}.logits`).rows.flatMap((logits) => [
      ...runNode(graph, graph.nodes.at(-1)!, [logits]),
    ]);
    expect(found).toHaveLength(expected.length);
    expect(found.filter((value, index) => Math.abs(value - expected[index]) > 1)).toEqual([]);
  });
});

sharedTest("the dense autoencoder gives TFLite's output in every byte", async () => {
  const graph = await importModel(sharedModel('autoencoder_toycar_int8.tflite'));
  const outputs = sharedData('toycar_normal_features').rows.map((sample) => run(graph, sample));
  expect(outputs).toEqual(sharedExpected('autoencoder_toycar_int8.out0').rows.map((row) => Array.from(row)));
  expect(graph.preprocessing).toBeUndefined();
});

describe.each([
  ['mobilenet_v2_imagenet_int8', 'photos_224'],
  ['mobilenet_v1_025_128_uint8', 'photos_128'],
])('%s, with uint8 at its ends', (model, data) => {
  sharedTest("picks TFLite's class for the cat, the coffee and the cameraman", async () => {
    const graph = await importModel(sharedModel(`${model}.tflite`));
    const best = (scores: number[]): number => scores.indexOf(Math.max(...scores));
    for (const photo of [1, 2, 4]) {
      const expected = Array.from(sharedExpected(`${model}.out0`).rows[photo]);
      expect(best(run(graph, sharedData(data).rows[photo]))).toBe(best(expected));
    }
    expect(graph.nodes.map((node) => node.op)).not.toContain('table');
  });
});
