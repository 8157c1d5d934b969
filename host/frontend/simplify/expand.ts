import type { TensorId } from '../../graph/graph.js';
import { mapShape } from '../../graph/shape.js';
import { floatLayers } from '../network/float-layers.js';
import {
  addTensor,
  ONE_BY_ONE,
  UNLIMITED,
  type Layer,
  type LayerOf,
  type Network,
  type Operation,
} from '../network/network.js';
import { affineAsFormula } from './affine.js';
import { expandTransposedConv } from './transposed-conv.js';

/** The engine has no pad, affine or transposed layer. Those that nothing absorbed become layers that it has. */
export function expandLeftovers(network: Network): void {
  const inFloat = floatLayers(network);
  network.nodes = network.nodes.flatMap((layer) => {
    if (layer.op === 'affine')
      return inFloat.has(layer) ? affineAsFormula(layer) : expandAffine(network, layer);
    if (layer.op === 'pad') return expandPad(network, layer);
    if (layer.op === 'transposedConv') return expandTransposedConv(network, layer);
    return layer;
  });
}

function expandPad(network: Network, { name, inputs, output, padding }: LayerOf<'pad'>): Layer {
  const { channels } = mapShape(network.tensors[output].shape);
  network.tensors[output].quantisation ??= network.tensors[inputs[0]].quantisation;
  const copy = perChannel(new Float64Array(channels).fill(1), new Float64Array(channels));
  return { ...copy, padding, name, inputs, output };
}

function expandAffine(network: Network, { name, inputs, output, scale, offset }: LayerOf<'affine'>): Layer[] {
  const { height, width, channels } = mapShape(network.tensors[output].shape);
  const newMap = (): TensorId => addTensor(network, name, [1, height, width, channels]);
  const [before, after] = [newMap(), newMap()];
  // Around a feature map, both reshapes are identities and go with the others.
  return [
    { op: 'reshape', name, inputs, output: before },
    { ...perChannel(scale, offset), name, inputs: [before], output: after },
    { op: 'reshape', name, inputs: [after], output },
  ];
}

function perChannel(scale: Float64Array, offset: Float64Array): Extract<Operation, { op: 'conv' }> {
  return {
    op: 'conv',
    ...ONE_BY_ONE,
    groups: scale.length,
    filters: { kind: 'float', weights: Float32Array.from(scale), bias: Float32Array.from(offset) },
    limits: UNLIMITED,
  };
}
