/** The models in ../shared, with the data and the preprocessing that their authors give. */
import { importModel, type ImportOptions } from '../../host/frontend/front-end.js';
import type { Graph } from '../../host/graph/graph.js';
import { pixelsToInput, tensorToInput } from '../../host/graph/ports.js';
import { sharedData, sharedModel } from './shared.js';

export interface PublishedModel {
  file: string;
  /** The samples for which outputs are stored. */
  data: string;
  /** For a float model. */
  calibration?: string;
  labels?: string;
  options?: ImportOptions;
}

const CIFAR = { data: 'cifar10_test_images', labels: 'cifar10_test_labels' };
const MNIST = { data: 'mnist_test_images', labels: 'mnist_test_labels' };
const FLOAT_CIFAR = { ...CIFAR, calibration: 'cifar10_calib_images' };
const CAFFE: ImportOptions = { mean: [104, 117, 123], bgr: true };
const IMAGENET: ImportOptions = { mean: [123.675, 116.28, 103.53], std: [58.395, 57.12, 57.375] };
const photos = (size: string): { data: string; calibration: string } => ({
  data: `photos_${size}`,
  calibration: `photos_${size}`,
});

export const PUBLISHED: PublishedModel[] = [
  { file: 'resnet8_cifar10_int8.tflite', ...CIFAR },
  { file: 'resnet8_cifar10_float.tflite', ...FLOAT_CIFAR, options: { std: [1] } },
  { file: 'resnet8_cifar10_tf2onnx.onnx', ...FLOAT_CIFAR, options: { std: [1] } },
  { file: 'cifar10_cnn_pytorch.onnx', ...FLOAT_CIFAR, options: { mean: [127.5], std: [127.5] } },
  { file: 'mnist_cntk.onnx', ...MNIST, calibration: 'mnist_calib_images' },
  { file: 'mnist_resnet_int8.tflite', ...MNIST },
  { file: 'dscnn_kws_int8.tflite', data: 'kws_test_features', labels: 'kws_test_labels' },
  { file: 'mobilenet_vww_int8.tflite', data: 'photos_96', labels: 'photos_person_labels' },
  { file: 'mobilenet_vww_float.tflite', ...photos('96'), labels: 'photos_person_labels' },
  { file: 'autoencoder_toycar_int8.tflite', data: 'toycar_normal_features' },
  { file: 'mobilenet_v2_imagenet_int8.tflite', data: 'photos_224' },
  { file: 'mobilenet_v1_025_128_uint8.tflite', data: 'photos_128' },
  { file: 'squeezenet_imagenet_fp16.onnx', ...photos('224'), options: CAFFE },
  { file: 'shufflenet_v2_imagenet_qlinear.onnx', data: 'photos_224', options: IMAGENET },
  { file: 'ultraface_slim_320.onnx', ...photos('240x320'), options: { mean: [127], std: [128] } },
  { file: 'yunet_n_320.onnx', ...photos('320'), options: { std: [1], bgr: true } },
  { file: 'retinaface_qdq.onnx', data: 'photos_640', options: CAFFE },
];

export function published(name: string): PublishedModel {
  return PUBLISHED.find(({ file }) => file.startsWith(`${name}.`))!;
}

/** The name of a stored output, for `sharedExpected`. */
export function expectedName({ file }: PublishedModel, output = 0): string {
  return file.replace(/\w+$/, `out${output}`);
}

export function importPublished(
  { file, calibration, options }: PublishedModel,
  changes?: ImportOptions,
): Promise<Graph> {
  return importModel(sharedModel(file), {
    ...options,
    calibration: async () =>
      calibration ? { kind: 'pixels', samples: sharedData<Uint8Array>(calibration).rows } : undefined,
    ...changes,
  });
}

/** One row of a model's data as the stored values of its input. */
export function storedInput(graph: Graph, row: Int8Array | Uint8Array | Float32Array): Int8Array {
  if (row instanceof Uint8Array) return pixelsToInput(graph, row);
  return tensorToInput(graph, graph.inputs[0], row, row instanceof Float32Array);
}
