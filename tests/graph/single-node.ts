import type { Graph, Port, Tensor, Weighted } from '../../host/graph/graph.js';
import type { Node } from '../../host/graph/operators/index.js';
import { FULL_RANGE } from '../../host/graph/quantisation.js';
import { toRescale } from '../../host/graph/rescale.js';

type WithoutWiring<N> = N extends Node ? Omit<N, 'name' | 'inputs' | 'output'> : never;

export function tensor(shape: number[], scale = 1, zeroPoint = 0): Tensor {
  return { name: shape.join('x'), shape, scale, zeroPoint };
}

/** A graph of one node called "only". */
export function singleNode(inputs: Tensor[], output: Tensor, node: WithoutWiring<Node>): Graph {
  const tensors = [...inputs, output];
  const ports = tensors.map(({ name, shape }, id): Port => ({
    name,
    tensor: id,
    elementType: 'int8',
    shape,
    channelsFirst: false,
  }));
  return {
    name: 'test',
    tensors,
    nodes: [{ ...node, name: 'only', inputs: [...inputs.keys()], output: inputs.length }],
    inputs: ports.slice(0, -1),
    outputs: ports.slice(-1),
  };
}

export function weighted(weights: ArrayLike<number>, bias: number[], factor = 1): Weighted {
  const { multiplier, shift } = toRescale(factor);
  return {
    weights: Int8Array.from(weights),
    weightZeroPoints: new Int8Array(bias.length),
    bias: Int32Array.from(bias),
    multipliers: new Int32Array(bias.length).fill(multiplier),
    shifts: new Int8Array(bias.length).fill(shift),
    clamp: FULL_RANGE,
  };
}
