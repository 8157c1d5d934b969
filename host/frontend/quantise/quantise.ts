/** The quantiser: equalise -> calibrate -> choose scales -> lower. */
import type { Graph } from '../../graph/graph.js';
import { ALL_INT8 } from '../network/float-layers.js';
import type { Network } from '../network/network.js';
import type { ImportOptions, QuantiserOptions } from '../network/options.js';
import { calibrate } from './calibrate.js';
import { equaliseChannels } from './equalise.js';
import { lower } from './lower.js';
import { alignPixelsToSteps } from './pixel-steps.js';
import type { SampleSource } from './samples.js';
import { chooseQuantisations, tensorsToCalibrate } from './scales.js';
import { chooseStateFormats, needsCalibration, stateNotices } from './state-formats.js';

export function needsSamples(network: Network): boolean {
  return tensorsToCalibrate(network).size > 0 || network.nodes.some(needsCalibration);
}

/** Changes the network's weights. `samples` may be absent unless it `needsSamples`. */
export function quantiseNetwork(
  network: Network,
  samples: SampleSource | undefined,
  options: QuantiserOptions & Pick<ImportOptions, 'progress' | 'notice'>,
): Graph {
  const { ranges = 'mse', equalise = true, biasCorrection = true, progress, notice } = options;
  if (samples && equalise) equaliseChannels(network, samples, progress);
  const statistics = samples && calibrate(network, samples, progress);
  const quantisations = chooseQuantisations(network, statistics?.histograms ?? new Map(), ranges);
  const states = statistics?.states ?? new Map();
  const formats = chooseStateFormats(network, quantisations, states, ranges);
  stateNotices(states).forEach((text) => notice?.(`${network.name}: ${text}`));
  if (samples) alignPixelsToSteps(network, quantisations, samples.pixelExtremes);
  return lower(network, {
    precision: ALL_INT8,
    quantisations,
    formats,
    channelGains: new Map(),
    statistics: biasCorrection ? statistics : undefined,
  });
}
