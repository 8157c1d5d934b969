import { packagePath } from '../../../host/base/package-root.js';
import type { ModelOptions } from '../../../host/compiler/options.js';

export interface Row {
  /** A folder of ../shared/field, or a network of export.py. */
  name: string;
  isExported?: boolean;
  description: string;
  options?: ModelOptions;
  targetMs: number;
}

export function sharedPath(...parts: string[]): string {
  return packagePath('..', 'shared', ...parts);
}

export const SETUP = { engine: 'e4096', board: 'zcu102', fc: 'pl' } as const;

const COCO = { calibrate: [sharedPath('data', 'coco', 'images', 'calib')] };
const PHOTOS = { calibrate: [sharedPath('data', 'photos')], mean: [0], std: [255] };
const DETECT = { task: 'detect' } as const;
const SEGMENT = { task: 'segment' } as const;

function ownSamples(name: string, ...files: string[]): ModelOptions {
  return { calibrate: files.map((file) => sharedPath('field', name, file)) };
}

export const ROWS: readonly Row[] = [
  {
    name: 'yolov5n',
    description: 'Detector, 640 x 640, float',
    options: { ...DETECT, ...COCO, mean: [0], std: [255] },
    targetMs: 6,
  },
  { name: 'yolov8n_int8', description: 'Detector, 416 x 416', options: DETECT, targetMs: 4 },
  { name: 'yolo11n_int8', description: 'Detector with attention, 224 x 224', options: DETECT, targetMs: 2.5 },
  {
    name: 'yolox_nano',
    description: 'Detector, 416 x 416, float',
    options: { ...DETECT, ...COCO, mean: [0], std: [1], bgr: true },
    targetMs: 3.5,
  },
  { name: 'ssd_mobilenet_v1_pp', description: 'Detector with its own NMS, 300 x 300, uint8', targetMs: 4.5 },
  {
    name: 'deeplabv3_mnv2_dm05',
    description: 'Segmenter with its own argmax, 513 x 513, uint8',
    targetMs: 9,
  },
  { name: 'selfie_segmentation', description: 'Mask, 256 x 256, float', options: PHOTOS, targetMs: 1.5 },
  {
    name: 'face_landmark',
    description: 'Face mesh with PReLU, 192 x 192, float',
    options: { ...ownSamples('face_landmark', 'calib0.npy'), mean: [0], std: [255] },
    targetMs: 1.2,
  },
  {
    name: 'blazeface_short',
    description: 'Face detector, 128 x 128, float',
    options: { ...ownSamples('blazeface_short', 'calib0.npy'), mean: [127.5], std: [127.5] },
    targetMs: 0.9,
  },
  { name: 'movenet_lightning_int8', description: 'Pose with its own decoding, 192 x 192', targetMs: 2 },
  {
    name: 'super_resolution',
    description: 'Pixel shuffle, 224 to 672, float',
    options: ownSamples('super_resolution', 'calib0.npy'),
    targetMs: 4.2,
  },
  {
    name: 'vittrack',
    description: 'Transformer with two inputs, float',
    options: ownSamples('vittrack', 'input0.npy', 'input1.npy'),
    targetMs: 2.5,
  },
  {
    name: 'convnext_tiny',
    isExported: true,
    description: 'ConvNeXt-Tiny, 224 x 224, seeded',
    options: PHOTOS,
    targetMs: 12,
  },
  {
    name: 'deit_tiny',
    isExported: true,
    description: "Transformer of DeiT-Tiny's shape, 224 x 224, seeded",
    options: PHOTOS,
    targetMs: 5,
  },
  {
    name: 'lraspp',
    isExported: true,
    description: 'LR-ASPP on MobileNetV3, 512 x 512, seeded',
    options: { ...SEGMENT, ...PHOTOS },
    targetMs: 10,
  },
  {
    name: 'lraspp_normalised',
    isExported: true,
    description: 'The same, with its batch norms fitted to noise',
    options: { ...SEGMENT, ...PHOTOS },
    targetMs: 10,
  },
];
