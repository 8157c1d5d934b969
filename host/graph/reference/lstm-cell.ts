/** One unit of an LSTM, from its gates' sums to its new state. Every rounding takes ties upward. */
import {
  GATE_FRACTION_BITS,
  GATE_SUM_FRACTION_BITS,
  HIDDEN_MULTIPLIER_BITS,
  SIGMOID_BETWEEN_BITS,
  SIGMOID_ENTRIES,
  SIGMOID_TABLE,
} from '../../../hw-design/interface/gates.js';
import type { CellFormats } from '../lstm.js';
import { clampTo, FULL_RANGE } from '../quantisation.js';

const TABLE_END = SIGMOID_ENTRIES << SIGMOID_BETWEEN_BITS;

function shiftRounded(value: number, bits: number): number {
  return Math.floor(value / 2 ** bits + 0.5);
}

/** tanh(x / 2) in Q0.15, for an x of any size with 12 fraction bits. */
function tanhOfHalf(x: number): number {
  const size = Math.min(Math.abs(x), TABLE_END - 1);
  const entry = size >> SIGMOID_BETWEEN_BITS;
  const rise = SIGMOID_TABLE[entry + 1] - SIGMOID_TABLE[entry];
  const beyond = size - (entry << SIGMOID_BETWEEN_BITS);
  const value = SIGMOID_TABLE[entry] + shiftRounded(rise * beyond, SIGMOID_BETWEEN_BITS);
  return x < 0 ? -value : value;
}

/** Both take 12 fraction bits and give Q0.15. */
export function sigmoid(x: number): number {
  return (2 ** GATE_FRACTION_BITS + tanhOfHalf(x)) >> 1;
}

export function tanh(x: number): number {
  return tanhOfHalf(2 * x);
}

/** `sums` are those of the input, forget, candidate and output gates, in Q3.12. */
export function stepCell(
  sums: ArrayLike<number>,
  oldCell: number,
  formats: CellFormats,
): { cell: number; hidden: number } {
  const { cellShift, cellLimit } = formats;
  const kept = sigmoid(sums[1]) * oldCell;
  // From Q0.30 to the format of `kept`, which has 15 more fraction bits than the cell.
  const added =
    (sigmoid(sums[0]) * tanh(sums[2])) >> (GATE_FRACTION_BITS - GATE_SUM_FRACTION_BITS + cellShift);
  const cell = clampTo(shiftRounded(kept + added, GATE_FRACTION_BITS), { min: -cellLimit, max: cellLimit });

  const shown = shiftRounded(sigmoid(sums[3]) * tanh(cell * 2 ** cellShift), GATE_FRACTION_BITS);
  const hidden = shiftRounded(shown * formats.hiddenMultiplier, HIDDEN_MULTIPLIER_BITS + formats.hiddenShift);
  return { cell, hidden: clampTo(hidden + formats.hiddenZeroPoint, FULL_RANGE) };
}
