/** Runs a simplified network in floating point, for calibration and to compare with the int8 results. */
import type { Tensor, TensorId } from '../../graph/graph.js';
import { MOVES_VALUES, operatorOf } from '../../graph/operators/index.js';
import { dequantise, FLOAT_QUANTISATION, quantise } from '../../graph/quantisation.js';
import { elementCount, mapShape } from '../../graph/shape.js';
import {
  dequantiseFilters,
  isUnlimited,
  type FloatFilters,
  type Layer,
  type LayerOf,
  type Network,
  type Range,
} from '../network/network.js';
import { floatLayerNorm, floatMatMul, floatRowSoftmax } from './float-attention.js';
import { floatLstm, type RunObserver } from './float-lstm.js';
import { floatPrelu, floatProduct, floatResize } from './float-maps.js';
import { floatFormula } from './float-pointwise.js';
import { floatMean, floatPool } from './float-pooling.js';
import { floatConv, floatFc } from './float-weighted.js';
import { floatSpectralConv } from './spectral-layers.js';

export type Observer = (tensor: TensorId, values: Float32Array) => void;

/** Inputs and outputs are channels last. `observe` sees every tensor once, the inputs too. */
export function runFloat(
  network: Network,
  inputs: Float32Array[],
  observe?: Observer,
  lstmObservers?: Map<Layer, RunObserver>,
): Float32Array[] {
  const values = new Map<TensorId, Float32Array>();
  const store = (tensor: TensorId, real: Float32Array): void => {
    // Where the file has quantised a tensor, its rounding and saturation are part of the model.
    const { quantisation } = network.tensors[tensor];
    const held = quantisation
      ? real.map((value) => dequantise(quantise(value, quantisation), quantisation))
      : real;
    values.set(tensor, held);
    observe?.(tensor, held);
  };
  const lastReaders = new Map(
    network.nodes.flatMap((layer) => layer.inputs.map((id) => [id, layer] as const)),
  );
  network.outputs.forEach((port) => lastReaders.delete(port.tensor));

  network.inputs.forEach((port, index) => store(port.tensor, inputs[index]));
  for (const layer of network.nodes) {
    const operands = layer.inputs.map((id) => values.get(id)!);
    const result = runLayer(network, layer, operands, lstmObservers?.get(layer));
    if ('limits' in layer && layer.op !== 'conv' && !isUnlimited(layer.limits)) limit(result, layer.limits);
    store(layer.output, result);
    for (const id of layer.inputs) if (lastReaders.get(id) === layer) values.delete(id);
  }
  return network.outputs.map((port) => values.get(port.tensor)!);
}

function limit(values: Float32Array, { min, max }: Range): void {
  for (let index = 0; index < values.length; index++)
    values[index] = Math.min(max, Math.max(min, values[index]));
}

/** A new array, before the limits of any layer but a convolution. */
export function runLayer(
  network: Network,
  layer: Layer,
  inputs: Float32Array[],
  observer?: RunObserver,
): Float32Array {
  const [input, other] = inputs;
  const inputShape = network.tensors[layer.inputs[0]]?.shape ?? [];
  const outputShape = network.tensors[layer.output].shape;
  const [inputMap, outputMap] = [mapShape(inputShape), mapShape(outputShape)];
  const newOutput = (): Float32Array => new Float32Array(elementCount(outputShape));
  switch (layer.op) {
    case 'conv':
      return floatConv(layer, realFilters(network, layer), input, inputMap, outputMap);
    case 'spectralConv':
      return floatSpectralConv(layer, input, [inputMap, outputMap]);
    case 'fc':
      return floatFc(realFilters(network, layer), input);
    case 'lstm':
      return floatLstm(layer, inputs, observer);
    case 'add':
      return sum(input, other);
    case 'scaleChannels':
      return gated(input, other);
    case 'product':
      return floatProduct(network, layer, inputs);
    case 'prelu':
      return floatPrelu(input, layer.slopes);
    case 'resize':
      return floatResize(layer, input, inputMap, outputMap);
    case 'maxPool':
    case 'averagePool':
      return floatPool(layer, input, inputShape, outputShape);
    case 'mean':
      return floatMean(input, inputMap);
    case 'matMul':
      return floatMatMul(network, layer, inputs);
    case 'rowSoftmax':
      return floatRowSoftmax(layer, input, inputMap.channels);
    case 'layerNorm':
      return floatLayerNorm(layer, input, inputMap.channels);
    case 'constant':
      return layer.values.slice();
    case 'clip':
      return input.slice();
    case 'formula':
      return floatFormula(layer.expression, inputs, newOutput());
    case 'affine':
    case 'pad':
    case 'transposedConv':
      throw new Error(`Layer "${layer.name}" is ${layer.op}: simplify the network first.`);
    default: {
      const output = newOutput();
      const inFloat = (id: TensorId): Tensor => ({ ...network.tensors[id], ...FLOAT_QUANTISATION });
      operatorOf(layer).run(layer, inputs, output, {
        inputs: layer.inputs.map(inFloat),
        output: inFloat(layer.output),
      });
      return output;
    }
  }
}

function sum(first: Float32Array, second: Float32Array): Float32Array {
  const output = new Float32Array(first.length);
  for (let index = 0; index < output.length; index++) output[index] = first[index] + second[index];
  return output;
}

function gated(map: Float32Array, gate: Float32Array): Float32Array {
  const output = new Float32Array(map.length);
  for (let start = 0; start < map.length; start += gate.length) {
    for (let channel = 0; channel < gate.length; channel++)
      output[start + channel] = map[start + channel] * gate[channel];
  }
  return output;
}

export function realFilters(network: Network, { filters, inputs }: LayerOf<'conv' | 'fc'>): FloatFilters {
  if (filters.kind === 'float') return filters;
  return dequantiseFilters(filters, network.tensors[inputs[0]].quantisation!.scale);
}

/** Whether each of a layer's results is one of its inputs' values, from a place that does not depend on them. */
export function isPlainMove({ op }: Layer): boolean {
  return MOVES_VALUES.has(op) && op !== 'maxPool';
}

/** Moves labels in the place of values, to see where they go. Padding gets the label 0. */
export function runMove(network: Network, layer: Layer, labels: Float32Array[]): Float32Array {
  return runLayer(network, layer.op === 'rearrange' ? { ...layer, fill: 0 } : layer, labels);
}
