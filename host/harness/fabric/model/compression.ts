import { COMPRESSED_BLOCKS, WORD_BYTES } from '../../../../hw-design/interface/engines.js';
import { compressBlock, expandBlock } from '../../../package/fabric/compressed-blocks.js';

/** Reaches memory as one burst does. */
export type Burst = (address: number, words: number) => Uint8Array;

/** The compressor, the decompressors and the lengths of blocks that they share, as hw-design/rtl/compression has them. */
export class Compression {
  /** In words, or 0 for a block that is not compressed. */
  private readonly lengths = new Uint8Array(COMPRESSED_BLOCKS);
  private readonly blockBytes: number;

  constructor(blockWords: number) {
    this.blockBytes = blockWords * WORD_BYTES;
  }

  store(address: number, onChip: Int8Array, zero: number, burst: Burst): void {
    for (const { at, bytes, entry } of this.piecesOf(address, onChip)) {
      const packed = bytes.length === this.blockBytes ? compressBlock(bytes, zero) : undefined;
      this.lengths[entry] = packed ? packed.length / WORD_BYTES : 0;
      burst(at, (packed ?? bytes).length / WORD_BYTES).set(packed ?? bytes);
    }
  }

  load(address: number, onChip: Int8Array, zero: number, burst: Burst): void {
    for (const { at, bytes, entry } of this.piecesOf(address, onChip)) {
      const inBlock = at % this.blockBytes;
      if (this.lengths[entry] === 0) {
        bytes.set(burst(at, bytes.length / WORD_BYTES));
        continue;
      }
      const block = expandBlock(burst(at - inBlock, this.lengths[entry]), zero, this.blockBytes);
      bytes.set(block.subarray(inBlock, inBlock + bytes.length));
    }
  }

  /** A run, cut where it passes from one block to the next. */
  private *piecesOf(
    address: number,
    run: Int8Array,
  ): Generator<{ at: number; bytes: Int8Array; entry: number }> {
    for (let done = 0; done < run.length;) {
      const at = address - (address % WORD_BYTES) + done;
      const bytes = run.subarray(done, done + this.blockBytes - (at % this.blockBytes));
      yield { at, bytes, entry: Math.floor(at / this.blockBytes) % COMPRESSED_BLOCKS };
      done += bytes.length;
    }
  }
}
