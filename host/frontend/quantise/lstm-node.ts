/** The integer parameters of an LSTM. */
import { GATE_SUM_FRACTION_BITS, GATES, LARGEST_CELL } from '../../../hw-design/interface/gates.js';
import { ZynapseError } from '../../base/errors.js';
import { LARGEST_WEIGHT } from '../../graph/codebook.js';
import type { Quantisation, Rescale } from '../../graph/graph.js';
import { joinWeights, LEAST_GATE_SHIFT } from '../../graph/lstm.js';
import type { LstmNode } from '../../graph/operators/lstm.js';
import { clampTo, quantise } from '../../graph/quantisation.js';
import { toRescale } from '../../graph/rescale.js';
import { unitsOf } from '../network/lstm.js';
import type { FloatFilters, Gate, LayerOf, QuantisedFilters } from '../network/network.js';
import { quantiseFilters } from './filters.js';
import { gateBias } from './float-lstm.js';
import { HIDDEN_SCALES, type StateFormat } from './state-formats.js';

/** With these, each bias makes up for the mean error of its rounded weights. */
export interface LstmMeans {
  input: Float64Array;
  hidden: Float64Array;
}

/** The layer's inputs and output are the graph's already. */
export function lstmNode(
  layer: LayerOf<'lstm'>,
  input: Quantisation,
  { hidden, cellShift }: StateFormat,
  means?: LstmMeans,
): LstmNode {
  if (hidden.scale < HIDDEN_SCALES.min || hidden.scale > HIDDEN_SCALES.max) {
    throw new ZynapseError(
      `its hidden state would have steps of ${hidden.scale}, which must be from 2^-15 to 1. ` +
        'An initial state should lie within +-1, as later ones do',
    );
  }
  const units = unitsOf(layer);
  const rows = units * GATES;
  const gates = layer.gates.map((gate) => quantiseGate(gate, input.scale, means));
  const byRow = <T>(read: (gate: QuantisedGate, unit: number) => T): T[] =>
    Array.from({ length: rows }, (_, row) => read(gates[row % GATES], Math.floor(row / GATES)));
  const interleaved = (side: keyof QuantisedGate): Int8Array => {
    const columns = gates[0][side].weights.length / units;
    const matrix = new Int8Array(rows * columns);
    const lines = byRow((gate, unit) => gate[side].weights.subarray(unit * columns, (unit + 1) * columns));
    lines.forEach((line, row) => matrix.set(line, row * columns));
    return matrix;
  };
  const rescales = byRow((gate, unit) => gateRescale('input', input.scale, gate.input.scales[unit]));
  const toCell = (real: number): number =>
    clampTo(Math.round(real * 2 ** (GATE_SUM_FRACTION_BITS - cellShift)), {
      min: -LARGEST_CELL,
      max: LARGEST_CELL,
    });

  const { name, inputs, output, reverse, result } = layer;
  return {
    op: 'lstm',
    name,
    inputs,
    output,
    weights: joinWeights(interleaved('input'), interleaved('recurrent'), rows),
    bias: Int32Array.from(byRow((gate, unit) => gate.input.bias[unit])),
    multipliers: Int32Array.from(rescales, ({ multiplier }) => multiplier),
    shifts: Int8Array.from(rescales, ({ shift }) => shift),
    recurrentRescales: gates.map(({ recurrent }) =>
      gateRescale('hidden state', hidden.scale, recurrent.scales[0]),
    ),
    hidden,
    cellShift,
    cellLimit: toCell(layer.cellClip),
    initialHidden: Int8Array.from(layer.initialHidden, (real) => quantise(real, hidden)),
    initialCell: Int16Array.from(layer.initialCell, toCell),
    reverse,
    result,
  };
}

/** The recurrent matrix is one filter, since the fabric has one rescale for all of it. */
type QuantisedGate = Record<keyof Gate, QuantisedFilters>;

function quantiseGate(gate: Gate, inputScale: number, means?: LstmMeans): QuantisedGate {
  const { weights } = gate.recurrent;
  const grid = usableGrid(gate.recurrent);
  const isUniform = grid?.scales.every((scale) => scale === grid.scales[0]);
  const whole: FloatFilters = {
    kind: 'float',
    weights,
    bias: new Float32Array(1),
    grid: isUniform ? grid : undefined,
  };
  const recurrent = quantiseFilters(whole, 1);

  const bias = gateBias(gate);
  const units = bias.length;
  if (means) {
    weights.forEach((weight, index) => {
      const error = recurrent.weights[index] * recurrent.scales[0] - weight;
      bias[Math.floor(index / units)] -= error * means.hidden[index % units];
    });
  }
  const filters = { ...gate.input, bias, grid: usableGrid(gate.input) };
  return {
    input: quantiseFilters(filters, inputScale, means && { means: means.input, groups: 1 }),
    recurrent,
  };
}

/** A file's own steps, if its weights are symmetric and within +-127 on them. */
function usableGrid({ weights, bias, grid }: FloatFilters): FloatFilters['grid'] {
  if (!grid || grid.zeroPoints.some(Boolean)) return undefined;
  const columns = weights.length / bias.length;
  const fits = (weight: number, index: number): boolean =>
    Math.round(Math.abs(weight) / grid.scales[Math.floor(index / columns)]) <= LARGEST_WEIGHT;
  return weights.every(fits) ? grid : undefined;
}

function gateRescale(operand: string, operandScale: number, weightScale: number): Rescale {
  const step = operandScale * weightScale;
  const largestStep = 2 ** (-LEAST_GATE_SHIFT - GATE_SUM_FRACTION_BITS);
  if (!(step < largestStep)) {
    throw new ZynapseError(
      `one step of its ${operand} times one of its weights is ${step.toPrecision(3)}, and must be under ` +
        `${largestStep} for gate sums within +-8. Scale the ${operand} or the weights down`,
    );
  }
  return toRescale(step * 2 ** GATE_SUM_FRACTION_BITS);
}
