import { ZynapseError } from '../../base/errors.js';
import type { Progress } from '../../base/progress.js';
import type { TensorId } from '../../graph/graph.js';
import { elementCount, mapShape } from '../../graph/shape.js';
import { unitsOf } from '../network/lstm.js';
import type { Layer, Network } from '../network/network.js';
import { runFloat, type Observer } from './float-interpreter.js';
import { Histogram } from './histogram.js';
import type { SampleSource } from './samples.js';
import { tensorsToCalibrate } from './scales.js';
import { needsCalibration } from './state-formats.js';
import { StateStatistics } from './state-statistics.js';

export interface Statistics {
  histograms: Map<TensorId, Histogram>;
  /** Of the inputs of layers with weights: for each channel, or for each element where an FC reads it. */
  means: Map<TensorId, Float64Array>;
  states: Map<Layer, StateStatistics>;
}

/** Runs the samples in float, and keeps what the quantiser needs to know of each tensor. */
export function calibrate(network: Network, samples: SampleSource, progress?: Progress): Statistics {
  const histograms = new Map([...tensorsToCalibrate(network)].map((id) => [id, new Histogram()]));
  const means = emptyMeans(network);
  const states = new Map<Layer, StateStatistics>(
    network.nodes.filter(needsCalibration).map((layer) => [layer, new StateStatistics(unitsOf(layer))]),
  );
  for (let index = 0; index < samples.count; index++) {
    const notFinite = (name: string): ZynapseError =>
      new ZynapseError(
        `${network.name}: "${name}" is not finite on calibration sample ${index}. ` +
          'Check the sample, the weights, and --mean and --std.',
      );
    const observe: Observer = (tensor, values) => {
      const mean = means.get(tensor);
      if (mean) accumulate(mean, values, mean.length / values.length / samples.count);
      if (histograms.get(tensor)?.add(values) === false) throw notFinite(network.tensors[tensor].name);
    };
    runFloat(network, samples.inputs(index), observe, states);
    for (const [{ name }, { isFinite }] of states) if (!isFinite) throw notFinite(name);
    progress?.('Calibrating', index + 1, samples.count);
  }
  // A final hidden state has the steps of all those before it.
  for (const [layer, { hidden }] of states) {
    const isFinalHidden = layer.op === 'lstm' && layer.result === 'hidden';
    if (isFinalHidden && histograms.has(layer.output)) histograms.set(layer.output, hidden);
  }
  // Later images may be darker or brighter than these, and their range is known exactly.
  histograms.get(network.inputs[0].tensor)?.add(samples.pixelExtremes);
  return { histograms, means, states };
}

function emptyMeans({ nodes, tensors }: Network): Statistics['means'] {
  const means: Statistics['means'] = new Map();
  for (const layer of nodes) {
    if (!('filters' in layer) && layer.op !== 'lstm') continue;
    const [input] = layer.inputs;
    const { shape } = tensors[input];
    const length = layer.op === 'fc' ? elementCount(shape) : mapShape(shape).channels;
    if (length > (means.get(input)?.length ?? 0)) means.set(input, new Float64Array(length));
  }
  return means;
}

function accumulate(sums: Float64Array, values: Float32Array, weight: number): void {
  for (let start = 0; start < values.length; start += sums.length) {
    for (let index = 0; index < sums.length; index++) sums[index] += values[start + index] * weight;
  }
}
