/**
 * Cross-layer equalisation. A tensor has one scale, so a channel with a small range gets few of its steps.
 * Between two layers with weights, such a channel can be made larger by the first and smaller again by the
 * second, since a ReLU commutes with a positive factor. Depthwise networks gain most.
 */
import type { Progress } from '../../base/progress.js';
import type { TensorId } from '../../graph/graph.js';
import { clampTo } from '../../graph/quantisation.js';
import { mapShape } from '../../graph/shape.js';
import type { FloatFilters, Layer, LayerOf, Network } from '../network/network.js';
import { scaleFilters } from '../simplify/affine.js';
import { runFloat } from './float-interpreter.js';
import type { SampleSource } from './samples.js';

/** A channel that was nearly silent on the samples may not be so later. */
const LARGEST_GAIN = 16;

/** The channels' ranges only have to be roughly right, so a large network gets few samples. */
const MOST_SAMPLES = 32;
const FEWEST_SAMPLES = 2;
const MOST_MACS = 4e10;

type FloatLayer = LayerOf<'conv' | 'fc'> & { filters: FloatFilters };

interface Link {
  writer: FloatLayer;
  readers: FloatLayer[];
  /** The largest magnitude of each channel. */
  peaks: Float32Array;
}

export function equaliseChannels(network: Network, samples: SampleSource, progress?: Progress): void {
  const links = findLinks(network);
  if (links.size === 0) return;
  const affordable = Math.floor(MOST_MACS / macsOf(network));
  const count = Math.min(samples.count, clampTo(affordable, { min: FEWEST_SAMPLES, max: MOST_SAMPLES }));
  for (let turn = 0; turn < count; turn++) {
    runFloat(network, samples.inputs(Math.floor((turn * samples.count) / count)), (tensor, values) => {
      const peaks = links.get(tensor)?.peaks;
      if (peaks) raisePeaks(peaks, values);
    });
    progress?.('Equalising', turn + 1, count);
  }
  links.forEach(equalise);
}

function macsOf({ nodes, tensors }: Network): number {
  return nodes.reduce((sum, layer) => {
    const { height, width } = mapShape(tensors[layer.output].shape);
    return sum + ('filters' in layer ? height * width * layer.filters.weights.length : 0);
  }, 0);
}

/** Weights that the file has quantised stay as they are. */
function hasFreeWeights(layer: Layer): layer is FloatLayer {
  return (layer.op === 'conv' || layer.op === 'fc') && layer.filters.kind === 'float' && !layer.filters.grid;
}

function findLinks({ nodes, tensors, outputs }: Network): Map<TensorId, Link> {
  const links = new Map<TensorId, Link>();
  for (const layer of nodes) {
    for (const input of layer.inputs) {
      if (hasFreeWeights(layer)) links.get(input)?.readers.push(layer);
      else links.delete(input);
    }
    if (!hasFreeWeights(layer) || tensors[layer.output].quantisation) continue;
    // A gain never lifts a channel above the tensor's peak, so the top of a ReLU6 acts as the range does anyway.
    const { min, max } = layer.limits;
    if ((min === 0 && max > 0) || (min === -Infinity && max === Infinity)) {
      const peaks = new Float32Array(mapShape(tensors[layer.output].shape).channels);
      links.set(layer.output, { writer: layer, readers: [], peaks });
    }
  }
  outputs.forEach((port) => links.delete(port.tensor));
  return links;
}

function raisePeaks(peaks: Float32Array, values: Float32Array): void {
  for (let start = 0; start < values.length; start += peaks.length) {
    for (let channel = 0; channel < peaks.length; channel++) {
      const magnitude = Math.abs(values[start + channel]);
      if (magnitude > peaks[channel]) peaks[channel] = magnitude;
    }
  }
}

/** Calls `visit` for each run of a layer's weights, which reads `length` input channels from `firstChannel` on. */
function forEachRun(
  layer: FloatLayer,
  channels: number,
  visit: (start: number, firstChannel: number, length: number) => void,
): void {
  const { length } = layer.filters.weights;
  const groups = layer.op === 'conv' ? layer.groups : 1;
  const run = channels / groups;
  for (let start = 0; start < length; start += run)
    visit(start, Math.floor(start / (length / groups)) * run, run);
}

/** For each input channel, its largest weight as a share of the largest in the same group: 1 for a depthwise layer. */
function weightShares(layer: FloatLayer, channels: number): Float32Array {
  const { weights } = layer.filters;
  const largest = new Float32Array(channels);
  forEachRun(layer, channels, (start, firstChannel, length) => {
    for (let index = 0; index < length; index++) {
      const magnitude = Math.abs(weights[start + index]);
      if (magnitude > largest[firstChannel + index]) largest[firstChannel + index] = magnitude;
    }
  });
  const run = channels / (layer.op === 'conv' ? layer.groups : 1);
  for (let first = 0; first < channels; first += run) {
    const group = largest.subarray(first, first + run);
    const top = group.reduce((a, b) => Math.max(a, b));
    group.forEach((value, index) => (group[index] = top > 0 ? value / top : 1));
  }
  return largest;
}

/** The square root shares the loss of precision evenly between a channel's values and the weights that read them. */
function equalise({ writer, readers, peaks }: Link): void {
  const channels = peaks.length;
  const top = peaks.reduce((a, b) => Math.max(a, b));
  const shares = readers.map((reader) => weightShares(reader, channels));
  const gains = Float64Array.from(peaks, (peak, channel) => {
    const share = shares.reduce((largest, each) => Math.max(largest, each[channel]), 0);
    const gain = Math.sqrt((top / peak) * share);
    return gain > 1 && Number.isFinite(gain) ? Math.min(gain, LARGEST_GAIN) : 1;
  });
  scaleFilters(writer.filters, { scale: gains, offset: new Float64Array(channels) });
  for (const reader of readers) {
    const { weights } = reader.filters;
    forEachRun(reader, channels, (start, firstChannel, length) => {
      for (let index = 0; index < length; index++) weights[start + index] /= gains[firstChannel + index];
    });
  }
}
