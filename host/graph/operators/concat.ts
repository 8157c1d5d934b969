import { checkShape } from '../demands.js';
import type { NodeBase } from '../graph.js';
import { mapShape } from '../shape.js';
import { ANY_TYPE, type Ends, type Operator, type Values } from './operator.js';
import { ignoresScales, worksAlongLastAxis } from './traits.js';

/** Joins along the last axis. Inputs and output share one quantisation. */
export interface ConcatNode extends NodeBase {
  op: 'concat';
}

export const CONCAT: Operator<ConcatNode> = {
  inputCount: (node) => Math.max(node.inputs.length, 1),
  types: { inputs: ANY_TYPE, output: 'same' },
  quantisation: 'moved',
  hasNoiseModel: true,
  check: checkConcat,

  run(_node, inputs, output, ends) {
    const { height, width } = mapShape(ends.output.shape);
    concatenate(inputs, height * width, output);
  },

  whyNotInSteps: worksAlongLastAxis,
  withScales: ignoresScales,
};

function checkConcat(_node: ConcatNode, { inputs, output }: Ends): void {
  const leading = output.shape.slice(0, -1);
  let channels = 0;
  for (const input of inputs) {
    checkShape(input, [...leading, mapShape(input.shape).channels]);
    channels += mapShape(input.shape).channels;
  }
  checkShape(output, [...leading, channels]);
}

/** Each input holds `pixels` runs of its own channels. */
export function concatenate<T extends Values | Float64Array>(inputs: T[], pixels: number, output: T): T {
  let written = 0;
  for (let pixel = 0; pixel < pixels; pixel++) {
    for (const input of inputs) {
      const channels = input.length / pixels;
      output.set(input.subarray(pixel * channels, (pixel + 1) * channels), written);
      written += channels;
    }
  }
  return output;
}
