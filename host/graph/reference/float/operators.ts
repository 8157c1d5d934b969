import type { Node } from '../../graph.js';
import { axisShape, elementCount, mapShape } from '../../shape.js';
import { concatenate, rearrange, selectChannels } from '../movement.js';
import { blend, reduce, softmax } from './axis.js';
import { evaluateFormula } from './formula.js';

/** The nodes that can have float tensors at both ends. */
export type FloatOperator = Extract<
  Node,
  { op: 'formula' | 'reduce' | 'blend' | 'softmax' | 'rearrange' | 'selectChannels' | 'concat' | 'reshape' }
>;

/** `inputShape` is that of the first input. */
export function runFloatOperator(
  node: FloatOperator,
  inputs: Float32Array[],
  inputShape: number[],
  outputShape: number[],
): Float32Array {
  const [input] = inputs;
  const { height, width, channels } = mapShape(inputShape);
  const output = new Float32Array(elementCount(outputShape));
  switch (node.op) {
    case 'formula':
      return evaluateFormula(node.formula, inputs, output);
    case 'reduce':
      return reduce(input, axisShape(inputShape, node.axis), node.reduction, output);
    case 'blend':
      return blend(input, axisShape(inputShape, node.axis), node, output);
    case 'softmax':
      return softmax(input, channels, node.beta);
    case 'rearrange':
      return rearrange(input, node.offsets, node.fill, output);
    case 'selectChannels':
      return selectChannels(input, channels, node.sources, output);
    case 'concat':
      return concatenate(inputs, height * width, output);
    case 'reshape':
      return input.slice();
  }
}
