/**
 * How the engine keeps a compressed tensor in DDR. A block is an aligned stretch of memory, as long as the longest
 * burst. Compressed, it has a mask of 16 bits for each of its words, and then the bytes whose bits are set.
 */
import type { Board } from '../../../hw-design/interface/boards.js';
import { WORD_BYTES } from '../../../hw-design/interface/engines.js';

const BURST_BEATS = 16;
const MASK_BITS_IN_BYTE = 8;

export function blockWords({ portBytes }: Board): number {
  return (BURST_BEATS * portBytes) / WORD_BYTES;
}

export function maskBytes(blockBytes: number): number {
  return blockBytes / MASK_BITS_IN_BYTE;
}

/** In whole words. Undefined unless that is shorter than the block. */
export function compressBlock(block: Int8Array, zero: number): Uint8Array | undefined {
  const packed = new Uint8Array(maskBytes(block.length) + block.length);
  let end = maskBytes(block.length);
  block.forEach((value, index) => {
    if (value === zero) return;
    packed[index >> 3] |= 1 << (index & 7);
    packed[end++] = value;
  });
  const bytes = Math.ceil(end / WORD_BYTES) * WORD_BYTES;
  return bytes < block.length ? packed.subarray(0, bytes) : undefined;
}

/** Masks that ask for more bytes than there are get zeros for them, where the engine gives anything. */
export function expandBlock(packed: Uint8Array, zero: number, blockBytes: number): Int8Array {
  const block = new Int8Array(blockBytes);
  let next = maskBytes(blockBytes);
  for (let index = 0; index < blockBytes; index++)
    block[index] = (packed[index >> 3] >> (index & 7)) & 1 ? (packed[next++] ?? zero) : zero;
  return block;
}
