/** The rows that compare whole chips, and the best published figures for the same boards. */
import { choosePlatform } from '../../../host/compiler/platform.js';
import type { Resources } from '../../../hw-design/interface/capacity.js';
import type { Row } from './rows.js';

export const CHIP_NETWORKS = {
  resnet50: 'ResNet-50',
  'mobilenet-v2': 'MobileNet-v2',
  vgg16: 'VGG-16',
  'yolov3-tiny': 'Tiny YOLOv3',
} as const;

type Network = keyof typeof CHIP_NETWORKS;

/** No clock is proved, so each chip is also shown at this share of its own. */
export const LOWER_CLOCK_SHARE = 0.8;

export interface Chip {
  board: string;
  title: string;
  batch?: number;
  batches?: Partial<Record<Network, number>>;
  /** What the published figures are of. */
  peer: string;
  peerResources?: Resources;
  /** Images a second, measured on a board. */
  published: Partial<Record<Network, number>>;
  /** Where those come from, and what sets them apart. */
  note: string;
}

/** One B4096 core with the recommended depthwise unit, from PG338 4.1. */
export const B4096: Resources = { dsp: 710, lut: 51_388, ff: 98_525, bram36: 255 };

function times(cores: number, { dsp, lut, ff, bram36 }: Resources): Resources {
  return { dsp: cores * dsp, lut: cores * lut, ff: cores * ff, bram36: cores * bram36 };
}

export const CHIPS: Chip[] = [
  {
    board: 'zcu102',
    title: 'ZCU102',
    batch: 2,
    peer: '3 DPU B4096 cores',
    peerResources: times(3, B4096),
    published: { resnet50: 190, 'mobilenet-v2': 764, vgg16: 43.4, 'yolov3-tiny': 393 },
    note: `The DPU's rates are the higher of the Vitis AI 2.0 and 3.0 model zoos', at 281 MHz with many threads. Its
ResNet-50 is the variant of 8.2 GOP, and ours has 7.7. A design for MobileNet-v2 alone reaches 1,910 images/s on this board
(Jiang, Yu and Ha, IEEE TCAD 2023). Our twins take two images at a time, so one alone has about the same latency as two.`,
  },
  {
    board: 'kv260',
    title: 'KV260',
    peer: 'DPU B4096',
    peerResources: B4096,
    published: { resnet50: 89.3, 'mobilenet-v2': 338, vgg16: 22, 'yolov3-tiny': 166 },
    note: `The DPU's rates are from the same zoos, at 300 MHz. Its resources are those of a core without UltraRAM, which on
this chip takes the place of most of that block RAM.`,
  },
  {
    board: 'ultra96',
    title: 'Ultra96',
    peer: 'DPU B1600',
    peerResources: { dsp: 282, lut: 30_877, ff: 56_267, bram36: 123 },
    published: { resnet50: 33.5, 'mobilenet-v2': 136 },
    note: `The DPU's rates are for the first Ultra96 at 287 MHz, and its MobileNet-v2 for one thread. Its resources are from
PG338 1.2, without the depthwise unit.`,
  },
  {
    board: 'zc706',
    title: 'ZC706',
    batches: { vgg16: 6 },
    peer: 'Best published',
    published: { vgg16: 45 },
    note: `No DPU figures are known to us for this board. The published design (DOI 10.1109/ACCESS.2020.3000444) builds 3,584
MACs at 240 MHz, mostly from LUTs, and batches its FC layers.`,
  },
  {
    board: 'pynq-z2',
    title: 'PYNQ-Z2',
    peer: 'Best published',
    published: { vgg16: 12, 'yolov3-tiny': 12 },
    note: `Both published figures are for other boards with this chip, whose DDR is twice as wide. VGG-16 is from the ZC706's
paper, at 200 MHz and 3.3 GB/s. Tiny YOLOv3 is the Intuitus design's, on a Zybo.`,
  },
];

/** One network on one chip, in each of the forms that the page shows. */
export interface ChipLine {
  title: string;
  published?: number;
  fastest: Row;
  slower: Row;
  singleClocked: Row;
}

export function enginesOf({ board }: Chip): { fastest: string; singleClocked: string } {
  const { fastestEngine, defaultEngine } = choosePlatform({ board }).board;
  return { fastest: fastestEngine, singleClocked: defaultEngine };
}

export function linesOf(chip: Chip): ChipLine[] {
  const { board } = chip;
  const engines = enginesOf(chip);
  const clock = LOWER_CLOCK_SHARE * choosePlatform({ board }).clockMHz;
  return (Object.keys(CHIP_NETWORKS) as Network[]).map((network) => {
    const fastest = { network, board, engine: engines.fastest, batch: chip.batches?.[network] ?? chip.batch };
    return {
      title: CHIP_NETWORKS[network],
      published: chip.published[network],
      fastest,
      slower: { ...fastest, clock, predicted: true },
      singleClocked: { ...fastest, engine: engines.singleClocked, predicted: true },
    };
  });
}

/** The boards that have no section of their own. Those in one entry are equally fast. */
export const OTHER_BOARDS = [['zcu104'], ['zybo-z7-20', 'zedboard']];

/** A board that differs from one of `CHIPS` in nothing that its speed depends on. */
export const EQUALS: Record<string, string> = { 'pynq-z2': 'arty-z7-20' };

export function fastestRowsOf(board: string): Row[] {
  const engine = choosePlatform({ board }).board.fastestEngine;
  return Object.keys(CHIP_NETWORKS).map((network) => ({ network, board, engine, predicted: true }));
}

export const CHIP_ROWS: Row[] = [
  ...CHIPS.flatMap(linesOf).flatMap((line) => [line.fastest, line.slower, line.singleClocked]),
  ...OTHER_BOARDS.flatMap(([board]) => fastestRowsOf(board)),
];
