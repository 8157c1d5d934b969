import type { Clamp, NodeBase, Window } from '../graph.js';
import { clampTo } from '../quantisation.js';
import { checkPool, poolWindows, poolWithScales } from '../reference/pool.js';
import { INTEGERS, type Operator } from './operator.js';
import { worksInAWindow } from './traits.js';

/** Keeps its input's quantisation. Padding takes no part. */
export interface MaxPoolNode extends NodeBase, Window {
  op: 'maxPool';
  clamp: Clamp;
}

export const MAX_POOL: Operator<MaxPoolNode> = {
  inputCount: 1,
  types: { inputs: INTEGERS, output: 'same' },
  quantisation: 'moved',
  hasNoiseModel: false,
  check: checkPool,

  run(node, [input], output, ends) {
    const shapes = [ends.inputs[0].shape, ends.output.shape];
    poolWindows(node, input, output, shapes, ({ largest }) => clampTo(largest, node.clamp));
  },

  whyNotInSteps: worksInAWindow,
  withScales: poolWithScales,
};
