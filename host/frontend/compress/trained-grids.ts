/**
 * Finds float layers that were trained to a few values, each filter with a scale of its own. With a grid, the
 * quantiser leaves their weights as they are, and the layer can then be packed with no loss.
 */
import { LARGEST_WEIGHT } from '../../graph/codebook.js';
import type { FloatFilters, Network, WeightGrid } from '../network/network.js';

/** A smaller layer can have few values by chance, and packing it saves next to nothing. */
export const FEWEST_WEIGHTS_TO_PACK = 256;
const SHORTEST_FILTER = 8;

const MOST_VALUES = 16;

/** Allows for two roundings to float16. */
const TOLERANCE = 2e-3;

/** A filter need not use its smallest step: its smallest weight may be up to this many. */
const MOST_STEPS_IN_SMALLEST = 8;

export function findTrainedGrids({ nodes }: Network): void {
  for (const layer of nodes) {
    if ((layer.op !== 'conv' && layer.op !== 'fc') || layer.filters.kind !== 'float') continue;
    const grid = layer.filters.grid ?? trainedGrid(layer.filters);
    if (grid) layer.filters.grid = grid;
  }
}

function trainedGrid({ weights, bias }: FloatFilters): WeightGrid | undefined {
  const length = weights.length / bias.length;
  if (weights.length < FEWEST_WEIGHTS_TO_PACK || length < SHORTEST_FILTER) return undefined;
  const filters: number[][] = [];
  for (let start = 0; start < weights.length; start += length) {
    const values = distinctValues(weights.subarray(start, start + length));
    if (!values) return undefined;
    filters.push(values);
  }
  // Values that are no multiples of a step, such as those of a trained codebook, are rounded as any others are.
  return gridFrom(filters, commonStep) ?? gridFrom(filters, (sizes) => Math.max(...sizes) / LARGEST_WEIGHT);
}

function distinctValues(filter: Float32Array): number[] | undefined {
  const values = new Set<number>();
  for (const weight of filter) {
    if (values.add(weight).size > MOST_VALUES || !Number.isFinite(weight)) return undefined;
  }
  return [...values];
}

/** The largest step of which all sizes are multiples. NaN if there is none. */
function commonStep(sizes: number[]): number {
  const smallest = Math.min(...sizes);
  for (let steps = 1; steps <= MOST_STEPS_IN_SMALLEST; steps++) {
    const multiples = sizes.map((size) => (size * steps) / smallest);
    const isWhole = (multiple: number): boolean =>
      Math.abs(multiple - Math.round(multiple)) <= TOLERANCE * multiple;
    if (multiples.every(isWhole)) return Math.max(...sizes) / Math.round(Math.max(...multiples));
  }
  return NaN;
}

/** Undefined unless the steps give the whole layer few enough values. */
function gridFrom(filters: number[][], stepOf: (sizes: number[]) => number): WeightGrid | undefined {
  const steps = filters.map((values) => {
    const sizes = values.filter((value) => value !== 0).map(Math.abs);
    return sizes.length > 0 ? stepOf(sizes) : 0;
  });
  const multiples = new Set(
    filters.flatMap((values, filter) =>
      values.map((value) => (value === 0 ? 0 : Math.round(value / steps[filter]))),
    ),
  );
  if (multiples.size > MOST_VALUES) return undefined;
  const largest = Math.max(...[...multiples].map(Math.abs));
  if (!(largest >= 1 && largest <= LARGEST_WEIGHT)) return undefined;

  // Large stored values give the bias fine steps. A filter of zeros needs a scale for its bias alone.
  const stretch = Math.floor(LARGEST_WEIGHT / largest);
  const anyStep = steps.find((step) => step > 0)!;
  const scales = Float32Array.from(steps, (step) => (step || anyStep) / stretch);
  return scales.includes(0) ? undefined : { scales, zeroPoints: new Int8Array(filters.length) };
}
