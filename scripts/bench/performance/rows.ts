/** What is measured, and the published figures that it stands beside. */
import type { ModelOptions } from '../../../host/index.js';
import { CHIP_ROWS } from './chips.js';

export interface Row {
  /** A benchmark network, or a .tflite file among the models in ../shared. */
  network: string;
  engine: string;
  board?: string;
  /** In MHz, if it is not the board's. */
  clock?: number;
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

export interface EthosRow extends Row {
  ethosCycles: number;
}

export interface PaperRow extends TitledRow {
  published: string;
}

export interface SparingRow extends Row {
  /** The same network, dense. */
  dense: Row;
}

export const DPU_CLOCK_MHZ = 281;

export const EQUAL_WIDTH_ENGINE = 'e2048';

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
    engine: 'fastest',
    board: 'zc706',
    network: 'alexnet',
    batch: 4,
    predicted: true,
    title: 'AlexNet, four images',
    published: '5.1 ms, at 781 images/s (ZC706, 3,584 MACs)',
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

const FIRST_FC: Row[] = [{ engine: 'e4096' }, ON_THE_ZC706].map((place) => ({
  ...place,
  network: 'vgg16-fc6',
  predicted: true,
}));

function sparing(dense: Row, flags: string, options: ModelOptions, zeros?: number): SparingRow {
  return { ...dense, dense, sparing: { flags, options, zeros }, predicted: true };
}

export const SPARING_ROWS: SparingRow[] = [
  sparing({ network: 'vgg16', engine: 'e4096', predicted: true }, '--low-rank 256', { lowRank: 256 }),
  ...FIRST_FC.flatMap((dense) => [
    ...[0, 0.7].map((zeros) => sparing(dense, `--skip-zeros --zeros ${zeros}`, { skipZeros: true }, zeros)),
    ...([4, 2, 1] as const).map((bits) =>
      sparing(dense, `--weights fc6=${bits}`, { weights: { fc6: bits } }),
    ),
  ]),
];

export interface HybridRow extends TitledRow {
  /** Images a second in the paper, for the same chip and weights. */
  published: number;
}

const TERNARY = { flags: '--weights 2', options: { weights: 2 } } as const;

/** Each network has a batch and a published rate with int8 weights, and then with ternary ones. */
function hybridRows(board: string, figures: Record<'vgg16' | 'alexnet', [number, number][]>): HybridRow[] {
  return [VGG16, { network: 'alexnet', title: 'AlexNet' }].flatMap((network) =>
    figures[network.network as keyof typeof figures].map(([batch, published], isTernary) => ({
      ...{ ...network, board, engine: 'hybrid', published },
      batch: batch > 1 ? batch : undefined,
      sparing: isTernary ? TERNARY : undefined,
    })),
  );
}

export const HYBRID_ROWS: HybridRow[] = [
  ...hybridRows('zc706', {
    vgg16: [
      [14, 45],
      [5, 82],
    ],
    alexnet: [
      [16, 781],
      [14, 1429],
    ],
  }),
  ...hybridRows('zedboard', {
    vgg16: [
      [1, 12],
      [1, 33],
    ],
    alexnet: [
      [4, 229],
      [4, 448],
    ],
  }),
];

export const ALL_ROWS: Row[] = [
  ...CHIP_ROWS,
  ...DPU_ROWS,
  ...DPU_ROWS.map(withSlowMemory),
  ...ETHOS_ROWS,
  ...PAPER_ROWS,
  ...SPARING_ROWS.map((row) => row.dense),
  ...SPARING_ROWS,
  ...HYBRID_ROWS,
];
