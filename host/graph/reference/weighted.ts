/** What convolution and FC share: each output is a filter times a patch of the input. */
import { codebookOf, PACKED_BITS } from '../codebook.js';
import { checkChannelRescales, demand } from '../demands.js';
import type { Rescale, Weighted } from '../graph.js';
import type { ScaleChange } from '../operators/operator.js';
import { changedChannelRescales, changedClamp, inputGrowth } from '../operators/traits.js';
import { clampTo } from '../quantisation.js';
import { negativeRescaleOf } from '../rescale.js';
import { rescaleTiesUp } from './rounding.js';

/** From the sum of patch * stored weight to the stored output. The sum wraps as int32. */
export function finishSum(
  node: Weighted,
  channel: number,
  products: number,
  patchSum: number,
  outputZeroPoint: number,
): number {
  const sum = (node.bias[channel] + products - Math.imul(node.weightZeroPoints[channel], patchSum)) | 0;
  const rescaled =
    sum < 0 && node.slopes
      ? rescaleNegativeSum(node, node.slopes, channel, sum)
      : rescaleTiesUp(sum, node.multipliers[channel], node.shifts[channel]);
  return clampTo(rescaled + outputZeroPoint, node.clamp);
}

const negativeRescales = new WeakMap<Weighted, Rescale[]>();

function rescaleNegativeSum(node: Weighted, slopes: Float32Array, channel: number, sum: number): number {
  if (!negativeRescales.has(node))
    negativeRescales.set(
      node,
      Array.from(slopes, (_, each) => negativeRescaleOf(node, slopes, each)),
    );
  const { multiplier, shift } = negativeRescales.get(node)![channel];
  return rescaleTiesUp(slopes[channel] < 0 ? -sum : sum, multiplier, shift);
}

/**
 * Fills `sums` with the patch times each filter from `firstFilter` on. Nearly all of the interpreter's
 * time is spent here, so four filters share each read of the patch.
 */
export function sumProducts(
  patch: Int32Array,
  weights: Int8Array,
  firstFilter: number,
  sums: Int32Array,
): void {
  const length = patch.length | 0;
  let filter = 0;
  for (; filter + 4 <= sums.length; filter += 4) {
    const start0 = Math.imul(firstFilter + filter, length);
    const start1 = (start0 + length) | 0;
    const start2 = (start1 + length) | 0;
    const start3 = (start2 + length) | 0;
    let sum0 = 0;
    let sum1 = 0;
    let sum2 = 0;
    let sum3 = 0;
    for (let index = 0; index < length; index++) {
      const value = patch[index];
      sum0 = (sum0 + Math.imul(value, weights[(start0 + index) | 0])) | 0;
      sum1 = (sum1 + Math.imul(value, weights[(start1 + index) | 0])) | 0;
      sum2 = (sum2 + Math.imul(value, weights[(start2 + index) | 0])) | 0;
      sum3 = (sum3 + Math.imul(value, weights[(start3 + index) | 0])) | 0;
    }
    sums[filter] = sum0;
    sums[filter + 1] = sum1;
    sums[filter + 2] = sum2;
    sums[filter + 3] = sum3;
  }
  for (; filter < sums.length; filter++) {
    const start = (firstFilter + filter) * length;
    let sum = 0;
    for (let index = 0; index < length; index++)
      sum = (sum + Math.imul(patch[index], weights[start + index])) | 0;
    sums[filter] = sum;
  }
}

export function checkWeighted(node: Weighted, channels: number, weightsPerChannel: number): void {
  const expected = channels * weightsPerChannel;
  demand(node.weights.length === expected, `it has ${node.weights.length} weights and needs ${expected}`);
  for (const field of ['weightZeroPoints', 'bias'] as const) {
    const { length } = node[field];
    demand(length === channels, `its ${field} has ${length} entries for ${channels} output channels`);
  }
  checkChannelRescales(node, channels);
  const { weightBits, slopes } = node;
  demand(
    slopes === undefined || ('kernel' in node && slopes.length === channels && slopes.every(Number.isFinite)),
    'only a convolution has slopes, and then a finite one for each channel',
  );
  demand(
    weightBits === undefined ||
      (PACKED_BITS.includes(weightBits) && codebookOf(node, 2 ** weightBits) !== undefined),
    `its weights do not fit ${weightBits} bits`,
  );
}

export function weightedWithScales<Kind extends Omit<Weighted, 'weights' | 'weightZeroPoints'>>(
  node: Kind,
  change: ScaleChange,
): Kind {
  return {
    ...node,
    bias: node.bias.map((value) => Math.round(value / inputGrowth(change))),
    ...changedChannelRescales(node, change),
    clamp: changedClamp(node.clamp, change),
  };
}
