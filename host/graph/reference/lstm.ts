/** An LSTM in integers. Each gate's sum is the saturated total of two parts, which saturate on their own. */
import { GATES } from '../../../hw-design/interface/gates.js';
import type { Graph, LstmNode, Rescale } from '../graph.js';
import { cellFormats, cellHighByte, lstmSizes, splitWeights } from '../lstm.js';
import { clampTo, WIDE_RANGE } from '../quantisation.js';
import { stepCell } from './lstm-cell.js';
import { rescaleTiesUp } from './rounding.js';
import { sumProducts } from './weighted.js';

/** What one run hands to the next. */
export interface LstmState {
  hidden: Int8Array;
  cell: Int16Array;
}

/** The state that a run starts from if none is carried over. */
export function initialState(node: LstmNode, [, hidden, cell]: Int8Array[]): LstmState {
  if (!hidden) return { hidden: node.initialHidden.slice(), cell: node.initialCell.slice() };
  return { hidden: hidden.slice(), cell: Int16Array.from(cell, (highByte) => highByte * 256) };
}

/** Leaves the final state in `state`. */
export function runLstm(graph: Graph, node: LstmNode, sequence: Int8Array, state: LstmState): Int8Array {
  const { steps, features, units } = lstmSizes(graph, node);
  const { zeroPoint } = graph.tensors[node.inputs[0]];
  const [inputWeights, recurrentWeights] = splitWeights(node, features);
  const [inputSums, recurrentSums] = [new Int32Array(units * GATES), new Int32Array(units * GATES)];
  const history = new Int8Array(steps * units);
  const sums = new Int32Array(GATES);
  const formats = cellFormats(node);

  const toGateSum = (sum: number, rescale: Rescale): number =>
    clampTo(rescaleTiesUp(sum | 0, rescale.multiplier, rescale.shift), WIDE_RANGE);
  const gateSum = (unit: number, gate: number): number => {
    const row = unit * GATES + gate;
    const inputRescale = { multiplier: node.multipliers[row], shift: node.shifts[row] };
    const fromInput = toGateSum(inputSums[row] + node.bias[row], inputRescale);
    return clampTo(fromInput + toGateSum(recurrentSums[row], node.recurrentRescales[gate]), WIDE_RANGE);
  };

  for (let turn = 0; turn < steps; turn++) {
    const step = node.reverse ? steps - 1 - turn : turn;
    const input = sequence.subarray(step * features, (step + 1) * features);
    sumProducts(centred(input, zeroPoint), inputWeights, 0, inputSums);
    sumProducts(centred(state.hidden, node.hidden.zeroPoint), recurrentWeights, 0, recurrentSums);

    for (let unit = 0; unit < units; unit++) {
      for (let gate = 0; gate < GATES; gate++) sums[gate] = gateSum(unit, gate);
      const { cell, hidden } = stepCell(sums, state.cell[unit], formats);
      state.cell[unit] = cell;
      state.hidden[unit] = hidden;
    }
    history.set(state.hidden, step * units);
  }

  if (node.result === 'cell') return Int8Array.from(state.cell, cellHighByte);
  return node.result === 'hidden' ? state.hidden.slice() : history;
}

function centred(values: Int8Array, zeroPoint: number): Int32Array {
  return Int32Array.from(values, (stored) => stored - zeroPoint);
}
