/** What is measured, and the published figures that it stands beside. */
import type { ModelOptions } from '../../../host/index.js';

export interface Row {
  /** A benchmark network, or a .tflite file among the models in ../shared. */
  network: string;
  engine: string;
  board?: string;
  batch?: number;
  /** What makes it other than dense, as the command line and the library each take it. */
  sparing?: { flags: string; options: ModelOptions; zeros?: number };
  /** DDR at half its bandwidth and twice its latency. */
  slowMemory?: boolean;
  /** The compiler's prediction serves, as the row does not repay its simulation. The page marks it. */
  predicted?: boolean;
}

export interface TitledRow extends Row {
  title: string;
}

export interface DpuRow extends TitledRow {
  /** One core on one thread, with its software. */
  dpuMs: number;
  /** The most of that which the core itself can have taken. */
  dpuCoreMs: number;
}

export interface WholeChipRow extends TitledRow {
  dpuImagesPerSecond: number;
}

export interface EthosRow extends Row {
  ethosCycles: number;
}

export interface PaperRow extends TitledRow {
  published: string;
}

export interface ThroughputRow extends TitledRow {
  publishedImagesPerSecond: number;
}

export interface SparingRow extends Row {
  /** The same network, dense. */
  dense: Row;
}

export const DPU_CLOCK_MHZ = 281;
export const DPU_CORES_ON_ZCU102 = 3;

/** One B4096 core with the recommended depthwise unit, from PG338 4.1. */
export const DPU_RESOURCES = { dsp: 710, lut: 51_388, ff: 98_525, bram36: 255 };

export const EQUAL_WIDTH_ENGINE = 'e2048';
export const WHOLE_CHIP_ENGINE = 'e4096';

const VGG16 = { network: 'vgg16', title: 'VGG-16' };

export const DPU_ROWS: DpuRow[] = [
  { ...VGG16, dpuMs: 49.71, dpuCoreMs: 49.71 },
  { network: 'resnet50', title: 'ResNet-50', dpuMs: 12.44, dpuCoreMs: 12.44 },
  { network: 'resnet18', title: 'ResNet-18', dpuMs: 5.41, dpuCoreMs: 4.98 },
  { network: 'inception-v1', title: 'GoogLeNet', dpuMs: 5.5, dpuCoreMs: 5.05 },
  { network: 'mobilenet-v1', title: 'MobileNet-v1', dpuMs: 3.27, dpuCoreMs: 2.71 },
  { network: 'mobilenet-v2', title: 'MobileNet-v2', dpuMs: 3.93, dpuCoreMs: 3.44 },
  { network: 'squeezenet', title: 'SqueezeNet 1.1', dpuMs: 3.65, dpuCoreMs: 1.63 },
  { network: 'yolov3-tiny', title: 'Tiny YOLOv3', dpuMs: 8.45, dpuCoreMs: 6.44 },
].map((row) => ({ ...row, engine: EQUAL_WIDTH_ENGINE }));

export function withSlowMemory<R extends Row>(row: R): R {
  return { ...row, slowMemory: true, predicted: true };
}

export const WHOLE_CHIP_ROWS: WholeChipRow[] = [
  { ...VGG16, dpuImagesPerSecond: 43.4 },
  { network: 'resnet50', title: 'ResNet-50', dpuImagesPerSecond: 190 },
  { network: 'mobilenet-v1', title: 'MobileNet-v1', dpuImagesPerSecond: 1038 },
  { network: 'mobilenet-v2', title: 'MobileNet-v2', dpuImagesPerSecond: 764 },
  { network: 'yolov3-tiny', title: 'Tiny YOLOv3', dpuImagesPerSecond: 393 },
].map((row) => ({ ...row, engine: WHOLE_CHIP_ENGINE }));

export const ETHOS_ROWS: EthosRow[] = [
  { engine: 'e256', network: 'resnet8_cifar10_int8.tflite', ethosCycles: 170_000 },
  { engine: 'e256', network: 'dscnn_kws_int8.tflite', ethosCycles: 54_500 },
  { engine: 'e256', network: 'mobilenet_vww_int8.tflite', ethosCycles: 181_000 },
  { engine: 'e256', network: 'autoencoder_toycar_int8.tflite', ethosCycles: 66_000 },
];

const ON_THE_ZC706 = { engine: 'e1024', board: 'zc706' };

export const PAPER_ROWS: PaperRow[] = [
  { ...VGG16, engine: 'e512', predicted: true, published: '313 ms (ZCU102, 306 DSP slices)' },
  { engine: 'e512', network: 'lstm256', title: 'LSTM-256', published: '31 ms (ZCU102, 306 DSP slices)' },
  {
    ...ON_THE_ZC706,
    network: 'vgg16-conv',
    title: 'VGG-16 convolutions',
    published: '541 ms (ZC706, 771 DSP slices)',
  },
  {
    engine: 'e512',
    network: 'alexnet-conv',
    title: 'AlexNet convolutions',
    published: '1,748,000 cycles (448 MACs, skipping zeros)',
  },
  {
    engine: 'e4096',
    network: 'squeezenet-1.0',
    title: 'SqueezeNet 1.0',
    published: '43 ms (Alveo U250, 6,501 DSP slices)',
  },
];

export const THROUGHPUT_ROWS: ThroughputRow[] = [
  { ...VGG16, batch: 2, publishedImagesPerSecond: 45 },
  { network: 'alexnet', batch: 4, title: 'AlexNet', publishedImagesPerSecond: 781 },
].map((row) => ({ ...row, ...ON_THE_ZC706, predicted: true }));

const FIRST_FC: Row[] = [{ engine: WHOLE_CHIP_ENGINE }, ON_THE_ZC706].map((place) => ({
  ...place,
  network: 'vgg16-fc6',
  predicted: true,
}));

function sparing(dense: Row, flags: string, options: ModelOptions, zeros?: number): SparingRow {
  return { ...dense, dense, sparing: { flags, options, zeros }, predicted: true };
}

export const SPARING_ROWS: SparingRow[] = [
  sparing(WHOLE_CHIP_ROWS[0], '--low-rank 256', { lowRank: 256 }),
  ...FIRST_FC.flatMap((dense) => [
    ...[0, 0.7].map((zeros) => sparing(dense, `--skip-zeros --zeros ${zeros}`, { skipZeros: true }, zeros)),
    ...([4, 2, 1] as const).map((bits) =>
      sparing(dense, `--weights fc6=${bits}`, { weights: { fc6: bits } }),
    ),
  ]),
];

export const ALL_ROWS: Row[] = [
  ...DPU_ROWS,
  ...DPU_ROWS.map(withSlowMemory),
  ...WHOLE_CHIP_ROWS,
  ...ETHOS_ROWS,
  ...PAPER_ROWS,
  ...THROUGHPUT_ROWS,
  ...FIRST_FC,
  ...SPARING_ROWS,
];
