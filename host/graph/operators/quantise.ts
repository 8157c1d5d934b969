import { checkShape } from '../demands.js';
import type { NodeBase } from '../graph.js';
import { quantise } from '../quantisation.js';
import { FLOAT, INTEGERS, type Operator } from './operator.js';
import { ignoresScales, worksOnEachValue } from './traits.js';

/** From float to integers: divides in float32, and rounds halves to even. */
export interface QuantiseNode extends NodeBase {
  op: 'quantise';
}

export const QUANTISE: Operator<QuantiseNode> = {
  inputCount: 1,
  types: { inputs: FLOAT, output: INTEGERS },
  quantisation: 'free',
  hasNoiseModel: true,
  check: (_node, { inputs: [input], output }) => checkShape(output, input.shape),

  run(_node, [input], output, ends) {
    const quantisation = { ...ends.output, scale: Math.fround(ends.output.scale) };
    for (let index = 0; index < output.length; index++) output[index] = quantise(input[index], quantisation);
  },

  whyNotInSteps: worksOnEachValue,
  withScales: ignoresScales,
};
