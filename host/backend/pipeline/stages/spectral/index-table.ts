/**
 * Schedules one tile's sparse products, after "SPEC2: SPECtral SParsE CNN Accelerator on FPGAs" (2019). Each lane is
 * on one output channel, and in a cycle the lanes together can read only as many bins as the input has copies.
 */
import {
  BINS,
  SPECTRUM_COLUMNS,
  SPECTRUM_PLACES,
  type SparseKernels,
} from '../../../../graph/spectral/bins.js';
import { tabulate } from '../../hardware.js';

/** The fewest rows from one addition to a sum to the next. The pragmas of hw-design/hls/zyn/spectral.h rely on it. */
export const SUM_DISTANCE = 4;

/** A spectrum is loaded a column in each row: the first channel's before any product, and the others' meanwhile. */
export const LOAD_ROWS = SPECTRUM_COLUMNS;

export const IDLE = -1;

export interface ProductShape {
  inputs: number;
  outputs: number;
  lanes: number;
}

export interface IndexRow {
  /** Of the input. It is -1 in the rows that only load the first. */
  channel: number;
  /** Lane 0 is on output channel pass * lanes. */
  pass: number;
  /** What each copy reads. Copies past these have no use. */
  bins: number[];
  /** For each lane, the index of its weight among the kernels' bins, or `IDLE`. */
  weights: number[];
}

/** The length of a table in which no lane ever waits for a bin. */
export function fewestRows({ inputs, outputs, lanes }: ProductShape, kept: number): number {
  const channelRows = Math.ceil(outputs / lanes) * kept;
  return LOAD_ROWS + (inputs - 1) * Math.max(channelRows, LOAD_ROWS) + channelRows;
}

/** The steps in which a tile's sums leave, after a wait for the last of them to be written. */
export function leavingSteps({ outputs, lanes }: ProductShape): number {
  return LOAD_ROWS + Math.ceil(outputs / lanes) * SPECTRUM_PLACES;
}

/** A tile's sums leave while the next one is multiplied. */
export function productSteps(shape: ProductShape, rows: number, tiles: number): number {
  return rows + (tiles - 1) * Math.max(rows, leavingSteps(shape)) + leavingSteps(shape);
}

/** With every bin kept, all lanes want the same ones, so one copy is enough for `fewestRows`. */
export function isUnpruned({ kept }: SparseKernels): boolean {
  return kept === BINS.length;
}

/** `ready` has the weights that each lane could take, and `urgency` says how much it matters that it gets one. */
function chooseWeights(
  { bins }: SparseKernels,
  ready: number[][],
  urgency: number[],
  copies: number,
): number[] {
  const chosen = ready.map(() => IDLE);
  const demandOf = (lanes: number[], worth: (lane: number) => number): Float64Array => {
    const demand = new Float64Array(SPECTRUM_PLACES);
    for (const lane of lanes) for (const weight of ready[lane]) demand[bins[weight]] += worth(lane);
    return demand;
  };
  /** Returns the lanes that have no weight for that bin. */
  const serve = (lanes: number[], bin: number): number[] =>
    lanes.filter((lane) => {
      const weight = ready[lane].find((each) => bins[each] === bin);
      if (weight !== undefined) chosen[lane] = weight;
      return weight === undefined;
    });

  const active = [...ready.keys()].filter((lane) => ready[lane].length > 0);
  let spare = copies;
  for (let waiting = active; waiting.length > 0 && spare > 0; spare--) {
    const demand = demandOf(waiting, (lane) => urgency[lane]);
    waiting = serve(waiting, demand.indexOf(Math.max(...demand)));
  }
  // Spare copies go to the rarest bins, which would otherwise all be left for the last rows.
  for (let movable = active; movable.length > 0 && spare > 0; spare--) {
    const demand = demandOf(movable, () => 1).map((lanes) => lanes || Infinity);
    movable = serve(movable, demand.indexOf(Math.min(...demand)));
  }
  return chosen;
}

export function indexTable(
  kernels: SparseKernels,
  { inputs, outputs, lanes }: ProductShape,
  copies: number,
): IndexRow[] {
  const { kept, bins } = kernels;
  const idleRow = (channel: number): IndexRow => ({
    channel,
    pass: 0,
    bins: [],
    weights: tabulate(lanes, () => IDLE),
  });
  const rows = tabulate(LOAD_ROWS, () => idleRow(-1));
  const lastAdded = new Float64Array(outputs * SPECTRUM_PLACES).fill(-Infinity);
  for (let channel = 0; channel < inputs; channel++) {
    const firstRow = rows.length;
    for (let pass = 0; pass * lanes < outputs; pass++) {
      const sumOf = (lane: number, weight: number): number =>
        (pass * lanes + lane) * SPECTRUM_PLACES + bins[weight];
      let left = tabulate(lanes, (lane) => {
        const output = pass * lanes + lane;
        return tabulate(output < outputs ? kept : 0, (index) => (output * inputs + channel) * kept + index);
      });
      while (left.some(({ length }) => length > 0)) {
        const ready = left.map((weights, lane) =>
          weights.filter((weight) => rows.length - lastAdded[sumOf(lane, weight)] >= SUM_DISTANCE),
        );
        // The lane with the most left sets the length of the pass.
        const urgency = left.map(({ length }) => 2 ** length);
        const weights = chooseWeights(kernels, ready, urgency, copies);
        weights.forEach((weight, lane) => {
          if (weight !== IDLE) lastAdded[sumOf(lane, weight)] = rows.length;
        });
        const read = new Set(weights.filter((weight) => weight !== IDLE).map((weight) => bins[weight]));
        rows.push({ channel, pass, bins: [...read], weights });
        left = left.map((others, lane) => others.filter((weight) => weight !== weights[lane]));
      }
    }
    while (channel + 1 < inputs && rows.length - firstRow < LOAD_ROWS) rows.push(idleRow(channel));
  }
  return rows;
}
