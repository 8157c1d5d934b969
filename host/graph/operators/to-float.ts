import { checkShape, demand } from '../demands.js';
import type { NodeBase } from '../graph.js';
import { mapShape } from '../shape.js';
import { FLOAT, INT16, type Operator } from './operator.js';
import { inputGrowth, worksAlongLastAxis } from './traits.js';

/** From int16 to float: stored * scales[channel], in float32. These scales count, and not the input's own. */
export interface ToFloatNode extends NodeBase {
  op: 'toFloat';
  scales: Float32Array;
}

export const TO_FLOAT: Operator<ToFloatNode> = {
  inputCount: 1,
  types: { inputs: INT16, output: FLOAT },
  quantisation: 'free',
  hasNoiseModel: true,

  check({ scales }, { inputs: [input], output }) {
    const { channels } = mapShape(input.shape);
    demand(scales.length === channels, `it has ${scales.length} scales for ${channels} channels`);
    demand(scales.every(Number.isFinite), 'one of its scales is not finite');
    checkShape(output, input.shape);
  },

  run({ scales }, [input], output) {
    for (let index = 0; index < output.length; index++)
      output[index] = input[index] * scales[index % scales.length];
  },

  whyNotInSteps: worksAlongLastAxis,
  withScales: (node, change) => ({
    ...node,
    scales: node.scales.map((scale) => scale * inputGrowth(change)),
  }),
};
