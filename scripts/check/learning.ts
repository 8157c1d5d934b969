/** Measures the Fashion-MNIST table of docs/learning.md. It needs Debian's dataset-fashion-mnist. */
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { gunzipSync } from 'node:zlib';
import { formatPercent } from '../../host/base/format.js';
import { packagePath } from '../../host/base/package-root.js';
import {
  compileModel,
  learnModel,
  openTarget,
  savePackage,
  type LearnOptions,
  type Package,
} from '../../host/index.js';
import { readLabels } from '../../host/io/labels.js';
import { temporaryFolder } from '../../tests/support/temporary-folder.js';

const DATASET = '/usr/share/datasets/fashion-mnist';
const HEADER_BYTES = { images: 16, labels: 8 };
const IMAGE_BYTES = 28 * 28;
const KNOWN_CLASSES = 8;
const TARGET = 0.8;

const ROWS: LearnOptions[] = [{}, { layers: 2 }, { layers: 2, random: true }, { perClass: 10 }];

const images = gunzipSync(readFileSync(join(DATASET, 't10k-images-idx3-ubyte.gz'))).subarray(
  HEADER_BYTES.images,
);
const truth = gunzipSync(readFileSync(join(DATASET, 't10k-labels-idx1-ubyte.gz'))).subarray(
  HEADER_BYTES.labels,
);
const names = readLabels(packagePath('examples/fashion/labels.txt'));

function examplePath(name: string): string {
  return packagePath('examples/fashion-learn', name);
}

/** Prints the top-1 on all test images, on those of the backbone's classes and on the others. Returns the first. */
async function measure(title: string, model: Package): Promise<number> {
  const target = await openTarget(model.bytes, { on: 'model' });
  const results: { isKnown: boolean; isRight: boolean }[] = [];
  for (const [index, label] of truth.entries()) {
    const pixels = new Uint8Array(images.subarray(index * IMAGE_BYTES, (index + 1) * IMAGE_BYTES));
    const [scores] = (await target.run([pixels])).outputs;
    const guess = model.labels![scores.indexOf(Math.max(...scores))];
    results.push({ isKnown: label < KNOWN_CLASSES, isRight: guess === names[label] });
  }
  await target.close();
  const groups = [
    results,
    results.filter(({ isKnown }) => isKnown),
    results.filter(({ isKnown }) => !isKnown),
  ];
  const shares = groups.map((group) => group.filter(({ isRight }) => isRight).length / group.length);
  console.log([title, ...shares.map((share) => formatPercent(share))].join('\t'));
  return shares[0];
}

const scratch = temporaryFolder();
try {
  const backbone = await compileModel(examplePath('backbone.onnx'), {
    calibrate: [examplePath('samples')],
    labels: examplePath('labels.txt'),
    mean: [0],
    std: [255],
  });
  const path = scratch.path('backbone.zyn');
  savePackage(backbone, path);
  console.log('options\tall\tknown\tnew');
  await measure('backbone', backbone);
  for (const options of ROWS) {
    const { model } = await learnModel(path, examplePath('samples'), options);
    if ((await measure(JSON.stringify(options), model)) < TARGET) process.exitCode = 1;
  }
} finally {
  scratch.remove();
}
