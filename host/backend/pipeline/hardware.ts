/** A layer as hardware: calls of the templates in hw-design/hls/zyn/, with what they cost and when they do what. */
import type { Platform } from '../../../hw-design/interface/platform.js';
import type { Graph } from '../../graph/graph.js';
import type { Dataflow, Lanes } from '../../package/pipeline-summary.js';
import type { PipelineLayer } from './layers.js';

export interface Stream {
  name: string;
  /** In C++. */
  type: string;
  bits: number;
  /** How many pass in one run. */
  items: number;
}

/** Of an item of a stream, and of a word of a memory. Vitis HLS has no wider integers. */
export const WIDEST_WORD_BITS = 4096;

/** Each item has `lanes` signed values of `bits`. */
export function vectorStream(name: string, bits: number, lanes: number, items: number): Stream {
  return {
    name,
    type: bits === 8 ? `Pixel<${lanes}>` : `Sums<${bits}, ${lanes}>`,
    bits: bits * lanes,
    items,
  };
}

/** A number, or the fields of a struct. */
export type Entry = number | number[];

/**
 * What a step reads of a table: an entry, a row as one word, a word from each ROM of its first axis, a row from a ROM
 * for each column, any entries, or all.
 */
export type Access = 'entry' | 'word' | 'lanes' | 'columns' | 'scattered' | 'whole';

/** A constant array, which becomes a ROM. */
export interface Table {
  name: string;
  access: Access;
  type: string;
  dimensions: number[];
  /** Row-major. */
  entries(): Entry[];
}

export type Argument = { reads: Stream } | { writes: Stream } | { table: Table } | { port: number };

/** The reads and writes of streams in the order of the code: in which step of the loop, and on which argument. */
export class Trace {
  readonly steps: number[] = [];
  readonly arguments: number[] = [];

  add(step: number, argument: number): void {
    this.steps.push(step);
    this.arguments.push(argument);
  }
}

/** One function under DATAFLOW. Its loop takes a step in each cycle in which no stream holds it up. */
export interface Process {
  /** Of its function. */
  name: string;
  template: string;
  /** All but `kCycles`, which is `steps`. */
  constants: Record<string, number | boolean>;
  arguments: Argument[];
  steps: number;
  /** From a step's reads to its writes. */
  latency: number;
  /** Cycles before its first step. */
  delay?: number;
  /** Absent if it never holds another up, and so needs no place in the timing model. */
  trace?: () => Trace;
}

export interface Cost {
  cycles: number;
  dsp: number;
  /** Blocks of 18 Kb. */
  bram: number;
}

/** What a convolution's variant does in one run. */
export interface Convolving {
  dataflow: Dataflow;
  /** The real products that it needs, whatever its multipliers spend on them. */
  products: number;
  /** Bytes read from and written to its memories. */
  memoryAccesses: number;
}

/** One way to build a layer. */
export interface Variant extends Cost {
  lanes: Lanes;
  /** Of the DSP slices, those that multiply by weights. */
  multipliers: number;
  processes: Process[];
  convolving?: Convolving;
}

/** What a layer's variants are made from. */
export interface Site {
  graph: Graph;
  platform: Platform;
  layer: PipelineLayer;
  /** An identifier that no other layer has. */
  name: string;
  inputs: Stream[];
  outputs: Stream[];
}

export const SINGLE_LANES: Lanes = { taps: 1, inputs: 1, outputs: 1, results: 1 };

/** The fewest lanes for each number of steps in which `count` things can be done. */
export function usefulLanes(count: number, most = count): number[] {
  const lanes: number[] = [];
  for (let width = 1; width <= Math.min(count, most); width++) {
    if (width === 1 || Math.ceil(count / width) < Math.ceil(count / (width - 1))) lanes.push(width);
  }
  return lanes;
}

export function divisorsOf(count: number): number[] {
  return usefulLanes(count).filter((lanes) => count % lanes === 0);
}

/** Bits of a signed number that holds both ends, or 32 if none does. */
export function signedBits(lowest: number, highest: number): number {
  let bits = 2;
  while (bits < 32 && (lowest < -(2 ** (bits - 1)) || highest >= 2 ** (bits - 1))) bits++;
  return bits;
}

export function treeLevels(terms: number): number {
  return Math.ceil(Math.log2(terms));
}

export function tabulate<T>(length: number, valueAt: (index: number) => T): T[] {
  return Array.from({ length }, (_, index) => valueAt(index));
}
