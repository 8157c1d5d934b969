/** The models of the table in docs/compression.md, with their data. */
import { readFileSync } from 'node:fs';
import { gunzipSync } from 'node:zlib';
import { packagePath } from '../../../host/base/package-root.js';
import { verdictsOf } from '../../../host/frontend/compress/accuracy.js';
import type { Graph } from '../../../host/graph/graph.js';
import { pixelsToInput } from '../../../host/graph/ports.js';
import type { ModelOptions } from '../../../host/index.js';
import { sharedData, sharedPath } from '../../../tests/support/shared.js';

export interface Subject {
  title: string;
  path: string;
  /** For the plain int8 package, from which all rows start. */
  importOptions: ModelOptions;
  calibration: Pick<ModelOptions, 'calibrate' | 'truth'>;
  heldOut(): { images: Uint8Array[]; classes: number[] };
}

const SAMPLES_AT_ONCE = 100;

export function heldOutAccuracy(subject: Subject, graph: Graph): number {
  const { images, classes } = subject.heldOut();
  const samples = images.map((pixels) => [pixelsToInput(graph, pixels)]);
  const verdicts = verdictsOf(
    { graph, activations: new Map() },
    { samples, classes, fitted: SAMPLES_AT_ONCE },
  );
  return verdicts.filter(({ isRight }) => isRight).length / verdicts.length;
}

/** Debian's dataset-fashion-mnist. */
const FASHION_FOLDER = '/usr/share/datasets/fashion-mnist';
const FASHION = { images: 2000, pixels: 28 * 28, imageHeaderBytes: 16, labelHeaderBytes: 8 };

function fashionTestImages(): ReturnType<Subject['heldOut']> {
  const read = (name: string, headerBytes: number): Uint8Array =>
    gunzipSync(readFileSync(`${FASHION_FOLDER}/t10k-${name}-ubyte.gz`)).subarray(headerBytes);
  const pixels = read('images-idx3', FASHION.imageHeaderBytes);
  const classes = [...read('labels-idx1', FASHION.labelHeaderBytes).subarray(0, FASHION.images)];
  const images = classes.map((_, index) =>
    pixels.subarray(index * FASHION.pixels, (index + 1) * FASHION.pixels),
  );
  return { images, classes };
}

function example(title: string, file: string): Subject {
  const inExample = (name: string): string => packagePath('examples', 'fashion', name);
  const calibration = { calibrate: [inExample('calibration')] };
  return {
    title,
    path: inExample(file),
    importOptions: { ...calibration, labels: inExample('labels.txt'), mean: [0], std: [255] },
    calibration,
    heldOut: fashionTestImages,
  };
}

export const RESNET: Subject = {
  title: 'ResNet-8',
  path: sharedPath('models', 'resnet8_cifar10_int8.tflite'),
  importOptions: {},
  calibration: {
    calibrate: [sharedPath('data', 'cifar10_calib_images.npy')],
    truth: sharedPath('data', 'cifar10_calib_labels.npy'),
  },
  heldOut: () => ({
    images: sharedData<Uint8Array>('cifar10_test_images').rows,
    classes: [...sharedData<Uint8Array>('cifar10_test_labels').data],
  }),
};

export const EXAMPLE = example('Example', 'fashion.onnx');
export const TERNARY_EXAMPLE = example('Example, trained ternary', 'fashion-ternary.onnx');
