import { LARGEST_WEIGHT } from '../../graph/codebook.js';
import { add, multiply, X, type Expression } from '../network/expression.js';
import {
  isUnlimited,
  type FloatFilters,
  type Layer,
  type LayerOf,
  type Network,
} from '../network/network.js';
import { mergeIntoProducers } from './merge.js';

/** Folds batch norm, bias additions and constant factors into the weights before them, or into each other. */
export function foldAffine(network: Network): void {
  mergeIntoProducers(network, (producer, layer) => {
    if (layer.op !== 'affine') return false;
    if (producer.op === 'affine') {
      producer.scale = producer.scale.map((scale, channel) => scale * layer.scale[channel]);
      producer.offset = producer.offset.map((offset, channel) => applyAffine(layer, offset, channel));
      return true;
    }
    const filters = 'filters' in producer ? producer.filters : 'spectra' in producer && producer.spectra;
    if (!filters || filters.kind !== 'float') return false;
    if ('limits' in producer && !isUnlimited(producer.limits)) return false;
    scaleFilters(filters, layer);
    return true;
  });
}

function applyAffine(
  { scale, offset }: Pick<LayerOf<'affine'>, 'scale' | 'offset'>,
  value: number,
  channel: number,
): number {
  return value * scale[channel] + offset[channel];
}

export function scaleFilters(
  filters: FloatFilters,
  affine: Pick<LayerOf<'affine'>, 'scale' | 'offset'>,
): void {
  const { weights, bias, grid } = filters;
  const filterLength = weights.length / bias.length;
  affine.scale.forEach((scale, channel) => {
    bias[channel] = applyAffine(affine, bias[channel], channel);
    if (scale === 1) return;
    const end = (channel + 1) * filterLength;
    for (let index = channel * filterLength; index < end; index++) weights[index] *= scale;
    // A symmetric grid is its own mirror image, unless a weight is at -128.
    if (grid) grid.scales[channel] *= scale < 0 && isMirrored(filters, channel, scale) ? -scale : scale;
  });
  if (grid && !grid.scales.every((scale) => scale > 0)) delete filters.grid;
}

function isMirrored({ weights, bias, grid }: FloatFilters, channel: number, factor: number): boolean {
  const length = weights.length / bias.length;
  const largest = (LARGEST_WEIGHT + 0.5) * grid!.scales[channel] * Math.abs(factor);
  return (
    grid!.zeroPoints[channel] === 0 &&
    weights.subarray(channel * length, (channel + 1) * length).every((weight) => Math.abs(weight) < largest)
  );
}

/** An affine layer that treats all channels alike is a pointwise function, and may join others. */
export function uniformAffineToFormula(network: Network): void {
  network.nodes = network.nodes.map((layer) =>
    layer.op === 'affine' && isUniform(layer.scale) && isUniform(layer.offset)
      ? affineAsFormula(layer)
      : layer,
  );
}

export function affineAsFormula({ name, inputs, output, scale, offset }: LayerOf<'affine'>): Layer {
  const operand = (values: Float64Array): Expression =>
    isUniform(values) ? values[0] : new Float32Array(values);
  const scaled = operand(scale) === 1 ? X : multiply(X, operand(scale));
  const expression = operand(offset) === 0 ? scaled : add(scaled, operand(offset));
  return { op: 'formula', expression, name, inputs, output };
}

function isUniform(values: Float64Array): boolean {
  return values.every((value) => value === values[0]);
}
