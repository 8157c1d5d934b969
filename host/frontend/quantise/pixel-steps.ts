/**
 * With pixel / 127.5 - 1, every pixel lies halfway between two int8 steps, and rounding would lose a bit of
 * each. So the input is moved onto the steps, and the biases of the layers that read it take that back.
 */
import { dequantise, FULL_RANGE } from '../../graph/quantisation.js';
import type { FloatFilters, Layer, Network } from '../network/network.js';
import type { Quantisations } from './scales.js';

/** In steps. A smaller distance is only float rounding. */
const NEGLIGIBLE = 0.01;

/** `pixelExtremes` has what black and white become in each channel of the first input. */
export function withPixelsOnSteps(
  network: Network,
  quantisations: Quantisations,
  pixelExtremes: Float32Array,
): Network {
  const [port] = network.inputs;
  const quantisation = quantisations[port.tensor];
  if (
    pixelExtremes.length === 0 ||
    network.tensors[port.tensor].quantisation ||
    !quantisation ||
    quantisation.type
  )
    return network;
  const offsets = Array.from(
    pixelExtremes,
    (real, index) => dequantise(index % 2 === 0 ? FULL_RANGE.min : FULL_RANGE.max, quantisation) - real,
  );
  const [offset] = offsets;
  const isNegligible = (distance: number): boolean => Math.abs(distance) < NEGLIGIBLE * quantisation.scale;
  if (isNegligible(offset) || !offsets.every((each) => isNegligible(each - offset))) return network;

  const readers = network.nodes.filter((layer) => layer.inputs.includes(port.tensor));
  const filters = readers.flatMap((layer) =>
    'filters' in layer && layer.filters.kind === 'float' ? layer.filters : [],
  );
  if (filters.length < readers.length || network.outputs.some(({ tensor }) => tensor === port.tensor))
    return network;
  const nodes = network.nodes.map((layer) =>
    readers.includes(layer) && 'filters' in layer
      ? ({ ...layer, filters: lessOffset(layer.filters as FloatFilters, offset) } as Layer)
      : layer,
  );
  return { ...network, nodes, inputs: network.inputs.with(0, { ...port, offset }) };
}

function lessOffset(filters: FloatFilters, offset: number): FloatFilters {
  const filterLength = filters.weights.length / filters.bias.length;
  const bias = filters.bias.map((value, channel) => {
    const filter = filters.weights.subarray(channel * filterLength, (channel + 1) * filterLength);
    return value - offset * filter.reduce((sum, weight) => sum + weight);
  });
  return { ...filters, bias };
}
