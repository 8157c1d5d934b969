/** The commands on other people's files. tests/end-to-end and tests/quantise go through all the models. */
import { expect } from 'vitest';
import type { Evaluation } from '../../host/index.js';
import { zynapseJson } from '../support/cli.js';
import { scratchFolder } from '../support/scratch.js';
import { readNpy, sharedExpected, sharedPath, sharedTest } from '../support/shared.js';

const scratch = scratchFolder();

function dataPath(name: string): string {
  return sharedPath('data', `${name}.npy`);
}

sharedTest("run gives TFLite's logits for every sample of the keyword spotter", async () => {
  await zynapseJson([
    ...['run', sharedPath('models', 'dscnn_kws_int8.tflite'), dataPath('kws_test_features')],
    ...['--logits', '--raw', '--output', scratch.path('logits')],
  ]);
  expect(readNpy(scratch.path('logits/out0.npy')).rows).toEqual(sharedExpected('dscnn_kws_int8.logits').rows);
});

sharedTest('eval finds mnist_cntk within 1 point of its float top-1', async () => {
  const { samples, correct, float } = await zynapseJson<Evaluation>([
    ...['eval', sharedPath('models', 'mnist_cntk.onnx'), dataPath('mnist_test_images')],
    ...['--truth', dataPath('mnist_test_labels'), '--calibrate', dataPath('mnist_calib_images')],
    ...['--mean', '0', '--std', '255'],
  ]);
  expect([samples, float?.top1]).toEqual([1000, 0.984]);
  expect(Math.abs(correct - float!.correct)).toBeLessThanOrEqual(10);
});
