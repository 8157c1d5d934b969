/** Divides the calibration samples into those that set the ranges and those that the result is checked on. */
import { Random } from '../../base/random.js';
import { clampTo } from '../../graph/quantisation.js';
import { macsOf, type Network } from '../network/network.js';
import { someSamples, type SampleSource } from '../quantise/samples.js';

/** With fewer, the ranges need every sample. */
const FEWEST_TO_DIVIDE = 10;

const CHECKED = { share: 1 / 8, min: 2, max: 32, macs: 1e10 };

const SEED = 7;

export interface DividedSamples {
  fitted: SampleSource;
  checked: SampleSource;
  heldOut: boolean;
}

export function divideSamples(network: Network, samples: SampleSource): DividedSamples {
  // Data sets are often sorted by class.
  const order = new Random(SEED).shuffled(samples.count);
  const wanted = Math.min(
    Math.floor(CHECKED.share * samples.count),
    Math.floor(CHECKED.macs / macsOf(network)),
  );
  const count = Math.min(samples.count, clampTo(wanted, CHECKED));
  const heldOut = samples.count >= FEWEST_TO_DIVIDE;
  return {
    fitted: someSamples(samples, order.slice(heldOut ? count : 0)),
    checked: someSamples(samples, order.slice(0, count)),
    heldOut,
  };
}
