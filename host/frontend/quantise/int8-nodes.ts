/** The integer parameters of each kind of layer. */
import type { Tensor, Weighted } from '../../graph/graph.js';
import type { Node } from '../../graph/operators/index.js';
import { FULL_RANGE } from '../../graph/quantisation.js';
import { addRescales, toRescale, toSingleRounding } from '../../graph/rescale.js';
import { elementCount, mapShape } from '../../graph/shape.js';
import { clip } from '../network/activations.js';
import { X } from '../network/expression.js';
import type { Layer, LayerOf } from '../network/network.js';
import { constantNode, matMulNode } from './attention-nodes.js';
import { quantiseFilters } from './filters.js';
import { integerMapNode } from './map-nodes.js';
import { spectralConvNode } from './spectral-layers.js';
import { int8Table, toClamp } from './tables.js';

/** The layer's inputs and output are among `tensors`. */
export function int8Node(layer: Layer, tensors: Tensor[], inputMeans?: Float64Array): Node {
  const base = { name: layer.name, inputs: layer.inputs, output: layer.output };
  const [input, other] = layer.inputs.map((id) => tensors[id]);
  const output = tensors[layer.output];
  const clamp = 'limits' in layer ? toClamp(layer.limits, output) : FULL_RANGE;
  switch (layer.op) {
    case 'conv': {
      const { kernel, stride, padding, dilation, groups } = layer;
      const geometry = { kernel, stride, padding, dilation, groups };
      return { op: 'conv', ...base, ...geometry, ...lowerFilters(layer, input, output, inputMeans), clamp };
    }
    case 'spectralConv':
      return spectralConvNode(layer, input, output);
    case 'fc':
      return { op: 'fc', ...base, ...lowerFilters(layer, input, output, inputMeans), clamp };
    case 'add':
      return { op: 'add', ...base, ...addRescales(input, other, output), clamp };
    case 'scaleChannels':
      return {
        op: 'scaleChannels',
        ...base,
        rescale: layer.rescale ?? toRescale((input.scale * other.scale) / output.scale),
        clamp,
      };
    case 'maxPool':
    case 'averagePool': {
      const { limits, ...pooling } = layer;
      return { ...pooling, clamp };
    }
    case 'mean': {
      const { height, width } = mapShape(input.shape);
      return {
        op: 'mean',
        ...base,
        rescale: layer.rescale ?? toRescale(input.scale / (output.scale * height * width)),
        clamp,
      };
    }
    case 'clip':
      return { op: 'table', ...base, table: int8Table(clip(X, layer.limits), input, output) };
    case 'formula':
      if (layer.stored && (other || layer.stored.constant))
        return { op: 'pairTable', ...base, ...layer.stored };
      return {
        op: 'table',
        ...base,
        table: layer.stored?.table ?? int8Table(layer.expression, input, output),
      };
    case 'rearrange':
    case 'prelu':
    case 'product':
    case 'resize':
      return integerMapNode(layer, tensors);
    case 'matMul':
      return matMulNode(layer, tensors);
    case 'constant':
      return constantNode(layer, output);
    case 'rowSoftmax':
    case 'layerNorm':
    case 'upsample':
    case 'selectChannels':
    case 'depthToSpace':
    case 'softmax':
    case 'concat':
    case 'stack':
    case 'reshape':
      return layer;
    default:
      throw new Error(`Layer "${layer.name}" is ${layer.op}, which has no int8 form.`);
  }
}

function lowerFilters(
  layer: LayerOf<'conv' | 'fc'>,
  input: Tensor,
  output: Tensor,
  inputMeans?: Float64Array,
): Omit<Weighted, 'clamp'> {
  const [groups, taps] = layer.op === 'conv' ? [layer.groups, elementCount(layer.kernel)] : [1, 1];
  const means =
    inputMeans && layer.op === 'conv' ? channelMeans(inputMeans, mapShape(input.shape).channels) : inputMeans;
  const filters =
    layer.filters.kind === 'float'
      ? quantiseFilters(layer.filters, input.scale, means && { means, groups }, taps)
      : layer.filters;
  // Only TFLite's own integer layers have to round as it does.
  const rescaleOf = layer.filters.kind === 'float' ? toSingleRounding : toRescale;
  const rescales =
    filters.rescales ??
    Array.from(filters.scales, (scale) => rescaleOf((input.scale * scale) / output.scale));
  return {
    weights: filters.weights,
    weightZeroPoints: filters.zeroPoints,
    bias: filters.bias,
    multipliers: Int32Array.from(rescales, ({ multiplier }) => multiplier),
    shifts: Int8Array.from(rescales, ({ shift }) => shift),
  };
}

/** The means are for each element where an FC reads the same tensor. */
export function channelMeans(means: Float64Array, channels: number): Float64Array {
  const result = new Float64Array(channels);
  means.forEach((mean, index) => (result[index % channels] += (mean * channels) / means.length));
  return result;
}
