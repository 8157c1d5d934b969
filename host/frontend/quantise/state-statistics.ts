/** What calibration sees inside one LSTM. */
import { GATE_SUM_FRACTION_BITS } from '../../../hw-design/interface/gates.js';
import { clampTo } from '../../graph/quantisation.js';
import type { Range } from '../network/network.js';
import { sigmoid, type RunObserver, type Step } from './float-lstm.js';
import { Histogram } from './histogram.js';

/** Each part of a gate's sum is clamped to this before they are added. */
export const GATE_SUM_LIMIT = 2 ** (15 - GATE_SUM_FRACTION_BITS);
const GATE_SUM_RANGE: Range = { min: -GATE_SUM_LIMIT, max: GATE_SUM_LIMIT };

/** A gate is spoilt if that clamp moves its sigmoid by more than this. */
const SPOILING = 0.05;

/** How many runs a state is taken to be carried through. */
const CARRIED_RUNS = 16;

export class StateStatistics implements RunObserver {
  /** Of the hidden state at every step. */
  readonly hidden = new Histogram();
  readonly initialHidden: Range = { min: 0, max: 0 };
  cellPeak = 0;
  /** What the cell would reach if one sample's gates were repeated for `CARRIED_RUNS` runs. */
  carriedCellPeak = 0;
  isFinite = true;

  private readonly hiddenSums: Float64Array;
  private steps = 0;
  private gates = 0;
  private spoiltGates = 0;
  /** Of the current run, by unit: the product of its forget gates, and the cell at both ends. */
  private readonly kept: Float64Array;
  private firstCell = new Float32Array();
  private lastCell: Float32Array = new Float32Array();
  private history: number[] = [];

  constructor(units: number) {
    this.hiddenSums = new Float64Array(units);
    this.kept = new Float64Array(units);
  }

  get hiddenMeans(): Float64Array {
    return this.hiddenSums.map((sum) => sum / this.steps);
  }

  /** The share of gates in which two large parts cancel, so that clamping them changes the result. */
  get spoiltShare(): number {
    return this.spoiltGates / this.gates;
  }

  start(hidden: Float32Array, cell: Float32Array): void {
    for (const value of hidden) {
      this.initialHidden.min = Math.min(this.initialHidden.min, value);
      this.initialHidden.max = Math.max(this.initialHidden.max, value);
    }
    this.raiseCellPeak(cell);
    this.firstCell = cell.slice();
    this.kept.fill(1);
  }

  step({ fromInput, fromHidden, forget, hidden, cell }: Step): void {
    this.steps++;
    hidden.forEach((value, unit) => {
      this.history.push(value);
      this.hiddenSums[unit] += value;
      this.kept[unit] *= forget[unit];
    });
    this.raiseCellPeak(cell);
    this.lastCell = cell;
    fromInput.forEach((sums, gate) => this.countSpoilt(sums, fromHidden[gate]));
  }

  end(): void {
    this.isFinite &&= this.hidden.add(Float32Array.from(this.history)) && Number.isFinite(this.cellPeak);
    this.history = [];
    this.kept.forEach((kept, unit) => {
      const added = this.lastCell[unit] - kept * this.firstCell[unit];
      let cell = this.firstCell[unit];
      for (let run = 0; run < CARRIED_RUNS; run++) cell = kept * cell + added;
      this.carriedCellPeak = Math.max(this.carriedCellPeak, Math.abs(cell));
    });
  }

  private raiseCellPeak(cell: Float32Array): void {
    for (const value of cell) this.cellPeak = Math.max(this.cellPeak, Math.abs(value));
  }

  private countSpoilt(fromInput: Float32Array, fromHidden: Float32Array): void {
    this.gates += fromInput.length;
    fromInput.forEach((first, unit) => {
      const second = fromHidden[unit];
      if (Math.max(Math.abs(first), Math.abs(second)) <= GATE_SUM_LIMIT) return;
      const clamped = clampTo(first, GATE_SUM_RANGE) + clampTo(second, GATE_SUM_RANGE);
      if (Math.abs(sigmoid(clamped) - sigmoid(first + second)) > SPOILING) this.spoiltGates++;
    });
  }
}
