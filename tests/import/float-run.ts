import { byteOffset } from '../../host/frontend/import/values/constant.js';
import type { Network } from '../../host/frontend/network/network.js';
import { runFloat } from '../../host/frontend/quantise/float-interpreter.js';
import { sampleSource } from '../../host/frontend/quantise/samples.js';
import { quantise } from '../../host/graph/quantisation.js';
import { mapShape } from '../../host/graph/shape.js';
import { transposed } from '../../host/graph/transpose.js';

/** Runs a simplified network in float. Inputs and outputs have the file's own layout and integers. */
export function runAsFile(network: Network, inputs: ArrayLike<number>[]): Float32Array[] {
  const columns = inputs.map((values) => ({ kind: 'tensors' as const, samples: [new Float32Array(values)] }));
  return runFloat(network, sampleSource(network, undefined, columns).inputs(0)).map((real, index) => {
    const { tensor, elementType, channelsFirst } = network.outputs[index];
    const { shape, quantisation } = network.tensors[tensor];
    const values =
      elementType === 'float32'
        ? real
        : real.map((value) => quantise(value, quantisation!) + byteOffset(elementType));
    return channelsFirst ? transposed(values, values.length / mapShape(shape).channels) : values;
  });
}

export function largestDifference(found: ArrayLike<number>, expected: ArrayLike<number>): number {
  if (found.length !== expected.length) return Infinity;
  let largest = 0;
  for (let index = 0; index < found.length; index++)
    largest = Math.max(largest, Math.abs(found[index] - expected[index]));
  return largest;
}

export function largestMagnitude(values: ArrayLike<number>): number {
  return largestDifference(values, new Float32Array(values.length));
}
