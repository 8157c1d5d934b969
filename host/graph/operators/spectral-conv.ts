import { checkChannelRescales, checkClamp, checkWindow, demand, isWithin } from '../demands.js';
import type { ChannelRescales, Clamp, NodeBase, Window } from '../graph.js';
import { clampTo, FULL_RANGE } from '../quantisation.js';
import { rescaleTiesUp } from '../reference/rounding.js';
import { weightedWithScales } from '../reference/weighted.js';
import { elementCount, mapShape } from '../shape.js';
import { BINS, FFT_SIZE, tileOf, whyNotSpectral, type SparseKernels } from '../spectral/bins.js';
import { overlapAdd, type Arithmetic } from '../spectral/overlap-add.js';
import { INT8, type Ends, type Operator, type Values } from './operator.js';
import { looksAcrossSteps } from './traits.js';

/**
 * A convolution by overlap-and-add, on 8 x 8 transforms in fixed point. A pruned kernel wraps around within a
 * transform, so no plain convolution equals it, and the tiles from the input's top left are part of its meaning.
 */
export interface SpectralConvNode extends NodeBase, Window, SparseKernels, ChannelRescales {
  op: 'spectralConv';
  /** The real and the imaginary part for each of `bins`. */
  spectra: Int16Array;
  /** Each part of each product is divided by 2^productShift and rounded, which keeps all sums within 32 bits. */
  productShift: number;
  bias: Int32Array;
  clamp: Clamp;
}

/** An input is shifted up by this much before its transform, whose results then just fit `SPECTRUM_BITS`. */
export const SPECTRUM_FRACTION_BITS = 5;
export const SPECTRUM_BITS = 20;

/** 1 / sqrt(2), for the 18-bit port of a DSP slice. */
const ROOT_HALF = { multiplier: 92_682, shift: 17 };

const LONGEST_PRODUCT_SHIFT = 36;

/** For a sum with its bias. The rest of 32 bits is room for what rounding adds. */
const LARGEST_SUM = 1.75 * 2 ** 30;

export const SPECTRAL_CONV: Operator<SpectralConvNode> = {
  inputCount: 1,
  types: { inputs: INT8, output: INT8 },
  quantisation: 'free',
  hasNoiseModel: false,
  check: checkSpectralConv,
  run: runSpectralConv,
  whyNotInSteps: looksAcrossSteps,
  withScales: weightedWithScales,
};

/** What no sum of one output channel's products can exceed, by Parseval's theorem and Cauchy's inequality. */
export function reachOf(layer: Window & SparseKernels, filter: Int16Array | Float64Array): number {
  const tile = tileOf(layer);
  const overlaps = elementCount(tile.map((side) => Math.ceil(FFT_SIZE / side)));
  const largestInput = (FULL_RANGE.max - FULL_RANGE.min) * 2 ** SPECTRUM_FRACTION_BITS;
  let norms = 0;
  for (let first = 0; first < filter.length; first += 2 * layer.kept)
    norms += Math.hypot(...filter.subarray(first, first + 2 * layer.kept));
  return overlaps * FFT_SIZE * Math.sqrt(elementCount(tile)) * largestInput * norms;
}

function checkSpectralConv(node: SpectralConvNode, { inputs: [input], output }: Ends): void {
  const { kept, bins, spectra, bias, productShift } = node;
  const [inputs, outputs] = [input, output].map(({ shape }) => mapShape(shape).channels);
  checkClamp(node, output);
  checkWindow(node, [1, 1], input, output, outputs);
  checkChannelRescales(node, outputs);
  const obstacle = whyNotSpectral(node);
  demand(obstacle === undefined, obstacle!);
  demand(isWithin(kept, 1, BINS.length), `it keeps ${kept} bins of ${BINS.length}`);
  demand(
    bins.length === outputs * inputs * kept && spectra.length === 2 * bins.length && bias.length === outputs,
    `its bins, spectra or bias do not fit ${outputs} x ${inputs} kernels of ${kept} bins`,
  );
  const known = new Set(BINS);
  demand(
    bins.every((bin, index) => known.has(bin) && (index % kept === 0 || bin > bins[index - 1])),
    'the bins of a kernel are unknown or out of order',
  );
  demand(isWithin(productShift, 1, LONGEST_PRODUCT_SHIFT), `its products are shifted by ${productShift}`);
  const length = spectra.length / outputs;
  bias.forEach((offset, channel) => {
    const reach = reachOf(node, spectra.subarray(channel * length, (channel + 1) * length));
    demand(
      reach / 2 ** productShift + Math.abs(offset) <= LARGEST_SUM,
      `the sums of its channel ${channel} can exceed 32 bits`,
    );
  });
}

/** Doubles hold every value exactly. Ties go upward. */
function fixedPoint(productShift: number): Arithmetic {
  const [rootHalf, unit] = [ROOT_HALF.multiplier / 2 ** ROOT_HALF.shift, 2 ** -productShift];
  return {
    overRootTwo: (value) => Math.floor(value * rootHalf + 0.5),
    product: (value) => Math.floor(value * unit + 0.5),
  };
}

function runSpectralConv(node: SpectralConvNode, [input]: Values[], output: Values, ends: Ends): void {
  const [from, to] = [ends.inputs[0], ends.output];
  const values = new Int32Array(input).map((value) => (value - from.zeroPoint) << SPECTRUM_FRACTION_BITS);
  const maps = [mapShape(from.shape), mapShape(to.shape)];
  overlapAdd(node, values, maps, fixedPoint(node.productShift)).forEach((sum, index) => {
    const channel = index % node.bias.length;
    const rescaled = rescaleTiesUp(sum + node.bias[channel], node.multipliers[channel], node.shifts[channel]);
    output[index] = clampTo(rescaled + to.zeroPoint, node.clamp);
  });
}
