import { elementCount } from '../../../../graph/shape.js';
import { unitsOf } from '../../../network/lstm.js';
import { dequantiseFilters, type FloatFilters, type Gate } from '../../../network/network.js';
import type { NetworkBuilder } from '../../network-builder.js';
import { refuseUnless, showShape } from '../../refusal.js';
import { floatFilters } from '../../values/filters.js';
import { lstm, type Direction } from '../../values/lstm.js';
import { reshaped, transpose } from '../../values/movement.js';
import { rowMajor } from '../../values/strides.js';
import type { Value } from '../../values/view.js';
import type { TfliteNode, TfliteRule } from '../rule.js';
import { BIDIRECTIONAL_LSTM_OPTIONS, FUSED_ACTIVATIONS, LSTM_OPTIONS } from '../schema.js';
import { activationQuantisation, readQuantisedFilters } from '../tensors.js';
import { realWeights } from './weighted.js';

/** A direction's operands, counted from its first. The gates are input, forget, candidate and output. */
const OPERANDS = {
  weights: [0, 1, 2, 3],
  recurrent: [4, 5, 6, 7],
  peepholes: [8, 9, 10],
  bias: [11, 12, 13, 14],
  projection: [15, 16],
};

/** Where a direction's operands begin, and where its hidden state is. The cell follows that. */
interface Positions {
  first: number;
  state: number;
}

const ONLY_DIRECTION: Positions = { first: 1, state: 18 };
const LAYER_NORMS = [20, 21, 22, 23];
const FORWARD: Positions = { first: 1, state: 35 };
const BACKWARD: Positions = { first: 18, state: 37 };
const AUXILIARY_INPUT = 39;

const INT16_RANGE = 2 ** 15;

export const recurrentRules: Record<string, TfliteRule> = {
  UNIDIRECTIONAL_SEQUENCE_LSTM: {
    support: 'tanh, with any `cell_clip`; coupled gates too; no peepholes, projection or layer norm',
    convert(node, builder) {
      refuseOperands(node, LAYER_NORMS, 'layer normalisation');
      refuseUnless(!node.flag(LSTM_OPTIONS.diagonalRecurrent), 'its recurrent weights are diagonal');
      const direction = readDirection(node, ONLY_DIRECTION, false);
      return sequenceOf(node, builder, [direction], node.flag(LSTM_OPTIONS.timeMajor));
    },
  },

  BIDIRECTIONAL_SEQUENCE_LSTM: {
    support: 'as `UNIDIRECTIONAL_SEQUENCE_LSTM`, with no auxiliary input',
    convert(node, builder) {
      refuseOperands(node, [AUXILIARY_INPUT], 'an auxiliary input');
      const { mergeOutputs, timeMajor } = BIDIRECTIONAL_LSTM_OPTIONS;
      // Of all options, this one alone is true when it is left out.
      const isTimeMajor = !node.options.has(timeMajor) || node.flag(timeMajor);
      const directions = [readDirection(node, FORWARD, false), readDirection(node, BACKWARD, true)];
      if (node.flag(mergeOutputs)) return sequenceOf(node, builder, directions, isTimeMajor);
      return directions.map((direction) => sequenceOf(node, builder, [direction], isTimeMajor));
    },
  },
};

function refuseOperands(node: TfliteNode, indices: number[], what: string): void {
  // Old converters give an absent operand as an empty tensor.
  const isAbsent = (index: number): boolean => node.optionalOperand(index)?.shape.includes(0) ?? true;
  refuseUnless(indices.every(isAbsent), `it has ${what}, which Zynapse's LSTM does not`);
}

function sequenceOf(
  node: TfliteNode,
  builder: NetworkBuilder,
  directions: Direction[],
  timeMajor: boolean,
): Value {
  const { shape } = node.view(0);
  refuseUnless(shape.length === 3, `its input is ${showShape(shape)} and needs three axes`);
  const order = timeMajor ? [0, 1, 2] : [1, 0, 2];
  return transpose(
    builder,
    lstm(builder, transpose(builder, node.view(0), order), directions).sequence,
    order,
  );
}

function readDirection(node: TfliteNode, { first, state }: Positions, reverse: boolean): Direction {
  const positions = (operands: number[]): number[] => operands.map((operand) => first + operand);
  refuseOperands(node, positions(OPERANDS.peepholes), 'peepholes');
  refuseOperands(node, positions(OPERANDS.projection), 'a projection');
  const activation = FUSED_ACTIVATIONS[node.options.byte(LSTM_OPTIONS.activation)];
  refuseUnless(activation === 'TANH', `its activation is ${activation ?? 'unknown'} (only TANH)`);
  refuseUnless(
    node.operand(0).type !== 'int16',
    'it has 16-bit activations, and an LSTM takes int8 or float',
  );
  const clip = node.options.float(LSTM_OPTIONS.cellClip);
  refuseUnless(clip >= 0, `its cell_clip is ${clip}`);

  const gateAt = (gate: number): Gate => ({
    input: readFilters(node, first + OPERANDS.weights[gate], first + OPERANDS.bias[gate]),
    recurrent: readFilters(node, first + OPERANDS.recurrent[gate]),
  });
  const [forget, candidate, output] = [1, 2, 3].map(gateAt);
  const gates = [node.optionalOperand(first) ? gateAt(0) : complement(forget), forget, candidate, output];

  const units = unitsOf({ gates });
  const [hidden, cell] = [node.value(state), node.value(state + 1)].map((value) =>
    reshaped(value, [elementCount(value.shape) / units, units]),
  );
  const direction = { gates, reverse, hidden, cell, cellClip: clip || Infinity };
  if (node.operand(0).type === 'float32') return direction;

  const { type, scales, name } = node.operand(state + 1);
  refuseUnless(type === 'int16' && scales[0] > 0, `its cell "${name}" should be int16 with a scale`);
  return {
    ...direction,
    cellClip: Math.min(direction.cellClip, scales[0] * INT16_RANGE),
    hiddenQuantisation: activationQuantisation(node.operand(state)),
  };
}

/** Coupled gates have no input gate, and use 1 - forget. That is the sigmoid of the forget gate's sum, negated. */
function complement({ input, recurrent }: Gate): Gate {
  const negated = ({ weights, bias, ...rest }: FloatFilters): FloatFilters => ({
    ...rest,
    weights: weights.map((weight) => -weight),
    bias: bias.map((value) => -value),
  });
  return { input: negated(input), recurrent: negated(recurrent) };
}

function readFilters(node: TfliteNode, index: number, biasIndex?: number): FloatFilters {
  const { shape, name } = node.operand(index);
  refuseUnless(shape.length === 2, `its weights "${name}" are ${showShape(shape)} and need two axes`);
  const input = activationQuantisation(node.operand(0));
  if (input) {
    // The kernel takes a bias to be in the steps of the products, whatever scale the file gives it.
    const bias = biasIndex === undefined ? undefined : node.operand(biasIndex);
    const filters = readQuantisedFilters(node.operand(index), bias, 0);
    const { scales, zeroPoints } = filters;
    return { ...dequantiseFilters(filters, input.scale), grid: { scales, zeroPoints } };
  }
  const bias = biasIndex === undefined ? undefined : node.constant(biasIndex);
  return floatFilters(realWeights(node, index), rowMajor(shape), { axis: 0, channels: shape[0] }, bias);
}
