/** Other forms of a network that compute the same, and have room for more precision than the usual one. */
import type { TensorId } from '../../graph/graph.js';
import type { Network } from '../network/network.js';
import type { SampleSource } from '../quantise/samples.js';
import { normaliseInput } from './normalise-inputs.js';
import { splitUnlikeChannels } from './split-channels.js';
import { unrollSingleSteps } from './unroll-steps.js';

/** `starved` are the tensors for which even int16 is too coarse. Returns the same object if nothing applies. */
export function rewrittenForPrecision(
  original: Network,
  samples: SampleSource,
  starved: ReadonlySet<TensorId>,
): Network {
  const network = { ...original, tensors: [...original.tensors], nodes: [...original.nodes] };
  splitUnlikeChannels(network, samples, starved);
  unrollSingleSteps(network);
  network.inputs.forEach((_, index) => normaliseInput(network, index, samples));
  return network.tensors.length === original.tensors.length ? original : network;
}
