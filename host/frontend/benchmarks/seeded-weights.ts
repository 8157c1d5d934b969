import type { Random } from '../../base/random.js';
import type { Quantisation, Weighted } from '../../graph/graph.js';
import { toRescale } from '../../graph/rescale.js';
import { momentsOf, normal, normalSample, type ActivationSample } from './activation-sample.js';

/** The standard deviation of every layer's real sums. A range that ends at 6 holds four of them. */
export const SUM_SPREAD = 1.5;

/** The share of that variance which comes from the biases. */
const BIAS_SHARE = 0.1;

export interface WeightRequest {
  outputChannels: number;
  weightsPerChannel: number;
  /** The share of the kernel's taps that fall on the input and not on padding. */
  coverage: number;
  input: Quantisation;
  inputSample: ActivationSample;
  output: Quantisation;
}

/** Four weights from each draw, since VGG-16 has 138 million of them. */
export function randomWeights(random: Random, count: number): Int8Array {
  const words = new Uint32Array(Math.ceil(count / 4));
  for (let index = 0; index < words.length; index++) words[index] = random.uint32();
  const weights = new Int8Array(words.buffer, 0, count);
  for (let index = 0; index < count; index++) {
    if (weights[index] === -128) weights[index] = 0;
  }
  return weights;
}

function sumAndSquares(weights: Int8Array): { sum: number; squares: number } {
  let sum = 0;
  let squares = 0;
  for (let index = 0; index < weights.length; index++) {
    sum += weights[index];
    squares += weights[index] * weights[index];
  }
  return { sum, squares };
}

/**
 * Random weights, with the bias and multiplier that a folded batch normalisation would give each channel.
 * `sums` stands for the layer's real outputs before any activation.
 */
export function seededWeights(
  random: Random,
  request: WeightRequest,
): { parameters: Weighted; sums: ActivationSample } {
  const { outputChannels, weightsPerChannel, coverage, input, output } = request;
  const { mean, channelVariance, pixelVariance } = momentsOf(request.inputSample);
  // A tap on padding misses the mean that the bias takes away, which spreads the pixels at the border.
  const tapPixelVariance = coverage * (pixelVariance + (1 - coverage) * mean ** 2);
  const tapVariance = coverage * channelVariance + tapPixelVariance;

  const parameters: Weighted = {
    weights: randomWeights(random, outputChannels * weightsPerChannel),
    weightZeroPoints: new Int8Array(outputChannels),
    bias: new Int32Array(outputChannels),
    multipliers: new Int32Array(outputChannels),
    shifts: new Int8Array(outputChannels),
    clamp: { min: -128, max: 127 },
  };
  for (let channel = 0; channel < outputChannels; channel++) {
    const start = channel * weightsPerChannel;
    const { sum, squares } = sumAndSquares(parameters.weights.subarray(start, start + weightsPerChannel));
    const accumulatorMean = (coverage * sum * mean) / input.scale;
    const accumulatorSpread = Math.sqrt((squares * tapVariance) / (1 - BIAS_SHARE)) / input.scale;
    const offset = Math.sqrt(BIAS_SHARE) * accumulatorSpread * normal(random);
    const { multiplier, shift } = toRescale(SUM_SPREAD / output.scale / accumulatorSpread);
    parameters.bias[channel] = Math.round(offset - accumulatorMean);
    parameters.multipliers[channel] = multiplier;
    parameters.shifts[channel] = shift;
  }

  const pixelShare = ((1 - BIAS_SHARE) * tapPixelVariance) / tapVariance;
  const sums = normalSample(
    random,
    SUM_SPREAD * Math.sqrt(1 - pixelShare),
    SUM_SPREAD * Math.sqrt(pixelShare),
  );
  return { parameters, sums };
}
