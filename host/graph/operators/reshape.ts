import { demand } from '../demands.js';
import type { NodeBase } from '../graph.js';
import { elementCount } from '../shape.js';
import { ANY_TYPE, type Operator } from './operator.js';
import { ignoresScales, worksOnEachValue } from './traits.js';

/** The same row-major values under another shape. */
export interface ReshapeNode extends NodeBase {
  op: 'reshape';
}

export const RESHAPE: Operator<ReshapeNode> = {
  inputCount: 1,
  types: { inputs: ANY_TYPE, output: 'same' },
  quantisation: 'moved',
  hasNoiseModel: true,
  check: (_node, { inputs: [input], output }) =>
    demand(elementCount(input.shape) === elementCount(output.shape), 'it changes the element count'),
  run: (_node, [input], output) => output.set(input),
  whyNotInSteps: worksOnEachValue,
  withScales: ignoresScales,
};
