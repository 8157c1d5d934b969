import type { Graph, Tensor } from './graph.js';
import type { Node } from './operators/index.js';
import { ARRAY_OF_TYPE, typeOf } from './quantisation.js';

export interface MapShape {
  height: number;
  width: number;
  channels: number;
}

export function elementCount(shape: readonly number[]): number {
  return shape.reduce((count, size) => count * size, 1);
}

/** Any shape as a feature map: the last axis is channels, the one before is width, the rest is height. */
export function mapShape(shape: readonly number[]): MapShape {
  return {
    height: elementCount(shape.slice(0, -2)),
    width: shape.at(-2) ?? 1,
    channels: shape.at(-1) ?? 1,
  };
}

/** The multiply-accumulates that a node's definition needs, whatever an engine spends on it. */
export function macCount(graph: Graph, node: Node): number {
  if (node.op === 'matMul') {
    const [first, output] = [node.inputs[0], node.output].map((id) => graph.tensors[id].shape);
    return (elementCount(output) * mapShape(first).channels) / (node.transposed ? node.heads : 1);
  }
  if (node.op === 'spectralConv') {
    // Those of the plain convolution that it stands for.
    const [input, output] = [node.inputs[0], node.output].map((id) => graph.tensors[id].shape);
    return elementCount(output) * elementCount(node.kernel) * mapShape(input).channels;
  }
  if (!('weights' in node)) return 0;
  const { height, width } = mapShape(graph.tensors[node.op === 'lstm' ? node.inputs[0] : node.output].shape);
  return height * width * node.weights.length;
}

export function isFloat(tensor: Tensor): boolean {
  return tensor.type === 'float32';
}

export function isWide(tensor: Tensor): boolean {
  return tensor.type === 'int16';
}

export function elementBytes(tensor: Tensor): number {
  return ARRAY_OF_TYPE[typeOf(tensor)].BYTES_PER_ELEMENT;
}

/** A shape as seen by an operator that works along one axis. */
export interface AxisShape {
  outer: number;
  size: number;
  inner: number;
}

export function axisShape(shape: readonly number[], axis: number): AxisShape {
  return {
    outer: elementCount(shape.slice(0, axis)),
    size: shape[axis],
    inner: elementCount(shape.slice(axis + 1)),
  };
}

export function sameShape(a: readonly number[], b: readonly number[]): boolean {
  return a.length === b.length && a.every((size, axis) => size === b[axis]);
}
