/** Which tensors get their scales from calibration, and which of them have to agree. */
import { DisjointSets } from '../../base/disjoint-sets.js';
import type { Quantisation, TensorId } from '../../graph/graph.js';
import { SHARE_QUANTISATION } from '../../graph/operators/index.js';
import { SOFTMAX_OUTPUT } from '../../graph/quantisation.js';
import { ALL_INT8, floatLayers, integerTensors, type Precision } from '../network/float-layers.js';
import type { Layer, Network, Range } from '../network/network.js';

/** By tensor. Undefined for one that exists only in float, or that calibration has yet to measure. */
export type Quantisations = (Quantisation | undefined)[];

/** What the file or an operator's definition has fixed. */
export function fixedQuantisations(network: Network, inFloat: Set<Layer>): Quantisations {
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

/** Inputs, and what is on its way to an output with no weights left to pass. There the rare large value is the answer. */
export function tensorsToKeepWhole({ nodes, inputs, outputs }: Network, inFloat: Set<Layer>): Set<TensorId> {
  const ids = new Set(outputs.map((port) => port.tensor));
  for (const layer of nodes.toReversed()) {
    const mixesValues =
      !inFloat.has(layer) &&
      ('filters' in layer || ['add', 'lstm', 'matMul', 'layerNorm', 'spectralConv'].includes(layer.op));
    if (ids.has(layer.output) && !mixesValues) layer.inputs.forEach((id) => ids.add(id));
  }
  inputs.forEach((port) => ids.add(port.tensor));
  // A masked score has no effect only while it stays as low as it is.
  for (const layer of nodes) {
    if (layer.op === 'constant') ids.add(layer.output);
    if (layer.op !== 'rowSoftmax') continue;
    const sum = nodes.find(({ op, output }) => op === 'add' && output === layer.inputs[0]);
    [...layer.inputs, ...(sum?.inputs ?? [])].forEach((id) => ids.add(id));
  }
  return ids;
}

export function tensorsToCalibrate(network: Network, precision = ALL_INT8): Set<TensorId> {
  const inFloat = floatLayers(network, precision);
  const fixed = fixedQuantisations(network, inFloat);
  return new Set([...integerTensors(network, inFloat, precision)].filter((id) => !fixed[id]));
}

/** The `tensorsToCalibrate`, in groups that must agree. With `ties`, so must all ends of the layers that it accepts. */
export function sharingGroups(
  network: Network,
  precision: Precision,
  ties?: (layer: Layer) => boolean,
): TensorId[][] {
  const inFloat = floatLayers(network, precision);
  const tensors = tensorsToCalibrate(network, precision);
  const sets = new DisjointSets(network.tensors.length);
  for (const layer of network.nodes) {
    if (
      !(SHARE_QUANTISATION.has(layer.op) || ties?.(layer)) ||
      inFloat.has(layer) ||
      !tensors.has(layer.output)
    )
      continue;
    for (const input of layer.inputs) if (tensors.has(input)) sets.join(input, layer.output);
  }
  return sets.groupsOf(tensors);
}
