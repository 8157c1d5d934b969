import { checkClamp, checkRescale, checkVector } from '../demands.js';
import type { Clamp, NodeBase, Rescale } from '../graph.js';
import { clampTo } from '../quantisation.js';
import { rescaleTiesUp } from '../reference/rounding.js';
import { mapShape } from '../shape.js';
import { INTEGERS, type Operator } from './operator.js';
import { changedClamp, changedRescale, looksAcrossSteps } from './traits.js';

/** The sum of (stored - zeroPoint) over height and width, rescaled as a convolution's sum is. */
export interface MeanNode extends NodeBase {
  op: 'mean';
  /** Includes the division by the number of pixels. */
  rescale: Rescale;
  clamp: Clamp;
}

export const MEAN: Operator<MeanNode> = {
  inputCount: 1,
  types: { inputs: INTEGERS, output: INTEGERS },
  quantisation: 'free',
  hasNoiseModel: false,

  check(node, { inputs: [input], output }) {
    checkClamp(node, output);
    checkRescale(node.rescale);
    checkVector(output, mapShape(input.shape).channels);
  },

  run({ rescale: { multiplier, shift }, clamp }, [input], output, ends) {
    const { zeroPoint } = ends.inputs[0];
    const sums = new Int32Array(output.length);
    for (let index = 0; index < input.length; index++) sums[index % sums.length] += input[index] - zeroPoint;
    output.set(
      sums.map((sum) => clampTo(rescaleTiesUp(sum, multiplier, shift) + ends.output.zeroPoint, clamp)),
    );
  },

  whyNotInSteps: looksAcrossSteps,
  withScales: (node, change) => ({
    ...node,
    rescale: changedRescale(node.rescale, change),
    clamp: changedClamp(node.clamp, change),
  }),
};
