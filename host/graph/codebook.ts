/** Weights that take only a few values are stored as indices into a list of those. */
import type { Weighted } from './graph.js';

export const PACKED_BITS = [4, 2, 1] as const;

/** The DSP cascades are exact only for weights up to this size, and so no codebook has a larger one. */
export const LARGEST_WEIGHT = 127;

const LARGEST_DIFFERENCE = 255;

const LARGEST_CODEBOOK = 2 ** PACKED_BITS[0];

type Weights = Pick<Weighted, 'weights' | 'weightZeroPoints'>;

/** A node's arrays never change, and its copies share them, so one scan serves every pass of a compile. */
const scanned = new WeakMap<Int8Array, { zeroPoints: Int8Array; values: readonly number[] | undefined }>();

/** The distinct values of weight - zeroPoint, in rising order. Undefined if there are over `most`, or over 16. */
export function codebookOf(node: Weights, most: number): number[] | undefined {
  let known = scanned.get(node.weights);
  if (known?.zeroPoints !== node.weightZeroPoints) {
    known = { zeroPoints: node.weightZeroPoints, values: distinctValues(node) };
    scanned.set(node.weights, known);
  }
  return known.values && known.values.length <= most ? [...known.values] : undefined;
}

function distinctValues({ weights, weightZeroPoints }: Weights): number[] | undefined {
  const isUsed = new Uint8Array(2 * LARGEST_DIFFERENCE + 1);
  const perOutput = weights.length / weightZeroPoints.length;
  const values: number[] = [];
  for (let output = 0; output < weightZeroPoints.length && values.length <= LARGEST_CODEBOOK; output++) {
    const zeroPoint = weightZeroPoints[output];
    for (let index = output * perOutput, end = index + perOutput; index < end; index++) {
      const value = weights[index] - zeroPoint;
      if (isUsed[value + LARGEST_DIFFERENCE]) continue;
      isUsed[value + LARGEST_DIFFERENCE] = 1;
      values.push(value);
    }
  }
  const fits =
    values.length <= LARGEST_CODEBOOK && values.every((value) => Math.abs(value) <= LARGEST_WEIGHT);
  return fits ? values.sort((a, b) => a - b) : undefined;
}
