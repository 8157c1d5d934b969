import { checkChannelRescales, checkClamp, checkShape } from '../demands.js';
import type { ChannelRescales, Clamp, NodeBase } from '../graph.js';
import { clampTo } from '../quantisation.js';
import { rescaleTiesUp } from '../reference/rounding.js';
import { mapShape } from '../shape.js';
import { INTEGERS, type Operator } from './operator.js';
import { changedChannelRescales, changedClamp, worksAlongLastAxis } from './traits.js';

/** Gives each channel another scale, and the tensor perhaps another type. It rounds as a convolution's sum does. */
export interface RescaleNode extends NodeBase, ChannelRescales {
  op: 'rescale';
  clamp: Clamp;
}

export const RESCALE: Operator<RescaleNode> = {
  inputCount: 1,
  types: { inputs: INTEGERS, output: INTEGERS },
  quantisation: 'free',
  hasNoiseModel: true,

  check(node, { inputs: [input], output }) {
    checkClamp(node, output);
    checkChannelRescales(node, mapShape(input.shape).channels);
    checkShape(output, input.shape);
  },

  run({ multipliers, shifts, clamp }, [input], output, ends) {
    const [from, to] = [ends.inputs[0].zeroPoint, ends.output.zeroPoint];
    for (let index = 0; index < output.length; index++) {
      const channel = index % multipliers.length;
      output[index] = clampTo(
        rescaleTiesUp(input[index] - from, multipliers[channel], shifts[channel]) + to,
        clamp,
      );
    }
  },

  whyNotInSteps: worksAlongLastAxis,
  withScales: (node, change) => ({
    ...node,
    ...changedChannelRescales(node, change),
    clamp: changedClamp(node.clamp, change),
  }),
};
