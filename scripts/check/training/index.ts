/**
 * Measures the accuracies of docs/training.md, in about five minutes. It needs Debian's dataset-fashion-mnist and
 * python3-torch. An argument gives the number of epochs.
 */
import { formatPercent } from '../../../host/base/format.js';
import { packagePath } from '../../../host/base/package-root.js';
import { compileModel, learnModel, openTarget, savePackage, type Package } from '../../../host/index.js';
import { temporaryFolder } from '../../../tests/support/temporary-folder.js';
import { LEARNING } from '../../../hw-design/interface/console.js';
import { changedPictures, type Pictures } from './pictures.js';
import { fineTune } from './pytorch.js';

const SAMPLES_PER_CLASS = 200;
const LEAST_GAIN_OVER_HEAD = 0.08;
const MOST_LOSS_TO_PYTORCH = 0.03;

const epochs = Number(process.argv.at(2) ?? LEARNING.DEFAULT_EPOCHS);

function examplePath(name: string): string {
  return packagePath('examples/fashion-learn', name);
}

/** The classes are in the order of their numbers. */
async function top1(model: Package, { images, truth }: Pictures): Promise<number> {
  const target = await openTarget(model.bytes, { on: 'model' });
  let correct = 0;
  for (const [index, image] of images.entries()) {
    const [scores] = (await target.run([image])).outputs;
    if (scores.indexOf(Math.max(...scores)) === truth[index]) correct++;
  }
  await target.close();
  return correct / images.length;
}

function shown(title: string, share: number): number {
  console.log(`${title}\t${formatPercent(share)}`);
  return share;
}

const scratch = temporaryFolder();
try {
  const samples = changedPictures('train', SAMPLES_PER_CLASS, scratch);
  const tests = changedPictures('t10k', Infinity, scratch);
  const original = examplePath('backbone.onnx');
  const backbone = await compileModel(original, {
    calibrate: [examplePath('samples')],
    mean: [0],
    std: [255],
  });
  const path = scratch.path('backbone.zyn');
  savePackage(backbone, path);
  shown('before learning', await top1(backbone, tests));

  const learned = async (layers: number | 'all'): Promise<number> => {
    const { model } = await learnModel(path, samples.path, { truth: samples.truthPath, layers, epochs });
    return shown(`--layers ${layers}`, await top1(model, tests));
  };
  const [head, , all] = [await learned(1), await learned(2), await learned('all')];
  const inFloat = Object.entries(fineTune(original, samples, tests, epochs)).map(([name, share]) =>
    shown(`PyTorch, ${name}`, share),
  );
  if (all < head + LEAST_GAIN_OVER_HEAD || all < Math.max(...inFloat) - MOST_LOSS_TO_PYTORCH)
    process.exitCode = 1;
} finally {
  scratch.remove();
}
