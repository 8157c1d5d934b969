import { checkPositive, checkShape } from '../demands.js';
import type { NodeBase, Pair } from '../graph.js';
import { mapShape } from '../shape.js';
import { ANY_TYPE, type Operator } from './operator.js';
import { ignoresScales, looksAcrossSteps } from './traits.js';

/** Repeats each pixel. Keeps its input's quantisation. */
export interface UpsampleNode extends NodeBase {
  op: 'upsample';
  factor: Pair;
}

export const UPSAMPLE: Operator<UpsampleNode> = {
  inputCount: 1,
  types: { inputs: ANY_TYPE, output: 'same' },
  quantisation: 'moved',
  hasNoiseModel: true,

  check({ factor }, { inputs: [input], output }) {
    checkPositive('factor', factor);
    const { height, width, channels } = mapShape(input.shape);
    checkShape(output, [1, height * factor[0], width * factor[1], channels]);
  },

  run({ factor }, [input], output, ends) {
    const { height, width, channels } = mapShape(ends.inputs[0].shape);
    let written = 0;
    for (let row = 0; row < height * factor[0]; row++) {
      for (let column = 0; column < width * factor[1]; column++) {
        const start = (Math.floor(row / factor[0]) * width + Math.floor(column / factor[1])) * channels;
        output.set(input.subarray(start, start + channels), written);
        written += channels;
      }
    }
  },

  whyNotInSteps: looksAcrossSteps,
  withScales: ignoresScales,
};
