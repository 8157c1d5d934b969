import { checkClamp, checkRescale, checkShape, checkVector, demand } from '../demands.js';
import type { Clamp, NodeBase, Rescale } from '../graph.js';
import { clampTo } from '../quantisation.js';
import { rescaleTiesUp } from '../reference/rounding.js';
import { isWide, mapShape } from '../shape.js';
import { INTEGERS, type Operator } from './operator.js';
import { changedClamp, changedRescale, looksAcrossSteps } from './traits.js';

/** Inputs are a map and a gate with one value a channel. Their product is rescaled as a convolution's sum is. */
export interface ScaleChannelsNode extends NodeBase {
  op: 'scaleChannels';
  rescale: Rescale;
  clamp: Clamp;
}

export const SCALE_CHANNELS: Operator<ScaleChannelsNode> = {
  inputCount: 2,
  types: { inputs: INTEGERS, output: INTEGERS },
  quantisation: 'free',
  hasNoiseModel: true,

  check(node, { inputs: [map, gate], output }) {
    checkClamp(node, output);
    checkRescale(node.rescale);
    demand(!isWide(gate), `tensor "${gate.name}" should be int8`);
    checkVector(gate, mapShape(map.shape).channels);
    checkShape(output, map.shape);
  },

  run({ rescale: { multiplier, shift }, clamp }, [map, gate], output, ends) {
    const [mapZeroPoint, gateZeroPoint] = ends.inputs.map(({ zeroPoint }) => zeroPoint);
    for (let index = 0; index < output.length; index++) {
      const product = (map[index] - mapZeroPoint) * (gate[index % gate.length] - gateZeroPoint);
      output[index] = clampTo(rescaleTiesUp(product, multiplier, shift) + ends.output.zeroPoint, clamp);
    }
  },

  whyNotInSteps: looksAcrossSteps,
  withScales: (node, change) => ({
    ...node,
    rescale: changedRescale(node.rescale, change),
    clamp: changedClamp(node.clamp, change),
  }),
};
