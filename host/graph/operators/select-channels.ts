import { checkShape, demand } from '../demands.js';
import type { NodeBase } from '../graph.js';
import { mapShape } from '../shape.js';
import { ANY_TYPE, type Operator } from './operator.js';
import { ignoresScales, worksAlongLastAxis } from './traits.js';

/** output[..., c] = input[..., sources[c]]: a split, slice or shuffle of channels. Keeps its input's quantisation. */
export interface SelectChannelsNode extends NodeBase {
  op: 'selectChannels';
  sources: Int32Array;
}

export const SELECT_CHANNELS: Operator<SelectChannelsNode> = {
  inputCount: 1,
  types: { inputs: ANY_TYPE, output: 'same' },
  quantisation: 'moved',
  hasNoiseModel: true,

  check({ sources }, { inputs: [input], output }) {
    const { channels } = mapShape(input.shape);
    const doExist = sources.every((source) => source >= 0 && source < channels);
    demand(doExist, `it selects a channel outside its input's ${channels}`);
    checkShape(output, [...input.shape.slice(0, -1), sources.length]);
  },

  run({ sources }, [input], output, ends) {
    const { channels } = mapShape(ends.inputs[0].shape);
    let written = 0;
    for (let start = 0; start < input.length; start += channels) {
      for (let channel = 0; channel < sources.length; channel++)
        output[written++] = input[start + sources[channel]];
    }
  },

  whyNotInSteps: worksAlongLastAxis,
  withScales: ignoresScales,
};
