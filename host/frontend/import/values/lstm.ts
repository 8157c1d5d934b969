/** The layers of an LSTM, from weights of any origin. */
import type { TensorId } from '../../../graph/graph.js';
import { elementCount } from '../../../graph/shape.js';
import { finalStepOffsets, unitsOf } from '../../network/lstm.js';
import type { FloatFilters, Gate, LstmParameters } from '../../network/network.js';
import { LIMITS } from '../limits.js';
import type { NetworkBuilder } from '../network-builder.js';
import { refuseUnless, showShape } from '../refusal.js';
import { concat, reshaped, split } from './movement.js';
import { gathered, inverted, isSequential, type Loop } from './strides.js';
import { byAxis, inOrder, viewOf, visited, type Value, type View } from './view.js';

/** One direction of an LSTM. Its initial states are [batch, units], and zero if they are absent. */
export interface Direction extends Omit<LstmParameters, 'initialHidden' | 'initialCell'> {
  hidden?: Value;
  cell?: Value;
}

/** Each has the units of all directions side by side. */
export interface LstmResults {
  /** [steps, batch, units] */
  sequence: Value;
  /** The final states, as [batch, units]. */
  hidden: Value;
  cell: Value;
}

/**
 * `input` is [steps, batch, features], and each sequence of a batch gets layers of its own. A layer has one
 * output, so there is one for each result. Those that nothing reads are pruned later.
 */
export function lstm(builder: NetworkBuilder, input: View, directions: Direction[]): LstmResults {
  const [steps, batch, features] = input.shape;
  refuseUnless(batch <= LIMITS.lstmBatch, `its batch of ${batch} is above the limit of ${LIMITS.lstmBatch}`);
  directions.forEach((direction) => checkDirection(direction, batch, features));
  const ones = new Array<number>(batch).fill(1);
  const rowsOf = (state?: Value): Value[] => (state ? split(builder, state, 0, ones) : []);
  const states = directions.map(({ hidden, cell }) => ({ hidden: rowsOf(hidden), cell: rowsOf(cell) }));

  const results = split(builder, input, 1, ones).map((sequence, row) => {
    const { tensor, featureOrder } = toSequence(builder, reshaped(sequence, [steps, features]));
    return directions.map((direction, index) => {
      const gates = featureOrder ? withFeatureOrder(direction.gates, featureOrder) : direction.gates;
      const { hidden, cell } = states[index];
      const suffix = directions.length === 1 ? '' : direction.reverse ? '/reverse' : '/forward';
      return layersOf(builder, tensor, { ...direction, gates, hidden: hidden[row], cell: cell[row] }, suffix);
    });
  });

  const units = directions.reduce((sum, direction) => sum + unitsOf(direction), 0);
  const joined = (result: keyof LstmResults, leading: number[]): Value => {
    const rows = results.map((layers) => {
      const tensors = layers.map((each) => each[result]);
      return viewOf(tensors.length === 1 ? tensors[0] : builder.concat(tensors), [...leading, 1, units]);
    });
    return batch === 1 ? rows[0] : concat(builder, rows, leading.length);
  };
  return { sequence: joined('sequence', [steps]), hidden: joined('hidden', []), cell: joined('cell', []) };
}

function checkDirection(direction: Direction, batch: number, features: number): void {
  const units = unitsOf(direction);
  const fits = ({ weights, bias }: FloatFilters, columns: number): boolean =>
    bias.length === units && weights.length === units * columns;
  for (const { input, recurrent } of direction.gates) {
    refuseUnless(
      fits(input, features) && fits(recurrent, units),
      `its weights do not fit ${features} features and ${units} units`,
    );
  }
  for (const state of [direction.hidden, direction.cell]) {
    refuseUnless(
      !state || showShape(state.shape) === showShape([batch, units]),
      `its initial state does not fit a batch of ${batch} and ${units} units`,
    );
  }
}

/** A tensor whose pixels are the steps. Where only the features lie in another order, the weights move instead. */
function toSequence(builder: NetworkBuilder, view: View): { tensor: TensorId; featureOrder?: Loop[] } {
  const { tensor, axes } = byAxis(builder, view);
  const [stepLoops, featureLoops] = axes;
  const mapShape = [1, 1, ...view.shape];
  const asStored = featureLoops.toSorted((a, b) => b.stride - a.stride);
  if (!isSequential([...stepLoops, ...asStored]))
    return { tensor: visited(builder, tensor, axes.flat(), mapShape) };
  return {
    tensor: builder.shapeOf(tensor).at(-1) === view.shape[1] ? tensor : builder.reshape(tensor, mapShape),
    featureOrder: isSequential(featureLoops) ? undefined : inverted(featureLoops),
  };
}

function withFeatureOrder(gates: readonly Gate[], featureOrder: Loop[]): Gate[] {
  return gates.map(({ input, recurrent }) => {
    const rows = { size: input.bias.length, stride: input.weights.length / input.bias.length };
    return { input: { ...input, weights: gathered(input.weights, [rows, ...featureOrder]) }, recurrent };
  });
}

function layersOf(
  builder: NetworkBuilder,
  input: TensorId,
  { hidden, cell, ...parameters }: Direction,
  suffix: string,
): Record<keyof LstmResults, TensorId> {
  const units = unitsOf(parameters);
  const shape = builder.shapeOf(input);
  const stepShape = shape.slice(0, -1);
  builder.reserve(parameters.gates.length * units * (shape.at(-1)! + units));

  const constantOf = (state?: Value): Float32Array =>
    state?.kind === 'constant' ? new Float32Array(state.values) : new Float32Array(units);
  const tensorOf = (state?: Value): TensorId =>
    state?.kind === 'view'
      ? inOrder(builder, state, [0, 1])
      : builder.formula([], constantOf(state), [1, units]);
  // A layer takes both of its states as tensors, or neither.
  const states = hidden?.kind === 'view' || cell?.kind === 'view' ? [hidden, cell].map(tensorOf) : [];
  const operation = {
    op: 'lstm',
    ...parameters,
    initialHidden: constantOf(hidden),
    initialCell: constantOf(cell),
  } as const;

  const { layerName } = builder;
  const named = (ending: string, append: () => TensorId): TensorId => {
    builder.layerName = layerName + suffix + ending;
    const output = append();
    builder.layerName = layerName;
    return output;
  };
  const sequence = named('', () =>
    builder.layer({ ...operation, result: 'sequence' }, [input, ...states], [...stepShape, units]),
  );
  const finalStep = finalStepOffsets(elementCount(stepShape), units, parameters.reverse);
  return {
    sequence,
    hidden: named('/hidden', () => builder.rearrange(sequence, finalStep, [1, units])),
    cell: named('/cell', () =>
      builder.layer({ ...operation, result: 'cell' }, [input, ...states], [1, units]),
    ),
  };
}
