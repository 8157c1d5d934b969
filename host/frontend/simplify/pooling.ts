import type { Taps } from '../../graph/operators/blend.js';
import { sameQuantisation } from '../../graph/quantisation.js';
import { elementCount, mapShape } from '../../graph/shape.js';
import { addTensor, type FloatFilters, type Layer, type LayerOf, type Network } from '../network/network.js';
import { hasPadding } from '../network/padding.js';

/**
 * An average is much narrower than its input, so it gains from a scale of its own, which the pooling layer
 * cannot have. One over the whole map becomes a mean, and one that the file rescales becomes a depthwise layer.
 */
export function rescaleAverages(network: Network): void {
  network.nodes = network.nodes.flatMap((layer): Layer | Layer[] => {
    if (layer.op !== 'averagePool') return layer;
    const { name, inputs, output, limits, kernel, stride, padding } = layer;
    const [from, to] = [inputs[0], output].map((id) => network.tensors[id].quantisation);
    if (from && to && sameQuantisation(from, to)) return layer;

    const { height, width, channels } = mapShape(network.tensors[inputs[0]].shape);
    const isGlobal = kernel[0] === height && kernel[1] === width && !hasPadding(padding);
    if (isGlobal) return { op: 'mean', name, inputs, output, limits };
    if (!to) return layer;
    if (hasPadding(padding) && !layer.countPadding) {
      // The divisor varies along the edges, which only the pooling layer and the CPU can follow.
      return from && to.scale < from.scale ? averageInFloat(network, layer) : layer;
    }
    const taps = elementCount(kernel);
    const weights = new Float32Array(channels * taps).fill(1 / taps);
    const filters: FloatFilters = { kind: 'float', weights, bias: new Float32Array(channels) };
    return {
      op: 'conv',
      kernel,
      stride,
      padding,
      dilation: [1, 1],
      groups: channels,
      filters,
      limits,
      name,
      inputs,
      output,
    };
  });
}

function averageInFloat(network: Network, layer: LayerOf<'averagePool'>): Layer[] {
  const { name, inputs, output, limits, kernel, stride, padding } = layer;
  const [from, to] = [inputs[0], output].map((id) => network.tensors[id].shape);
  const tapsAlong = (axis: number, before: number): Taps => {
    const sources = new Int32Array(to[axis + 1] * kernel[axis]);
    const factors = new Float32Array(sources.length);
    for (let position = 0; position < to[axis + 1]; position++) {
      const start = position * stride[axis] - before;
      const first = Math.max(start, 0);
      const count = Math.min(start + kernel[axis], from[axis + 1]) - first;
      for (let tap = 0; tap < count; tap++) {
        sources[position * kernel[axis] + tap] = first + tap;
        factors[position * kernel[axis] + tap] = 1 / count;
      }
    }
    return { sources, factors };
  };
  const [rows, both] = [addTensor(network, name, from.with(1, to[1])), addTensor(network, name, to)];
  return [
    { op: 'blend', axis: 1, ...tapsAlong(0, padding.top), name, inputs, output: rows },
    { op: 'blend', axis: 2, ...tapsAlong(1, padding.left), name, inputs: [rows], output: both },
    { op: 'clip', limits, name, inputs: [both], output },
  ];
}
