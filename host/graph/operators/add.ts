import { checkClamp, checkRescale, checkShape } from '../demands.js';
import type { Clamp, NodeBase, Rescale } from '../graph.js';
import { clampTo } from '../quantisation.js';
import { rescaleTiesAway } from '../reference/rounding.js';
import { ADD_LEFT_SHIFT, addRescales } from '../rescale.js';
import { INT8, type Ends, type Operator } from './operator.js';
import { changedClamp, worksOnEachValue } from './traits.js';

/** TFLite's add of two tensors of one shape: inputs shifted left by 20, rescaled, summed and rescaled. */
export interface AddNode extends NodeBase {
  op: 'add';
  inputRescales: [Rescale, Rescale];
  outputRescale: Rescale;
  clamp: Clamp;
}

export const ADD: Operator<AddNode> = {
  inputCount: 2,
  types: { inputs: INT8, output: INT8 },
  quantisation: 'free',
  hasNoiseModel: true,

  check(node, { inputs, output }) {
    checkClamp(node, output);
    [...node.inputRescales, node.outputRescale].forEach(checkRescale);
    inputs.forEach((input) => checkShape(input, output.shape));
  },

  run(node, [a, b], output, ends) {
    for (let index = 0; index < output.length; index++)
      output[index] = addValues(node, ends, a[index], b[index]);
  },

  whyNotInSteps: worksOnEachValue,

  withScales(node, change) {
    const { inputs, output } = change.after;
    return { ...node, ...addRescales(inputs[0], inputs[1], output), clamp: changedClamp(node.clamp, change) };
  },
};

/** One element of an add, from and to stored values. */
export function addValues(node: AddNode, { inputs, output }: Ends, a: number, b: number): number {
  const first = toCommonScale(a - inputs[0].zeroPoint, node.inputRescales[0]);
  const second = toCommonScale(b - inputs[1].zeroPoint, node.inputRescales[1]);
  const { multiplier, shift } = node.outputRescale;
  return clampTo(rescaleTiesAway((first + second) | 0, multiplier, shift) + output.zeroPoint, node.clamp);
}

function toCommonScale(value: number, { multiplier, shift }: Rescale): number {
  return rescaleTiesAway(value << ADD_LEFT_SHIFT, multiplier, shift);
}
