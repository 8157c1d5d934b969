/** Convolution and FC: each output is a filter times a patch of the input. */
import type { ConvNode, FcNode, Graph, Weighted } from '../graph.js';
import { clampTo } from '../quantisation.js';
import { elementCount, mapShape } from '../shape.js';
import { rescaleTiesUp } from './rounding.js';

export function runConv(graph: Graph, node: ConvNode, input: Int8Array): Int8Array {
  const inputTensor = graph.tensors[node.inputs[0]];
  const outputTensor = graph.tensors[node.output];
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
  const output = new Int8Array(elementCount(outputTensor.shape));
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
          output[written++] = finish(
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
  return output;
}

export function runFc(graph: Graph, node: FcNode, input: Int8Array): Int8Array {
  const inputZeroPoint = graph.tensors[node.inputs[0]].zeroPoint;
  const outputZeroPoint = graph.tensors[node.output].zeroPoint;
  const patch = Int32Array.from(input, (stored) => stored - inputZeroPoint);
  const patchSum = patch.reduce((sum, value) => sum + value, 0);
  const sums = new Int32Array(node.bias.length);
  sumProducts(patch, node.weights, 0, sums);
  return Int8Array.from(sums, (products, channel) =>
    finish(node, channel, products, patchSum, outputZeroPoint),
  );
}

/** From the sum of patch * stored weight to the stored output. The sum wraps as int32. */
function finish(
  node: Weighted,
  channel: number,
  products: number,
  patchSum: number,
  outputZeroPoint: number,
): number {
  const sum = (node.bias[channel] + products - Math.imul(node.weightZeroPoints[channel], patchSum)) | 0;
  const rescaled = rescaleTiesUp(sum, node.multipliers[channel], node.shifts[channel]);
  return clampTo(rescaled + outputZeroPoint, node.clamp);
}

/**
 * Fills `sums` with the patch times each filter from `firstFilter` on. Nearly all of the interpreter's
 * time is spent here, so four filters share each read of the patch.
 */
export function sumProducts(
  patch: Int32Array,
  weights: Int8Array,
  firstFilter: number,
  sums: Int32Array,
): void {
  const length = patch.length | 0;
  let filter = 0;
  for (; filter + 4 <= sums.length; filter += 4) {
    const start0 = Math.imul(firstFilter + filter, length);
    const start1 = (start0 + length) | 0;
    const start2 = (start1 + length) | 0;
    const start3 = (start2 + length) | 0;
    let sum0 = 0;
    let sum1 = 0;
    let sum2 = 0;
    let sum3 = 0;
    for (let index = 0; index < length; index++) {
      const value = patch[index];
      sum0 = (sum0 + Math.imul(value, weights[(start0 + index) | 0])) | 0;
      sum1 = (sum1 + Math.imul(value, weights[(start1 + index) | 0])) | 0;
      sum2 = (sum2 + Math.imul(value, weights[(start2 + index) | 0])) | 0;
      sum3 = (sum3 + Math.imul(value, weights[(start3 + index) | 0])) | 0;
    }
    sums[filter] = sum0;
    sums[filter + 1] = sum1;
    sums[filter + 2] = sum2;
    sums[filter + 3] = sum3;
  }
  for (; filter < sums.length; filter++) {
    const start = (firstFilter + filter) * length;
    let sum = 0;
    for (let index = 0; index < length; index++)
      sum = (sum + Math.imul(patch[index], weights[start + index])) | 0;
    sums[filter] = sum;
  }
}
