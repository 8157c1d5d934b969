import { describe, expect } from 'vitest';
import { importModel } from '../../host/frontend/front-end.js';
import type { Graph } from '../../host/graph/graph.js';
import { withoutFinalSoftmax } from '../../host/graph/logits.js';
import { openTarget, type TargetInput } from '../../host/harness/target.js';
import { packageGraph, type Package } from '../../host/package/index.js';
import { compiled, platformOf } from '../compiler/graphs.js';
import { sharedData, sharedExpected, sharedModel, sharedTest } from '../support/shared.js';

/** Each target meets a small and a large engine, and both places for FC layers. */
const SETUPS = [
  { on: 'model', engine: 'e256', fc: 'ps', samples: 100 },
  { on: 'model', engine: 'e4096', fc: 'pl', samples: 100 },
  { on: 'rtl', engine: 'e256', fc: 'pl', samples: 20 },
  { on: 'rtl', engine: 'e4096', fc: 'ps', samples: 5 },
] as const;

describe.each([
  ['resnet8_cifar10_int8', 'cifar10_test_images'],
  ['dscnn_kws_int8', 'kws_test_features'],
  ['mnist_resnet_int8', 'mnist_test_images'],
  ['mobilenet_vww_int8', 'photos_96'],
])('%s', (model, data) => {
  async function logitsGraph(): Promise<Graph> {
    return withoutFinalSoftmax(await importModel(sharedModel(`${model}.tflite`)));
  }

  async function expectLogits(pkg: Package, on: 'model' | 'rtl', samples: number): Promise<void> {
    const inputs = sharedData<TargetInput>(data).rows.slice(0, samples);
    const target = await openTarget(pkg.bytes, { on });
    const logits: Int8Array[] = [];
    try {
      for (const input of inputs) logits.push((await target.run([input])).outputs[0]);
    } finally {
      await target.close();
    }
    expect(logits).toEqual(sharedExpected<Int8Array>(`${model}.logits`).rows.slice(0, samples));
  }

  for (const { on, engine, fc, samples } of SETUPS) {
    sharedTest(`gives TFLite's logits in every byte on ${on}, with ${engine} and --fc ${fc}`, async () =>
      expectLogits(compiled(await logitsGraph(), fc, platformOf(engine)), on, samples),
    );
  }

  sharedTest('keeps its graph and its logits when retargeted to another engine and board', async () => {
    const graph = await logitsGraph();
    const original = compiled(graph, 'pl', platformOf('e4096', 'zcu102'));
    const retargeted = compiled(packageGraph(original), 'ps', platformOf('e1024', 'zc706'));
    expect(packageGraph(retargeted)).toEqual(graph);
    await expectLogits(retargeted, 'model', 5);
  });
});
