import { checkClamp, checkVector } from '../demands.js';
import type { NodeBase, Weighted } from '../graph.js';
import { checkWeighted, finishSum, sumProducts, weightedWithScales } from '../reference/weighted.js';
import { elementCount, mapShape } from '../shape.js';
import { INTEGERS, type Operator } from './operator.js';
import { looksAcrossSteps } from './traits.js';

/** Reads its whole input, of any shape, as one row-major vector. Weights are [output][input]. */
export interface FcNode extends NodeBase, Weighted {
  op: 'fc';
}

export const FC: Operator<FcNode> = {
  inputCount: 1,
  types: { inputs: INTEGERS, output: INTEGERS },
  quantisation: 'free',
  hasNoiseModel: true,

  check(node, { inputs: [input], output }) {
    checkClamp(node, output);
    checkVector(output, mapShape(output.shape).channels);
    checkWeighted(node, elementCount(output.shape), elementCount(input.shape));
  },

  run(node, [input], output, ends) {
    const { zeroPoint } = ends.inputs[0];
    const patch = new Int32Array(input).map((stored) => stored - zeroPoint);
    const patchSum = patch.reduce((sum, value) => sum + value, 0);
    const sums = new Int32Array(node.bias.length);
    sumProducts(patch, node.weights, 0, sums);
    output.set(
      sums.map((products, channel) => finishSum(node, channel, products, patchSum, ends.output.zeroPoint)),
    );
  },

  whyNotInSteps: looksAcrossSteps,
  withScales: weightedWithScales,
};
