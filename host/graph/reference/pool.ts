import type { AveragePoolNode, Graph, MaxPoolNode, MeanNode } from '../graph.js';
import { clampTo } from '../quantisation.js';
import { elementCount, mapShape } from '../shape.js';
import { divideTiesAway, rescaleTiesUp } from './rounding.js';

export function runPool(graph: Graph, node: MaxPoolNode | AveragePoolNode, input: Int8Array): Int8Array {
  const { shape, zeroPoint } = graph.tensors[node.inputs[0]];
  const { height, width, channels } = mapShape(shape);
  const outputShape = graph.tensors[node.output].shape;
  const outputMap = mapShape(outputShape);
  const { kernel, stride, padding } = node;
  const windowSize = elementCount(kernel);

  const poolWindow = (top: number, left: number, channel: number): number => {
    let largest = -128;
    let sum = 0;
    let count = 0;
    for (let row = Math.max(top, 0); row < Math.min(top + kernel[0], height); row++) {
      for (let column = Math.max(left, 0); column < Math.min(left + kernel[1], width); column++) {
        const value = input[(row * width + column) * channels + channel];
        largest = Math.max(largest, value);
        sum += value;
        count++;
      }
    }
    if (node.op === 'maxPool') return largest;
    if (!node.countPadding) return divideTiesAway(sum, count);
    return divideTiesAway(sum + (windowSize - count) * zeroPoint, windowSize);
  };

  const output = new Int8Array(elementCount(outputShape));
  let written = 0;
  for (let row = 0; row < outputMap.height; row++) {
    for (let column = 0; column < outputMap.width; column++) {
      for (let channel = 0; channel < channels; channel++) {
        const pooled = poolWindow(row * stride[0] - padding.top, column * stride[1] - padding.left, channel);
        output[written++] = clampTo(pooled, node.clamp);
      }
    }
  }
  return output;
}

export function runMean(graph: Graph, node: MeanNode, input: Int8Array): Int8Array {
  const { shape, zeroPoint } = graph.tensors[node.inputs[0]];
  const { channels } = mapShape(shape);
  const sums = new Int32Array(channels);
  input.forEach((stored, index) => (sums[index % channels] += stored - zeroPoint));

  const { multiplier, shift } = node.rescale;
  const outputZeroPoint = graph.tensors[node.output].zeroPoint;
  return Int8Array.from(sums, (sum) =>
    clampTo(rescaleTiesUp(sum, multiplier, shift) + outputZeroPoint, node.clamp),
  );
}
