import { REDUCTIONS } from '../../../hw-design/interface/steps.js';
import { checkAxis, checkShape, demand } from '../demands.js';
import type { NodeBase } from '../graph.js';
import { axisShape, type AxisShape } from '../shape.js';
import { FLOAT, type Operator } from './operator.js';
import { ignoresScales, worksAlongItsAxis } from './traits.js';

export type Reduction = keyof typeof REDUCTIONS;

/** Shrinks one axis of a float tensor to a size of 1. */
export interface ReduceNode extends NodeBase {
  op: 'reduce';
  axis: number;
  reduction: Reduction;
}

export const REDUCE: Operator<ReduceNode> = {
  inputCount: 1,
  types: { inputs: FLOAT, output: FLOAT },
  quantisation: 'free',
  hasNoiseModel: false,

  check({ reduction, axis }, { inputs: [input], output }) {
    demand(Object.hasOwn(REDUCTIONS, reduction), `its reduction is ${reduction}`);
    checkAxis(axis, input);
    checkShape(output, input.shape.with(axis, 1));
  },

  run({ reduction, axis }, [input], output, ends) {
    reduce(input, axisShape(ends.inputs[0].shape, axis), reduction, output as Float32Array);
  },

  whyNotInSteps: worksAlongItsAxis,
  withScales: ignoresScales,
};

/** Sums are in double precision, in order. */
export function reduce<T extends Float32Array | Float64Array>(
  input: ArrayLike<number>,
  { size, inner }: AxisShape,
  reduction: Reduction,
  output: T,
): T {
  const seeksLargest = reduction === 'maximum' || reduction === 'argMaximum';
  const givesPosition = reduction === 'argMaximum' || reduction === 'argMinimum';
  for (let index = 0; index < output.length; index++) {
    const start = Math.floor(index / inner) * size * inner + (index % inner);
    let result = input[start];
    let bestPosition = 0;
    for (let position = 1; position < size; position++) {
      const value = input[start + position * inner];
      if (reduction === 'sum') result += value;
      else if (reduction === 'product') result *= value;
      else if (seeksLargest ? value > result : value < result) {
        result = value;
        bestPosition = position;
      }
    }
    output[index] = givesPosition ? bestPosition : result;
  }
  return output;
}
