import type { Clamp, NodeBase, Window } from '../graph.js';
import { clampTo } from '../quantisation.js';
import { checkPool, poolWindows, poolWithScales } from '../reference/pool.js';
import { divideTiesAway } from '../reference/rounding.js';
import { elementCount } from '../shape.js';
import { INTEGERS, type Operator } from './operator.js';
import { worksInAWindow } from './traits.js';

/** Keeps its input's quantisation: the mean of the stored values, halves away from zero. */
export interface AveragePoolNode extends NodeBase, Window {
  op: 'averagePool';
  /** Whether padding counts as real zeros (ONNX's count_include_pad), or takes no part. */
  countPadding: boolean;
  clamp: Clamp;
}

export const AVERAGE_POOL: Operator<AveragePoolNode> = {
  inputCount: 1,
  types: { inputs: INTEGERS, output: 'same' },
  quantisation: 'shared',
  hasNoiseModel: false,
  check: checkPool,

  run(node, [input], output, ends) {
    const { shape, zeroPoint } = ends.inputs[0];
    const taps = elementCount(node.kernel);
    poolWindows(node, input, output, [shape, ends.output.shape], ({ sum, count }) => {
      const mean = node.countPadding
        ? divideTiesAway(sum + (taps - count) * zeroPoint, taps)
        : divideTiesAway(sum, count);
      return clampTo(mean, node.clamp);
    });
  },

  whyNotInSteps: worksInAWindow,
  withScales: poolWithScales,
};
