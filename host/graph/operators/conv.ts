import { checkClamp, checkPositive, checkWindow, demand } from '../demands.js';
import type { NodeBase, Pair, Weighted, Window } from '../graph.js';
import { checkWeighted, finishSum, sumProducts, weightedWithScales } from '../reference/weighted.js';
import { elementCount, mapShape } from '../shape.js';
import { INTEGERS, type Ends, type Operator, type Values } from './operator.js';
import { worksInAWindow } from './traits.js';

/** Weights are [output channel][row][column][input channel of the group]. Depthwise has one group a channel. */
export interface ConvNode extends NodeBase, Weighted, Window {
  op: 'conv';
  dilation: Pair;
  groups: number;
}

export const CONV: Operator<ConvNode> = {
  inputCount: 1,
  types: { inputs: INTEGERS, output: INTEGERS },
  quantisation: 'free',
  hasNoiseModel: true,
  check: checkConv,
  run: runConv,
  whyNotInSteps: worksInAWindow,
  withScales: weightedWithScales,
};

function checkConv(node: ConvNode, { inputs: [input], output }: Ends): void {
  checkClamp(node, output);
  const inputChannels = mapShape(input.shape).channels;
  const outputChannels = mapShape(output.shape).channels;
  checkWindow(node, node.dilation, input, output, outputChannels);
  checkPositive('number of groups', [node.groups]);
  demand(
    inputChannels % node.groups === 0 && outputChannels % node.groups === 0,
    `${node.groups} groups do not divide ${inputChannels} input and ${outputChannels} output channels`,
  );
  checkWeighted(node, outputChannels, (elementCount(node.kernel) * inputChannels) / node.groups);
}

function runConv(node: ConvNode, [input]: Values[], output: Values, ends: Ends): void {
  const [inputTensor, outputTensor] = [ends.inputs[0], ends.output];
  const { height, width, channels } = mapShape(inputTensor.shape);
  const outputMap = mapShape(outputTensor.shape);
  const { kernel, stride, dilation, padding, groups } = node;
  const groupInputs = channels / groups;
  const groupOutputs = outputMap.channels / groups;
  const patch = new Int32Array(elementCount(kernel) * groupInputs);

  /** Fills `patch` with (stored - zeroPoint), which makes padding zero, and returns its sum. */
  const gatherPatch = (top: number, left: number, firstChannel: number): number => {
    let filled = 0;
    let sum = 0;
    for (let kernelRow = 0; kernelRow < kernel[0]; kernelRow++) {
      const row = top + kernelRow * dilation[0];
      for (let kernelColumn = 0; kernelColumn < kernel[1]; kernelColumn++) {
        const column = left + kernelColumn * dilation[1];
        const isInside = row >= 0 && row < height && column >= 0 && column < width;
        const start = (row * width + column) * channels + firstChannel;
        for (let channel = 0; channel < groupInputs; channel++) {
          const value = isInside ? input[start + channel] - inputTensor.zeroPoint : 0;
          patch[filled++] = value;
          sum += value;
        }
      }
    }
    return sum;
  };

  const sums = new Int32Array(groupOutputs);
  let written = 0;
  for (let row = 0; row < outputMap.height; row++) {
    for (let column = 0; column < outputMap.width; column++) {
      const top = row * stride[0] - padding.top;
      const left = column * stride[1] - padding.left;
      for (let group = 0; group < groups; group++) {
        const firstChannel = group * groupOutputs;
        const patchSum = gatherPatch(top, left, group * groupInputs);
        sumProducts(patch, node.weights, firstChannel, sums);
        for (let filter = 0; filter < groupOutputs; filter++) {
          output[written++] = finishSum(
            node,
            firstChannel + filter,
            sums[filter],
            patchSum,
            outputTensor.zeroPoint,
          );
        }
      }
    }
  }
}
