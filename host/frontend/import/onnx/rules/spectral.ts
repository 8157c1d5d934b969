/** The node by which a file carries kernels that were pruned as spectra. docs/dataflows.md defines it. */
import { sameShape } from '../../../../graph/shape.js';
import {
  BINS,
  columnOf,
  FFT_SIZE,
  LARGEST_SPECTRAL_KERNEL,
  mirrorOf,
  rowOf,
  SPECTRUM_COLUMNS,
  SPECTRUM_PLACES,
  whyNotSpectral,
  type SparseKernels,
} from '../../../../graph/spectral/bins.js';
import { UNLIMITED } from '../../../network/network.js';
import { refuseUnless, showShape } from '../../refusal.js';
import { floatFilters } from '../../values/filters.js';
import { rowMajor } from '../../values/strides.js';
import type { OnnxRule } from '../rule.js';
import { onFeatureMaps, readWindow, WINDOW_ATTRIBUTES } from './window.js';

const KERNEL_SHAPE = [FFT_SIZE, SPECTRUM_COLUMNS, 2];

export const spectralRules: Record<string, OnnxRule> = {
  'zynapse.SpectralConv': {
    support: `2-D, with kernels of up to ${LARGEST_SPECTRAL_KERNEL} a side given as spectra; only in a pipeline`,
    attributes: WINDOW_ATTRIBUTES,
    convert: (node, builder) =>
      onFeatureMaps(node, builder, (map) => {
        const given = node.constant(1);
        const [outputs] = given.shape;
        const input = builder.featureMap(map);
        const wanted = [outputs, input.channels, ...KERNEL_SHAPE];
        refuseUnless(
          sameShape(given.shape, wanted),
          `its spectra are ${showShape(given.shape)} and should be ${showShape(wanted)}`,
        );
        const kernel = node.list('kernel_shape');
        refuseUnless(kernel?.length === 2, 'it needs a kernel_shape of two axes');
        const { dilation, ...window } = readWindow(node, input, kernel);
        const size = builder.slide(map, window, dilation);
        const obstacle = whyNotSpectral(window);
        refuseUnless(obstacle === undefined, obstacle!);

        builder.reserve(given.values.length);
        const channels = { axis: 0, channels: outputs };
        const { weights: whole, bias } = floatFilters(
          given,
          rowMajor(given.shape),
          channels,
          node.optionalConstant(2),
        );
        refuseUnless(
          whole.every(Number.isFinite) && bias.every(Number.isFinite),
          'a weight or a bias is not a finite number',
        );
        const { weights, ...kernels } = sparseKernels(whole);
        const spectra = { kind: 'float', weights, bias } as const;
        return builder.layer(
          { op: 'spectralConv', ...window, ...kernels, spectra, limits: UNLIMITED },
          [map],
          [1, ...size, outputs],
        );
      }),
  },
};

/** A bin's weight together with its mirror image's, as an inverse real transform counts them. */
function foldedWeight(kernel: Float32Array, bin: number): number[] {
  const at = (place: number): Float32Array =>
    kernel.subarray(2 * (rowOf(place) * SPECTRUM_COLUMNS + columnOf(place)));
  const [real, imaginary] = at(bin);
  const mirror = mirrorOf(bin);
  if (mirror === bin) return [real, 0];
  if (mirror >= SPECTRUM_PLACES) return [2 * real, 2 * imaginary];
  return [real + at(mirror)[0], imaginary - at(mirror)[1]];
}

/** Keeps every weight that is not 0. A kernel with fewer of them than the fullest also keeps some zeros. */
function sparseKernels(whole: Float32Array): SparseKernels & { weights: Float32Array } {
  const length = 2 * SPECTRUM_PLACES;
  const count = whole.length / length;
  const kernelAt = (index: number): Float32Array => whole.subarray(index * length, (index + 1) * length);
  const usedBins = (kernel: Float32Array): number[] =>
    BINS.filter((bin) => foldedWeight(kernel, bin).some((part) => part !== 0));
  let kept = 1;
  for (let index = 0; index < count; index++) kept = Math.max(kept, usedBins(kernelAt(index)).length);

  const bins = new Uint8Array(count * kept);
  const weights = new Float32Array(2 * count * kept);
  for (let index = 0; index < count; index++) {
    const kernel = kernelAt(index);
    const chosen = [...new Set([...usedBins(kernel), ...BINS])].slice(0, kept).sort((a, b) => a - b);
    const parts = chosen.flatMap((bin) => foldedWeight(kernel, bin)).map((part) => part / FFT_SIZE ** 2);
    bins.set(chosen, index * kept);
    weights.set(parts, 2 * index * kept);
  }
  return { kept, bins, weights };
}
