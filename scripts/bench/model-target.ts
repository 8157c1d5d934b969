/**
 * How long the built command takes on this machine to compile a model and run its inputs on `model`.
 * Takes MODEL INPUT [FLAGS]; without them, ResNet-8 on 1,000 CIFAR-10 images from ../shared.
 */
import { spawnSync } from 'node:child_process';
import { cpus } from 'node:os';
import { packagePath } from '../../host/base/package-root.js';

const RESNET8 = [
  packagePath('../shared/models/resnet8_cifar10_int8.tflite'),
  packagePath('../shared/data/cifar10_test_images.npy'),
];

const given = process.argv.slice(2);
const args = [
  packagePath('dist/cli.js'),
  'run',
  ...(given.length > 0 ? given : RESNET8),
  '--on',
  'model',
  '--json',
];
const start = performance.now();
const { status, stdout } = spawnSync(process.execPath, args, {
  encoding: 'utf8',
  stdio: ['ignore', 'pipe', 'inherit'],
  maxBuffer: Infinity,
});
const seconds = (performance.now() - start) / 1000;
if (status !== 0) process.exit(status ?? 1);

const { model, samples } = JSON.parse(stdout) as { model: string; samples: number };
console.log(`${model}: ${samples} samples in ${seconds.toFixed(1)} s, start-up and compilation included`);
console.log(`Node ${process.versions.node} on ${cpus()[0].model}`);
