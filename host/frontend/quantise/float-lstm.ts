/** An LSTM in floating point. */
import { clampTo, dequantise, quantise } from '../../graph/quantisation.js';
import { unitsOf } from '../network/lstm.js';
import { ONE_BY_ONE, type LayerOf } from '../network/network.js';
import { floatConv, floatFc } from './float-weighted.js';

/** The arrays are by unit, and last only for the call. */
export interface Step {
  /** The two parts of each gate's sum. The biases are in the first. */
  fromInput: Float32Array[];
  fromHidden: Float32Array[];
  forget: Float32Array;
  hidden: Float32Array;
  cell: Float32Array;
}

/** Hears of one run. */
export interface RunObserver {
  start(hidden: Float32Array, cell: Float32Array): void;
  step(step: Step): void;
  end(): void;
}

export function sigmoid(x: number): number {
  return 1 / (1 + Math.exp(-x));
}

/** Both biases of each unit together. */
export function gateBias({ input, recurrent }: LayerOf<'lstm'>['gates'][number]): Float32Array {
  return input.bias.map((bias, unit) => bias + recurrent.bias[unit]);
}

export function floatLstm(
  layer: LayerOf<'lstm'>,
  inputs: Float32Array[],
  observer?: RunObserver,
): Float32Array {
  const { gates, cellClip, hiddenQuantisation, reverse, result } = layer;
  const [sequence, initialHidden = layer.initialHidden, initialCell = layer.initialCell] = inputs;
  const units = unitsOf(layer);
  const features = gates[0].input.weights.length / units;
  const steps = sequence.length / features;
  const inputSums = gates.map((gate) =>
    floatConv(
      { ...ONE_BY_ONE, groups: 1 },
      { ...gate.input, bias: gateBias(gate) },
      sequence,
      { height: 1, width: steps, channels: features },
      { height: 1, width: steps, channels: units },
    ),
  );
  const recurrents = gates.map(({ recurrent }) => ({ ...recurrent, bias: new Float32Array(units) }));
  const held = (value: number): number =>
    hiddenQuantisation ? dequantise(quantise(value, hiddenQuantisation), hiddenQuantisation) : value;

  const [hidden, cell, forget] = [initialHidden.slice(), initialCell.slice(), new Float32Array(units)];
  const cellRange = { min: -cellClip, max: cellClip };
  const history = new Float32Array(steps * units);
  observer?.start(hidden, cell);
  for (let turn = 0; turn < steps; turn++) {
    const step = reverse ? steps - 1 - turn : turn;
    const fromInput = inputSums.map((sums) => sums.subarray(step * units, (step + 1) * units));
    const fromHidden = recurrents.map((filters) => floatFc(filters, hidden));
    for (let unit = 0; unit < units; unit++) {
      const sumOf = (gate: number): number => fromInput[gate][unit] + fromHidden[gate][unit];
      forget[unit] = sigmoid(sumOf(1));
      cell[unit] = clampTo(forget[unit] * cell[unit] + sigmoid(sumOf(0)) * Math.tanh(sumOf(2)), cellRange);
      hidden[unit] = held(sigmoid(sumOf(3)) * Math.tanh(cell[unit]));
    }
    history.set(hidden, step * units);
    observer?.step({ fromInput, fromHidden, forget, hidden, cell });
  }
  observer?.end();
  return { sequence: history, hidden, cell }[result];
}
