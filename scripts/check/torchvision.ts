/**
 * Exports torchvision's networks with seeded weights, compares the float interpreter with onnxruntime, and
 * compiles each on 8 images. Usage: npm run check:torchvision FOLDER [NAME...]. Needs python3-torchvision.
 */
import { execFileSync } from 'node:child_process';
import { mkdirSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { packagePath } from '../../host/base/package-root.js';
import { Random } from '../../host/base/random.js';
import { readNetwork } from '../../host/frontend/import/read-network.js';
import { simplify } from '../../host/frontend/simplify/simplify.js';
import { readModelFile } from '../../host/io/model-file.js';
import { encodeNpy } from '../../host/io/npy.js';
import { largestDifference, largestMagnitude, runAsFile } from '../../tests/import/float-run.js';
import { runOnnxruntime } from '../../tests/support/onnxruntime.js';

const NETWORKS = [
  'resnet50',
  'mobilenet_v2',
  'mobilenet_v3_small',
  'efficientnet_b0',
  'densenet121',
  'googlenet',
  'shufflenet_v2_x1_0',
  'vgg16',
];
const CALIBRATION_IMAGES = 8;
const SIDE = 224;
const IMAGE_VALUES = 3 * SIDE * SIDE;

/** Of the largest logit. */
const TOLERANCE = 1e-3;

/** Debian's Python, which sees the python3-* packages. */
const PYTHON = '/usr/bin/python3';

const [folder, ...chosen] = process.argv.slice(2);
if (!folder) throw new Error('Give a folder for the exported models.');
const names = chosen.length > 0 ? chosen : NETWORKS;
mkdirSync(folder, { recursive: true });
execFileSync(PYTHON, [packagePath('scripts/check/export-torchvision.py'), folder, ...names], {
  stdio: 'inherit',
});

const random = new Random(1);
const images = join(folder, 'images.npy');
const pixels = Uint8Array.from({ length: CALIBRATION_IMAGES * IMAGE_VALUES }, () => random.integer(0, 255));
writeFileSync(images, encodeNpy([CALIBRATION_IMAGES, SIDE, SIDE, 3], pixels));

async function floatError(path: string): Promise<number> {
  const file = readModelFile(path);
  const values = Float32Array.from({ length: IMAGE_VALUES }, () => random.fraction());
  const [expected] = await runOnnxruntime(file.bytes, [{ shape: [1, 3, SIDE, SIDE], values }]);
  const [found] = runAsFile(simplify(readNetwork(file)), [values]);
  return largestDifference(found, expected.values) / largestMagnitude(expected.values);
}

for (const name of names) {
  const path = join(folder, `${name}.onnx`);
  const error = await floatError(path);
  // In a process of its own, so that the time and the memory are those of the compiler alone.
  const measure = ['--import', 'tsx', packagePath('scripts/bench/measure-compile.ts'), path, images];
  const figures = execFileSync(process.execPath, measure, { encoding: 'utf8' }).trim();
  console.log(`${name}: float error ${error.toExponential(1)} of the largest logit; ${figures}`);
  if (!(error < TOLERANCE)) process.exitCode = 1;
}
