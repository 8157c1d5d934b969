/** An input whose features have unlike units, such as pascals beside degrees, has to be judged feature by feature. */
import { axisShape, elementCount } from '../../graph/shape.js';
import { extentOf, median } from './extent.js';

/** A longer axis is a time or a frequency, and a larger input is a picture. */
const MOST_FEATURES = 64;
const LARGEST_INPUT = 1 << 16;

/** Features whose typical sizes differ by this factor are taken to have unlike units. */
const UNLIKE_SIZES = 8;

/** The values of a sample at each position of one axis. */
export function splitFeatures(sample: ArrayLike<number>, shape: number[], axis: number): Float32Array[] {
  const { outer, inner } = axisShape(shape, axis);
  return Array.from({ length: shape[axis] }, (_, feature) => {
    const values = new Float32Array(outer * inner);
    for (let row = 0; row < outer; row++) {
      const start = (row * shape[axis] + feature) * inner;
      for (let index = 0; index < inner; index++) values[row * inner + index] = sample[start + index];
    }
    return values;
  });
}

export interface Features {
  axis: number;
  /** [feature][sample] */
  values: Float32Array[][];
}

function peakOf(values: Float32Array): number {
  const { min, max } = extentOf(values);
  return Math.max(-min, max);
}

function contrastOf({ values }: Features): number {
  const sizes = values.map((samples) => median(samples.map(peakOf))).filter((size) => size > 0);
  return sizes.length === 0 ? 1 : Math.max(...sizes) / Math.min(...sizes);
}

/** Along the axis where their sizes differ most. Undefined if they are alike along all. */
export function unlikeFeatures(samples: Float32Array[], shape: number[]): Features | undefined {
  if (elementCount(shape) > LARGEST_INPUT) return undefined;
  let found: Features | undefined;
  let greatest = UNLIKE_SIZES;
  for (const [axis, size] of shape.entries()) {
    if (size === 1 || size > MOST_FEATURES) continue;
    const split = samples.map((sample) => splitFeatures(sample, shape, axis));
    const features = { axis, values: split[0].map((_, feature) => split.map((sample) => sample[feature])) };
    const contrast = contrastOf(features);
    if (contrast > greatest) [found, greatest] = [features, contrast];
  }
  return found;
}
