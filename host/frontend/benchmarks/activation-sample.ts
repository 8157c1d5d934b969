import type { Random } from '../../base/random.js';

const CHANNELS = 512;
const PIXELS = 32;

/**
 * A small stand-in for a tensor's real values: some channels, each at some pixels. It follows the network
 * through each layer, so that the next one can be scaled without running anything.
 */
export type ActivationSample = Float64Array[];

export interface Moments {
  mean: number;
  /** How far the channels' own means differ. Global pooling keeps this part. */
  channelVariance: number;
  /** How far values differ from pixel to pixel in one channel. */
  pixelVariance: number;
}

function average(values: Float64Array): number {
  return values.reduce((sum, value) => sum + value, 0) / values.length;
}

function variance(values: Float64Array): number {
  const mean = average(values);
  return average(values.map((value) => (value - mean) ** 2));
}

/** A draw from the standard normal distribution (Box-Muller). */
export function normal(random: Random): number {
  const radius = Math.sqrt(-2 * Math.log(1 - random.fraction()));
  return radius * Math.cos(2 * Math.PI * random.fraction());
}

export function momentsOf(sample: ActivationSample): Moments {
  const channelMeans = Float64Array.from(sample, average);
  return {
    mean: average(channelMeans),
    channelVariance: variance(channelMeans),
    pixelVariance: average(Float64Array.from(sample, variance)),
  };
}

/** Values spread evenly over [0, 1), as the benchmark's input is. */
export function uniformSample(random: Random): ActivationSample {
  return Array.from({ length: CHANNELS }, () =>
    Float64Array.from({ length: PIXELS }, () => random.fraction()),
  );
}

/** Sums of many products, which are normal around zero. */
export function normalSample(random: Random, channelSpread: number, pixelSpread: number): ActivationSample {
  return Array.from({ length: CHANNELS }, () => {
    const channelMean = channelSpread * normal(random);
    return Float64Array.from({ length: PIXELS }, () => channelMean + pixelSpread * normal(random));
  });
}

export function mapSample(sample: ActivationSample, change: (value: number) => number): ActivationSample {
  return sample.map((channel) => channel.map(change));
}

export function addSamples(first: ActivationSample, second: ActivationSample): ActivationSample {
  return first.map((channel, index) => channel.map((value, pixel) => value + second[index][pixel]));
}

export function maxPoolSample(sample: ActivationSample, windowPixels: number): ActivationSample {
  return sample.map((channel) =>
    channel.map((_, first) => {
      const window = Array.from({ length: windowPixels }, (_, step) => channel[(first + step) % PIXELS]);
      return Math.max(...window);
    }),
  );
}

export function meanSample(sample: ActivationSample): ActivationSample {
  return sample.map((channel) => new Float64Array(PIXELS).fill(average(channel)));
}

/** Takes channels from each part in proportion to `channelCounts`. */
export function joinSamples(parts: ActivationSample[], channelCounts: number[]): ActivationSample {
  const owners = channelCounts.flatMap((count, part) => new Array<number>(count).fill(part));
  return parts[0].map(
    (_, channel) => parts[owners[Math.floor((channel * owners.length) / CHANNELS)]][channel],
  );
}
