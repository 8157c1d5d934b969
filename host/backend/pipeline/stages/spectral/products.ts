/** The sparse products of hw-design/hls/zyn/spectral.h, with their tables. */
import { SPECTRUM_BITS, type SpectralConvNode } from '../../../../graph/operators/spectral-conv.js';
import { FFT_SIZE, SPECTRUM_COLUMNS, SPECTRUM_PLACES } from '../../../../graph/spectral/bins.js';
import {
  tabulate,
  Trace,
  vectorStream,
  type Entry,
  type Process,
  type Stream,
  type Table,
} from '../../hardware.js';
import { blockRams } from '../../resources.js';
import { LATENCIES } from '../latencies.js';
import type { Part } from '../parts.js';
import { weightRoms } from '../weight-roms.js';
import {
  fewestRows,
  IDLE,
  indexTable,
  isUnpruned,
  leavingSteps,
  LOAD_ROWS,
  productSteps,
  type IndexRow,
  type ProductShape,
} from './index-table.js';

export const SUM_BITS = 32;

/** A complex product is four real ones. */
export const DSPS_A_LANE = 4;

/** A route has four bits for the number of a copy, and these above them. */
const COPY_COUNTS = [1, 2, 3, 4, 6, 8, 12, 16];
const ROUTE = { hasWeight: 0x10, startsSum: 0x20, bits: 6 };
const BIN_BITS = 6;
const ROW_BITS = 24;

/** More copies are not worth their logic once the table is within this of its shortest. */
const TOLERATED_STRETCH = 1.02;

const INPUT_ARGUMENT = 0;
const OUTPUT_ARGUMENT = 6;

interface Schedule {
  copies: number;
  length: number;
  rows(): IndexRow[];
}

/** By the number of lanes. Every order of pixels needs the same ones. */
const schedules = new WeakMap<SpectralConvNode, Map<number, Schedule>>();

function findSchedule(node: SpectralConvNode, shape: ProductShape): Schedule {
  const fewest = fewestRows(shape, node.kept);
  const scheduleWith = (copies: number, length: number): Schedule => {
    let rows: IndexRow[] | undefined;
    return { copies, length, rows: () => (rows ??= indexTable(node, shape, copies)) };
  };
  if (isUnpruned(node)) return scheduleWith(1, fewest);
  for (let index = 0; ; index++) {
    const copies = Math.min(COPY_COUNTS[index], shape.lanes);
    const { length } = indexTable(node, shape, copies);
    const isLast = copies === shape.lanes || index === COPY_COUNTS.length - 1;
    if (isLast || length <= TOLERATED_STRETCH * fewest) return scheduleWith(copies, length);
  }
}

function scheduleOf(node: SpectralConvNode, shape: ProductShape): Schedule {
  const known = schedules.get(node) ?? new Map<number, Schedule>();
  if (!known.has(shape.lanes)) schedules.set(node, known.set(shape.lanes, findSchedule(node, shape)));
  return known.get(shape.lanes)!;
}

/** For each row, which column of the next channel's spectrum it loads, if any. */
function loadedColumns(rows: IndexRow[], { inputs }: ProductShape): (number | undefined)[] {
  let first = 0;
  return rows.map(({ channel }, index) => {
    if (channel !== rows[first].channel) first = index;
    return channel + 1 < inputs && index - first < LOAD_ROWS ? index - first : undefined;
  });
}

function controlEntries(rows: IndexRow[], shape: ProductShape): Entry[] {
  const sideOf = (channel: number): number => (channel & 1) * SPECTRUM_COLUMNS;
  return loadedColumns(rows, shape).map((column, index) => {
    const { channel, pass } = rows[index];
    return [
      Number(column !== undefined),
      sideOf(channel + 1) + (column ?? 0),
      sideOf(channel),
      pass * SPECTRUM_PLACES,
    ];
  });
}

/** Each lane's route in each row, and whether anything is added to each of its sums. */
function routesOf(
  node: SpectralConvNode,
  rows: IndexRow[],
  shape: ProductShape,
): Record<'routes' | 'isUsed', number[]> {
  const isUsed = tabulate((leavingSteps(shape) - LOAD_ROWS) * shape.lanes, () => 0);
  const routes = rows.flatMap(({ pass, bins, weights }) =>
    weights.map((weight, lane) => {
      if (weight === IDLE) return 0;
      const sum = (pass * SPECTRUM_PLACES + node.bins[weight]) * shape.lanes + lane;
      const route = bins.indexOf(node.bins[weight]) | ROUTE.hasWeight | (isUsed[sum] ? 0 : ROUTE.startsSum);
      isUsed[sum] = 1;
      return route;
    }),
  );
  return { routes, isUsed };
}

function traceOf(rows: IndexRow[], shape: ProductShape, tiles: number): Trace {
  const loads = loadedColumns(rows, shape);
  const trace = new Trace();
  let start = 0;
  for (let beat = 0; beat <= tiles; beat++) {
    const [multiplying, leaving] = [beat < tiles ? rows.length : 0, beat > 0 ? leavingSteps(shape) : 0];
    for (let step = 0; step < Math.max(multiplying, leaving); step++) {
      if (step < multiplying && loads[step] !== undefined) trace.add(start + step, INPUT_ARGUMENT);
      if (step >= LOAD_ROWS && step < leaving) trace.add(start + step, OUTPUT_ARGUMENT);
    }
    start += Math.max(multiplying, leaving);
  }
  return trace;
}

export function sparseProducts(
  name: string,
  input: Stream,
  node: SpectralConvNode,
  shape: ProductShape,
): Part & { output: Stream; copies: number } {
  const { lanes } = shape;
  const { copies, length, rows } = scheduleOf(node, shape);
  const tiles = input.items / (shape.inputs * SPECTRUM_COLUMNS);
  const sums = leavingSteps(shape) - LOAD_ROWS;
  const output = vectorStream(`${name}_out`, SUM_BITS, 2 * lanes, tiles * sums);
  const roms = weightRoms(
    { lanes, steps: length, terms: 2 },
    { type: 'int16_t', bits: 16 },
    (step, lane, part) => {
      const weight = rows()[step].weights[lane];
      return weight === IDLE ? 0 : node.spectra[2 * weight + part];
    },
  );
  const words = (table: string, type: string, dimensions: number[], entries: () => Entry[]): Table => ({
    name: table,
    access: dimensions.length === 1 ? 'entry' : 'word',
    type,
    dimensions,
    entries,
  });
  const tables = [
    words('rows', 'IndexRow', [length], () => controlEntries(rows(), shape)),
    words('bins', 'uint8_t', [length, copies], () =>
      rows().flatMap(({ bins }) => tabulate(copies, (copy) => bins[copy] ?? 0)),
    ),
    words('routes', 'uint8_t', [length, lanes], () => routesOf(node, rows(), shape).routes),
    roms.table,
    words('isUsed', 'bool', [sums, lanes], () => routesOf(node, rows(), shape).isUsed),
  ];
  const process: Process = {
    name,
    template: 'multiplySpectra',
    constants: {
      kLanes: lanes,
      kCopies: copies,
      kRows: length,
      kSums: sums,
      kTiles: tiles,
      kBeatSteps: Math.max(length, leavingSteps(shape)),
      kSpectrumBits: SPECTRUM_BITS,
      kProductShift: node.productShift,
      ...roms.constants,
    },
    arguments: [{ reads: input }, ...tables.map((table) => ({ table })), { writes: output }],
    steps: productSteps(shape, length, tiles),
    latency: LATENCIES.spectralProducts,
    trace: () => traceOf(rows(), shape, tiles),
  };
  const indexBits = [ROW_BITS, copies * BIN_BITS, lanes * ROUTE.bits];
  const [binBytes, sumBytes] = [(2 * SPECTRUM_BITS) / 8, (2 * SUM_BITS) / 8];
  const rowBytes = roms.bytes + copies * binBytes + indexBits.reduce((sum, bits) => sum + bits) / 8;
  return {
    output,
    copies,
    processes: [process],
    dsp: DSPS_A_LANE * lanes,
    bram:
      roms.bram +
      indexBits.reduce((sum, bits) => sum + blockRams(length, bits), 0) +
      blockRams(sums, lanes) +
      2 * lanes * blockRams(sums, 2 * SUM_BITS),
    memoryAccesses: Math.ceil(
      input.items * copies * FFT_SIZE * binBytes +
        tiles * (length * rowBytes + (2 * node.bins.length + sums * lanes) * sumBytes),
    ),
  };
}
