/** A convolution whose file gives its kernels as spectra: in floating point, and as a node. */
import type { Tensor } from '../../graph/graph.js';
import type { SpectralConvNode } from '../../graph/operators/spectral-conv.js';
import type { MapShape } from '../../graph/shape.js';
import { spectralNode } from '../../graph/spectral/nodes.js';
import { overlapAdd, UNROUNDED } from '../../graph/spectral/overlap-add.js';
import type { LayerOf } from '../network/network.js';
import { toClamp } from './tables.js';

type SpectralLayer = LayerOf<'spectralConv'>;

export function floatSpectralConv(layer: SpectralLayer, input: Float32Array, maps: MapShape[]): Float32Array {
  const { weights, bias } = layer.spectra;
  const sums = overlapAdd({ ...layer, spectra: weights }, input, maps, UNROUNDED);
  return new Float32Array(sums.map((sum, index) => sum + bias[index % bias.length]));
}

export function spectralConvNode(layer: SpectralLayer, input: Tensor, output: Tensor): SpectralConvNode {
  const { spectra, limits, ...outline } = layer;
  return spectralNode(
    { ...outline, clamp: toClamp(limits, output) },
    new Float64Array(spectra.weights).map((part) => (part * input.scale) / output.scale),
    new Float64Array(spectra.bias).map((offset) => offset / output.scale),
  );
}
