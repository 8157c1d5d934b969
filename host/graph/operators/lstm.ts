import {
  GATE_FRACTION_BITS,
  GATES,
  LARGEST_CELL,
  LARGEST_CELL_SHIFT,
} from '../../../hw-design/interface/gates.js';
import { LARGEST_WEIGHT } from '../codebook.js';
import { checkRescale, checkShape, checkVector, demand, isWithin } from '../demands.js';
import type { NodeBase, Quantisation, Rescale, Tensor } from '../graph.js';
import {
  cellByteQuantisation,
  cellFormats,
  cellHighByte,
  LEAST_GATE_SHIFT,
  ownsState,
  sizesOver,
  splitWeights,
} from '../lstm.js';
import { clampTo, sameQuantisation, WIDE_RANGE } from '../quantisation.js';
import { stepCell } from '../reference/lstm-cell.js';
import { rescaleTiesUp } from '../reference/rounding.js';
import { sumProducts } from '../reference/weighted.js';
import { INT8, type Ends, type Operator } from './operator.js';
import { ignoresScales } from './traits.js';

/**
 * One direction of an LSTM with no peepholes. Each gate's sum is the saturated total of two parts, which
 * saturate on their own; reference/lstm-cell.ts has the rest of a step.
 *
 * The first input is the sequence: its last axis is the features, and its pixels in row-major order are the
 * steps. A second and third input, if there are any, replace the initial states: the hidden state, quantised as
 * `hidden`, and the cell, quantised as `cellByteQuantisation` says.
 */
export interface LstmNode extends NodeBase {
  op: 'lstm';
  /** [unit][gate][features, then units], within +-127. The gates are input, forget, candidate and output. */
  weights: Int8Array;
  /** These three are [unit][gate], and take the sum over the features to Q3.12. No shift is under -13. */
  bias: Int32Array;
  multipliers: Int32Array;
  shifts: Int8Array;
  /** One for each gate, from the sum over the units to Q3.12. No shift is under -13. */
  recurrentRescales: Rescale[];
  /** Its scale is between 2^-15 and 1. */
  hidden: Quantisation;
  /** From 0 to 7. The cell has 16 bits, and a range of +-8 x 2^cellShift. */
  cellShift: number;
  /** The stored cell is clamped to this, either way. At most `LARGEST_CELL`. */
  cellLimit: number;
  initialHidden: Int8Array;
  initialCell: Int16Array;
  /** Goes from the last step to the first. A `sequence` keeps the input's order. */
  reverse: boolean;
  /**
   * - `sequence`: every step's hidden state, in the input's shape with units for features, quantised as `hidden`.
   * - `hidden`: the final one, as a vector.
   * - `cell`: the final cell rounded to its high byte, as a vector quantised as `cellByteQuantisation` says.
   */
  result: 'sequence' | 'hidden' | 'cell';
}

export const LSTM: Operator<LstmNode> = {
  inputCount: (node) => (node.inputs.length > 1 ? 3 : 1),
  types: { inputs: INT8, output: INT8 },
  quantisation: 'fixed',
  hasNoiseModel: false,
  check: checkLstm,

  run(node, values, output, ends, carried) {
    const inputs = values as Int8Array[];
    const state = (carried?.get(node) as LstmState | undefined) ?? initialState(node, inputs);
    if (ownsState(node)) carried?.set(node, state);
    output.set(runLstm(node, ends.inputs[0], inputs[0], state));
  },

  whyNotInSteps(node, sequence) {
    const { steps } = sizesOver(sequence.inputs[0], node);
    if (node.reverse) return 'it starts from the last step';
    if (!ownsState(node)) return 'its initial state is a tensor, so it carries none from run to run';
    return steps === sequence.steps
      ? undefined
      : `it has ${steps} steps, where the first LSTM has ${sequence.steps}`;
  },

  withScales: ignoresScales,
};

function checkLstm(node: LstmNode, ends: Ends): void {
  const { features, units } = sizesOver(ends.inputs[0], node);
  demand(isWithin(units, 1, Infinity), `its bias has ${node.bias.length} entries for ${GATES} gates`);
  const lengths = {
    weights: units * GATES * (features + units),
    multipliers: units * GATES,
    shifts: units * GATES,
    recurrentRescales: GATES,
    initialHidden: units,
    initialCell: units,
  };
  for (const [field, expected] of Object.entries(lengths)) {
    const { length } = node[field as keyof typeof lengths];
    demand(length === expected, `its ${field} has ${length} entries and needs ${expected}`);
  }
  demand(!node.weights.includes(-LARGEST_WEIGHT - 1), `it has a weight beyond +-${LARGEST_WEIGHT}`);
  node.multipliers.forEach((multiplier, gate) => checkGateRescale({ multiplier, shift: node.shifts[gate] }));
  node.recurrentRescales.forEach(checkGateRescale);
  checkStateFormats(node);
  checkTensors(node, ends, units);
}

function checkGateRescale(rescale: Rescale): void {
  checkRescale(rescale);
  demand(rescale.shift >= LEAST_GATE_SHIFT, `it rescales a gate's sum with the shift ${rescale.shift}`);
}

function checkStateFormats({ hidden, cellShift, cellLimit, initialCell }: LstmNode): void {
  demand(
    hidden.scale >= 2 ** -GATE_FRACTION_BITS && hidden.scale <= 1 && isWithin(hidden.zeroPoint, -128, 127),
    `its hidden state has the scale ${hidden.scale} and the zero point ${hidden.zeroPoint}`,
  );
  demand(isWithin(cellShift, 0, LARGEST_CELL_SHIFT), `its cell shift is ${cellShift}`);
  demand(isWithin(cellLimit, 0, LARGEST_CELL), `its cell limit is ${cellLimit}`);
  demand(
    initialCell.every((value) => Math.abs(value) <= LARGEST_CELL),
    'its initial cell is out of range',
  );
}

function checkTensors(node: LstmNode, { inputs, output }: Ends, units: number): void {
  const [sequence, ...states] = inputs;
  const cell = cellByteQuantisation(node.cellShift);
  const checkState = (tensor: Tensor, quantisation: Quantisation): void =>
    demand(sameQuantisation(tensor, quantisation), `"${tensor.name}" is not quantised as its state is`);

  states.forEach((state, index) => {
    checkVector(state, units);
    checkState(state, index === 0 ? node.hidden : cell);
  });
  demand(['sequence', 'hidden', 'cell'].includes(node.result), `its result is ${node.result}`);
  if (node.result === 'sequence') checkShape(output, [...sequence.shape.slice(0, -1), units]);
  else checkVector(output, units);
  checkState(output, node.result === 'cell' ? cell : node.hidden);
}

/** What one run hands to the next. */
interface LstmState {
  hidden: Int8Array;
  cell: Int16Array;
}

/** The state that a run starts from if none is carried over. */
function initialState(node: LstmNode, [, hidden, cell]: Int8Array[]): LstmState {
  if (!hidden) return { hidden: node.initialHidden.slice(), cell: node.initialCell.slice() };
  return { hidden: hidden.slice(), cell: Int16Array.from(cell, (highByte) => highByte * 256) };
}

/** Leaves the final state in `state`. */
function runLstm(node: LstmNode, tensor: Tensor, sequence: Int8Array, state: LstmState): Int8Array {
  const { steps, features, units } = sizesOver(tensor, node);
  const { zeroPoint } = tensor;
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
