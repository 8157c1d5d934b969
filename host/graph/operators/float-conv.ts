import { checkPositive, checkWindow, demand } from '../demands.js';
import type { NodeBase, Pair, Tensor, Window } from '../graph.js';
import { elementCount, mapShape } from '../shape.js';
import { FLOAT, type Ends, type Operator, type Values } from './operator.js';
import { ignoresScales, worksInAWindow } from './traits.js';

/**
 * A convolution in float, over tensors of any rank as `mapShape` sees them. An FC layer is one whose kernel is
 * its whole input.
 */
export interface FloatConvNode extends NodeBase, Window {
  op: 'floatConv';
  dilation: Pair;
  groups: number;
  /** [output channel][row][column][input channel of the group] */
  weights: Float32Array;
  bias: Float32Array;
  /** The lowest and the highest result. An array, because a package's JSON cannot hold an infinity. */
  limits: Float32Array;
}

export const FLOAT_CONV: Operator<FloatConvNode> = {
  inputCount: 1,
  types: { inputs: FLOAT, output: FLOAT },
  quantisation: 'free',
  hasNoiseModel: false,
  check: checkFloatConv,
  run: runFloatConv,
  whyNotInSteps: worksInAWindow,
  withScales: ignoresScales,
};

function asMap(tensor: Tensor): Tensor {
  const { height, width, channels } = mapShape(tensor.shape);
  return { ...tensor, shape: [1, height, width, channels] };
}

function checkFloatConv(node: FloatConvNode, { inputs: [input], output }: Ends): void {
  const { kernel, groups, weights, bias, limits } = node;
  const inputChannels = mapShape(input.shape).channels;
  const outputChannels = mapShape(output.shape).channels;
  checkWindow(node, node.dilation, asMap(input), asMap(output), outputChannels);
  checkPositive('number of groups', [groups]);
  demand(
    inputChannels % groups === 0 && outputChannels % groups === 0,
    `${groups} groups do not divide ${inputChannels} input and ${outputChannels} output channels`,
  );
  const areFloats = [weights, bias, limits].every((values) => values instanceof Float32Array);
  demand(areFloats, 'its weights, bias and limits should be floats');
  const weightCount = (outputChannels * elementCount(kernel) * inputChannels) / groups;
  demand(weights.length === weightCount, `it has ${weights.length} weights and needs ${weightCount}`);
  demand(
    bias.length === outputChannels,
    `it has ${bias.length} biases for ${outputChannels} output channels`,
  );
  demand(limits.length === 2 && limits[0] <= limits[1], `its limits are ${limits.join(' to ')}`);
}

/**
 * Sums start from the bias and go in the weights' order, in double precision. A product of two floats is exact
 * there, so a processor that fuses it with the addition gives the same bits. Padding takes no part.
 */
function runFloatConv(node: FloatConvNode, [input]: Values[], output: Values, ends: Ends): void {
  const { height, width, channels } = mapShape(ends.inputs[0].shape);
  const outputMap = mapShape(ends.output.shape);
  const { kernel, stride, dilation, padding, groups, weights, bias } = node;
  const [low, high] = node.limits;
  const groupInputs = channels / groups;
  const groupOutputs = outputMap.channels / groups;

  const sumAt = (top: number, left: number, filter: number): number => {
    const firstChannel = Math.floor(filter / groupOutputs) * groupInputs;
    let sum = bias[filter];
    for (let kernelRow = 0; kernelRow < kernel[0]; kernelRow++) {
      const row = top + kernelRow * dilation[0];
      for (let kernelColumn = 0; kernelColumn < kernel[1]; kernelColumn++) {
        const column = left + kernelColumn * dilation[1];
        if (row < 0 || row >= height || column < 0 || column >= width) continue;
        const pixel = (row * width + column) * channels + firstChannel;
        const tap = ((filter * kernel[0] + kernelRow) * kernel[1] + kernelColumn) * groupInputs;
        for (let channel = 0; channel < groupInputs; channel++)
          sum += weights[tap + channel] * input[pixel + channel];
      }
    }
    return sum;
  };

  let written = 0;
  for (let row = 0; row < outputMap.height; row++) {
    for (let column = 0; column < outputMap.width; column++) {
      for (let filter = 0; filter < outputMap.channels; filter++) {
        const sum = sumAt(row * stride[0] - padding.top, column * stride[1] - padding.left, filter);
        if (sum < low) output[written++] = low;
        else output[written++] = sum > high ? high : sum;
      }
    }
  }
}
