/** What is measured, and the published figures that it stands beside. */

import type { ModelOptions } from '../../../host/index.js';
import type { Platform } from '../../../hw-design/interface/platform.js';

export interface Measurement {
  platform: Platform;
  macs: number;
  fcMacs: number;
  cycles: number;
  predictedCycles: number;
  ddrBytes: number;
  predictedDdrBytes: number;
  cpuMs: number;
}

export interface Row {
  /** A benchmark network, or a .tflite file among the models in ../shared. */
  network: string;
  engine: string;
  board?: string;
  clock?: number;
  batch?: number;
  /** DDR at half its bandwidth and twice its latency. The package stays the same. */
  slowMemory?: boolean;
  /** What makes it other than dense. */
  options?: ModelOptions;
  /** The share of the input that is at the zero point. */
  zeros?: number;
}

export interface TimedRow extends Row {
  title: string;
  targetMs: number;
}

export interface DpuRow extends TimedRow {
  dpuMs: number;
}

export interface EthosRow extends Row {
  ethosCycles: number;
}

export interface PaperRow extends TimedRow {
  published: string;
}

export interface ThroughputRow extends Row {
  title: string;
  publishedImagesPerSecond: number;
}

const LIKE_THE_DPU = { engine: 'e2048', clock: 281 };

export const DPU_ROWS: DpuRow[] = [
  { ...LIKE_THE_DPU, network: 'vgg16', title: 'VGG-16', dpuMs: 49.71, targetMs: 41 },
  { ...LIKE_THE_DPU, network: 'resnet50', title: 'ResNet-50', dpuMs: 12.44, targetMs: 8.6 },
  { ...LIKE_THE_DPU, network: 'resnet18', title: 'ResNet-18', dpuMs: 5.41, targetMs: 4 },
  { ...LIKE_THE_DPU, network: 'inception-v1', title: 'GoogLeNet', dpuMs: 5.5, targetMs: 3.9 },
  { ...LIKE_THE_DPU, network: 'mobilenet-v1', title: 'MobileNet-v1', dpuMs: 3.27, targetMs: 1.9 },
  { ...LIKE_THE_DPU, network: 'mobilenet-v2', title: 'MobileNet-v2', dpuMs: 3.93, targetMs: 1.6 },
  { ...LIKE_THE_DPU, network: 'squeezenet', title: 'SqueezeNet 1.1', dpuMs: 3.65, targetMs: 1.4 },
  { ...LIKE_THE_DPU, network: 'yolov3-tiny', title: 'Tiny YOLOv3', dpuMs: 8.45, targetMs: 6.1 },
];

export const SLOW_MEMORY_ROWS: DpuRow[] = DPU_ROWS.map((row) => ({ ...row, slowMemory: true }));

export const WIDEST_ROWS: TimedRow[] = [
  { engine: 'e4096', network: 'vgg16', title: 'VGG-16', targetMs: 30 },
  { engine: 'e4096', network: 'resnet50', title: 'ResNet-50', targetMs: 5.8 },
];

export const ETHOS_ROWS: EthosRow[] = [
  { engine: 'e256', network: 'resnet8_cifar10_int8.tflite', ethosCycles: 170_000 },
  { engine: 'e256', network: 'dscnn_kws_int8.tflite', ethosCycles: 54_500 },
  { engine: 'e256', network: 'mobilenet_vww_int8.tflite', ethosCycles: 181_000 },
  { engine: 'e256', network: 'autoencoder_toycar_int8.tflite', ethosCycles: 66_000 },
];

const ON_THE_ZC706 = { engine: 'e1024', board: 'zc706' };

export const PAPER_ROWS: PaperRow[] = [
  {
    engine: 'e512',
    network: 'vgg16',
    title: 'VGG-16',
    published: '313 ms (ZCU102, 306 DSPs)',
    targetMs: 150,
  },
  {
    engine: 'e512',
    network: 'lstm256',
    title: 'LSTM-256',
    published: '31 ms (ZCU102, 306 DSPs)',
    targetMs: 24,
  },
  {
    ...ON_THE_ZC706,
    network: 'vgg16-conv',
    title: 'VGG-16 convolutions',
    published: '541 ms (ZC706, 771 DSPs)',
    targetMs: 85,
  },
  {
    engine: 'e512',
    network: 'alexnet-conv',
    title: 'AlexNet convolutions',
    published: '1,748,000 cycles (448 MACs, skipping zeros)',
    targetMs: 6,
  },
  {
    engine: 'e4096',
    network: 'squeezenet-1.0',
    title: 'SqueezeNet 1.0',
    published: '43 ms (6,501 DSPs)',
    targetMs: 2.5,
  },
];

export const THROUGHPUT_ROWS: ThroughputRow[] = [
  { ...ON_THE_ZC706, network: 'vgg16', batch: 2, title: 'VGG-16', publishedImagesPerSecond: 45 },
  { ...ON_THE_ZC706, network: 'alexnet', batch: 4, title: 'AlexNet', publishedImagesPerSecond: 781 },
];

export interface SparingRow extends Row {
  /** Its flags. */
  title: string;
  /** The same network, dense. */
  dense: Row;
}

const FIRST_FC: Row[] = [{ engine: 'e4096' }, ON_THE_ZC706].map((place) => ({
  ...place,
  network: 'vgg16-fc6',
}));

function sparing(dense: Row, title: string, options: ModelOptions, zeros?: number): SparingRow {
  return { ...dense, dense, title, options, zeros };
}

export const SPARING_ROWS: SparingRow[] = [
  sparing(WIDEST_ROWS[0], '--low-rank 256', { lowRank: 256 }),
  ...FIRST_FC.flatMap((dense) => [
    ...[0, 0.7].map((zeros) => sparing(dense, `--skip-zeros --zeros ${zeros}`, { skipZeros: true }, zeros)),
    ...([4, 2, 1] as const).map((bits) =>
      sparing(dense, `--weights fc6=${bits}`, { weights: { fc6: bits } }),
    ),
  ]),
];

export const ALL_ROWS: Row[] = [
  ...DPU_ROWS,
  ...SLOW_MEMORY_ROWS,
  ...WIDEST_ROWS,
  ...ETHOS_ROWS,
  ...PAPER_ROWS,
  ...THROUGHPUT_ROWS,
  ...FIRST_FC,
  ...SPARING_ROWS,
];
