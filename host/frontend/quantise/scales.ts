/** Chooses the scale and zero point of every int8 tensor. */
import type { Quantisation, TensorId } from '../../graph/graph.js';
import { SHARE_QUANTISATION } from '../../graph/operators/index.js';
import { SOFTMAX_OUTPUT } from '../../graph/quantisation.js';
import { floatLayers, integerTensors } from '../network/float-layers.js';
import type { Layer, Network, Range } from '../network/network.js';
import type { RangeMethod } from '../network/options.js';
import type { Histogram } from './histogram.js';
import { chooseRange } from './ranges.js';

/** For a tensor that was zero on every sample, any scale is as good as another. */
const FALLBACK_RANGE: Range = { min: 0, max: 1 };
const SMALLEST_SPAN = 1e-20;

/** By tensor. Undefined for one that exists only in float, or that calibration has yet to measure. */
export type Quantisations = (Quantisation | undefined)[];

/** What the file or an operator's definition has fixed. */
function fixedQuantisations(network: Network, inFloat: Set<Layer>): Quantisations {
  const fixed = network.tensors.map((tensor) => tensor.quantisation);
  for (const layer of network.nodes) {
    if (inFloat.has(layer)) continue;
    if (layer.op === 'softmax') fixed[layer.output] ??= SOFTMAX_OUTPUT;
    const addsValues = layer.op === 'rearrange' && layer.fill !== 0;
    const keepsSteps = SHARE_QUANTISATION.has(layer.op) || (layer.op === 'clip' && holdsZero(layer.limits));
    if (keepsSteps && layer.inputs.length === 1 && !addsValues)
      fixed[layer.output] ??= fixed[layer.inputs[0]];
  }
  return fixed;
}

function holdsZero({ min, max }: Range): boolean {
  return min <= 0 && max >= 0;
}

export function tensorsToCalibrate(network: Network): Set<TensorId> {
  const inFloat = floatLayers(network);
  const fixed = fixedQuantisations(network, inFloat);
  return new Set([...integerTensors(network, inFloat)].filter((id) => !fixed[id]));
}

/** `histograms` has an entry for each of the `tensorsToCalibrate`. */
export function chooseQuantisations(
  network: Network,
  histograms: Map<TensorId, Histogram>,
  method: RangeMethod,
): Quantisations {
  const inFloat = floatLayers(network);
  const quantisations = fixedQuantisations(network, inFloat);
  const unclipped = tensorsToKeepWhole(network, inFloat);
  for (const group of sharingGroups(network)) {
    const keepsWhole = group.some((tensor) => unclipped.has(tensor));
    const range = chooseRange(
      group.map((tensor) => histograms.get(tensor)!),
      keepsWhole ? 'minmax' : method,
    );
    for (const tensor of group) quantisations[tensor] = spanning(range);
  }
  return quantisations;
}

/** Inputs, and what is on its way to an output with no weights left to pass. There the rare large value is the answer. */
function tensorsToKeepWhole({ nodes, inputs, outputs }: Network, inFloat: Set<Layer>): Set<TensorId> {
  const ids = new Set(outputs.map((port) => port.tensor));
  for (const layer of nodes.toReversed()) {
    const mixesValues =
      !inFloat.has(layer) && ('filters' in layer || layer.op === 'add' || layer.op === 'lstm');
    if (ids.has(layer.output) && !mixesValues) layer.inputs.forEach((id) => ids.add(id));
  }
  inputs.forEach((port) => ids.add(port.tensor));
  return ids;
}

/** Spreads the 256 steps over a range that includes zero, with zero on a step. */
export function spanning(range: Range): Quantisation {
  const { min, max } = range.max - range.min > SMALLEST_SPAN ? range : FALLBACK_RANGE;
  const scale = Math.fround((max - min) / 255);
  return { scale, zeroPoint: Math.round(-min / scale) - 128 };
}

/** The `tensorsToCalibrate`, in groups that must agree. Found by union-find. */
export function sharingGroups(network: Network): TensorId[][] {
  const inFloat = floatLayers(network);
  const tensors = [...tensorsToCalibrate(network)];
  const parents = new Map(tensors.map((tensor) => [tensor, tensor]));
  const leaderOf = (tensor: TensorId): TensorId => {
    let member = tensor;
    for (; parents.get(member) !== member; member = parents.get(member)!) {
      parents.set(member, parents.get(parents.get(member)!)!);
    }
    return member;
  };
  for (const layer of network.nodes) {
    if (!SHARE_QUANTISATION.has(layer.op) || inFloat.has(layer) || !parents.has(layer.output)) continue;
    for (const input of layer.inputs) {
      if (parents.has(input)) parents.set(leaderOf(layer.output), leaderOf(input));
    }
  }
  const groups = new Map<TensorId, TensorId[]>(tensors.map((tensor) => [tensor, []]));
  for (const tensor of tensors) groups.get(leaderOf(tensor))!.push(tensor);
  return [...groups.values()].filter((group) => group.length > 0);
}
