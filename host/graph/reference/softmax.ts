import type { Graph, SoftmaxNode } from '../graph.js';
import { mapShape } from '../shape.js';
import { softmaxTable } from '../softmax-table.js';

export function runSoftmax(graph: Graph, node: SoftmaxNode, input: Int8Array): Int8Array {
  const { shape, scale } = graph.tensors[node.inputs[0]];
  const { channels } = mapShape(shape);
  const table = softmaxTable(scale, node.beta);
  const output = new Int8Array(input.length);
  for (let start = 0; start < input.length; start += channels) {
    const logits = input.subarray(start, start + channels);
    const largest = logits.reduce((a, b) => Math.max(a, b));
    const sum = logits.reduce((total, logit) => total + table[largest - logit], 0);
    logits.forEach((logit, channel) => {
      const steps = floorDivide(table[largest - logit] * 512 + sum, 2 * sum);
      output[start + channel] = Math.min(127, steps - 128);
    });
  }
  return output;
}

/** Exact where a rounded quotient could land on the next integer. */
function floorDivide(dividend: number, divisor: number): number {
  return (dividend - (dividend % divisor)) / divisor;
}
