/** The least and the greatest of some values. */
import type { Extent, Preprocessing } from '../../graph/graph.js';
import { normalisePixel } from '../../graph/ports.js';

export const NO_VALUES: Readonly<Extent> = { min: Infinity, max: -Infinity };

export const WHITE = 255;

export function extentOf(values: ArrayLike<number>): Extent {
  let { min, max } = NO_VALUES;
  for (let index = 0; index < values.length; index++) {
    const value = values[index];
    if (value < min) min = value;
    if (value > max) max = value;
  }
  return { min, max };
}

export function joined(extents: Extent[]): Extent {
  return extents.reduce((a, b) => ({ min: Math.min(a.min, b.min), max: Math.max(a.max, b.max) }), NO_VALUES);
}

export function spanOf({ min, max }: Extent): number {
  return max - min;
}

/** With a share of its span added at each end. */
export function widened(extent: Extent, share: number): Extent {
  const margin = share * spanOf(extent);
  return { min: extent.min - margin, max: extent.max + margin };
}

export function holds(outer: Extent, inner: Extent): boolean {
  return outer.min <= inner.min && inner.max <= outer.max;
}

/** What pixels from black to white become, over all channels. */
export function pixelExtent(preprocessing: Preprocessing): Extent {
  const channels = Math.max(preprocessing.mean.length, preprocessing.std.length);
  const ends = Array.from({ length: channels }, (_, channel) =>
    [0, WHITE].map((pixel) => normalisePixel(pixel, channel, preprocessing)),
  );
  return extentOf(ends.flat());
}

export function median(values: ArrayLike<number>): number {
  return Float64Array.from(values).sort()[values.length >> 1];
}

/** Without separators, and with enough digits that a code such as -9999 can be searched for. */
export function showValue(value: number): string {
  if (Math.abs(value) >= 1e9) return value.toExponential(2);
  return String(Math.abs(value) >= 1000 ? Number(value.toFixed(1)) : Number(value.toPrecision(4)));
}

export function showExtent({ min, max }: Extent): string {
  return `${showValue(min)} to ${showValue(max)}`;
}
