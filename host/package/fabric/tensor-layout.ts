import { WORD_BYTES } from '../../../hw-design/interface/engines.js';
import type { MapShape } from '../../graph/shape.js';

/**
 * How the fabric holds a tensor, in memory and on chip.
 *
 * - `planes`: [plane][row][column][16 channels]. Channels past the last hold anything.
 * - `rows`: [row][column][channel], each row padded to whole words. Only for inputs with few channels.
 * - `wide`: as `planes`, for 16-bit values: each pixel has a word of low bytes and a word of high bytes.
 */
export type FabricLayout = 'planes' | 'rows' | 'wide';

export const WIDE_WORDS = 2;

export function wordsFor(bytes: number): number {
  return Math.ceil(bytes / WORD_BYTES);
}

export function planeCount(shape: MapShape, layout: FabricLayout): number {
  return layout === 'rows' ? 1 : wordsFor(shape.channels);
}

/** Bytes from one pixel to the next in a row. */
export function pixelBytes(shape: MapShape, layout: FabricLayout): number {
  if (layout === 'rows') return shape.channels;
  return layout === 'wide' ? WIDE_WORDS * WORD_BYTES : WORD_BYTES;
}

export function rowWords(shape: MapShape, layout: FabricLayout): number {
  return wordsFor(shape.width * pixelBytes(shape, layout));
}

export function layoutBytes(shape: MapShape, layout: FabricLayout): number {
  return planeCount(shape, layout) * shape.height * rowWords(shape, layout) * WORD_BYTES;
}
