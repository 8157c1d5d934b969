/** Makes spectral nodes: from real spectra, and from plain convolutions. */
import type { Pair, Window } from '../graph.js';
import type { ConvNode } from '../operators/conv.js';
import { reachOf, SPECTRUM_FRACTION_BITS, type SpectralConvNode } from '../operators/spectral-conv.js';
import { WIDE_RANGE } from '../quantisation.js';
import { channelRescales, factorOf, rescaleOf, toRescale } from '../rescale.js';
import { elementCount } from '../shape.js';
import { BINS, FFT_SIZE, mirrorOf } from './bins.js';
import { spectrumOf, UNROUNDED } from './overlap-add.js';

const LARGEST_REACH = 2 ** 30;
const LARGEST_BIAS = 2 ** 29;

type Outline = Omit<SpectralConvNode, 'op' | 'spectra' | 'productShift' | 'bias' | 'multipliers' | 'shifts'>;

/** `spectra` are in steps of the output for each step of the input, and `bias` is in steps of the output. */
export function spectralNode(outline: Outline, spectra: Float64Array, bias: Float64Array): SpectralConvNode {
  const length = spectra.length / bias.length;
  const filters = Array.from(bias, (_, channel) =>
    spectra.subarray(channel * length, (channel + 1) * length),
  );
  const fullScales = filters.map(
    (filter) => WIDE_RANGE.max / (filter.reduce((most, part) => Math.max(most, Math.abs(part)), 0) || 1),
  );
  const reach = filters.reduce(
    (most, filter, channel) => Math.max(most, fullScales[channel] * reachOf(outline, filter)),
    0,
  );
  const productShift = Math.max(1, Math.ceil(Math.log2(reach / LARGEST_REACH)));
  const sumsPerWeight = 2 ** (SPECTRUM_FRACTION_BITS - productShift);
  // How much of a sum makes one step of the output. Where the weights are next to nothing, the bias limits that.
  const steps = fullScales.map((scale, channel) =>
    Math.min(scale * sumsPerWeight, LARGEST_BIAS / Math.max(1, Math.abs(bias[channel]))),
  );
  return {
    op: 'spectralConv',
    ...outline,
    spectra: new Int16Array(
      spectra.map((part, index) => Math.round((part * steps[Math.floor(index / length)]) / sumsPerWeight)),
    ),
    productShift,
    bias: Int32Array.from(bias, (offset, channel) => Math.round(offset * steps[channel])),
    ...channelRescales(steps.map((step) => toRescale(1 / step))),
  };
}

/** With the gaps of any dilation as part of its kernel. */
export function spannedWindow({ kernel, dilation, stride, padding }: ConvNode): Window {
  return { kernel: kernel.map((side, axis) => (side - 1) * dilation[axis] + 1) as Pair, stride, padding };
}

/** The same convolution with all of its bins. It has one group, and its spanned window passes `whyNotSpectral`. */
export function unprunedNode(node: ConvNode): SpectralConvNode {
  const { name, inputs, output, clamp, kernel, dilation, weights, weightZeroPoints } = node;
  const window = spannedWindow(node);
  const kernels = weights.length / elementCount(kernel);
  const channels = kernels / node.bias.length;
  const factors = Array.from(node.bias, (_, channel) => factorOf(rescaleOf(node, channel)));
  const spectra = new Float64Array(2 * kernels * BINS.length);
  const bins = new Uint8Array(kernels * BINS.length);
  const shares = BINS.map((bin) => (mirrorOf(bin) === bin ? 1 : 2) / FFT_SIZE ** 2);
  let plane: ReturnType<typeof spectrumOf> | undefined;
  for (let index = 0; index < kernels; index++) {
    const filter = Math.floor(index / channels);
    // A layer correlates, and a product of spectra convolves, so the kernel is flipped.
    const weightAt = (down: number, across: number): number => {
      if (down % dilation[0] !== 0 || across % dilation[1] !== 0) return 0;
      const tap = elementCount(kernel) - 1 - ((down / dilation[0]) * kernel[1] + across / dilation[1]);
      return (
        weights[(filter * elementCount(kernel) + tap) * channels + (index % channels)] -
        weightZeroPoints[filter]
      );
    };
    const { real, imaginary } = (plane = spectrumOf(window.kernel, weightAt, UNROUNDED, plane));
    bins.set(BINS, index * BINS.length);
    BINS.forEach((bin, position) => {
      const place = 2 * (index * BINS.length + position);
      spectra[place] = real[bin] * shares[position] * factors[filter];
      spectra[place + 1] = imaginary[bin] * shares[position] * factors[filter];
    });
  }
  const bias = Float64Array.from(node.bias, (offset, channel) => offset * factors[channel]);
  return spectralNode({ name, inputs, output, ...window, kept: BINS.length, bins, clamp }, spectra, bias);
}
