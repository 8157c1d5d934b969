import { checkClamp, checkShape } from '../demands.js';
import type { Clamp, NodeBase } from '../graph.js';
import { clampTo } from '../quantisation.js';
import { INT16, type Operator } from './operator.js';
import { changedClamp, worksOnEachValue } from './traits.js';

/** Adds two int16 tensors. They have steps to spare, so both share the output's scale and nothing is rounded. */
export interface SumNode extends NodeBase {
  op: 'sum';
  clamp: Clamp;
}

export const SUM: Operator<SumNode> = {
  inputCount: 2,
  types: { inputs: INT16, output: 'same' },
  quantisation: 'shared',
  hasNoiseModel: true,

  check(node, { inputs, output }) {
    checkClamp(node, output);
    inputs.forEach((input) => checkShape(input, output.shape));
  },

  run({ clamp }, [a, b], output) {
    for (let index = 0; index < output.length; index++) output[index] = clampTo(a[index] + b[index], clamp);
  },

  whyNotInSteps: worksOnEachValue,
  withScales: (node, change) => ({ ...node, clamp: changedClamp(node.clamp, change) }),
};
