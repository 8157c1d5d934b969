import type { Random } from '../../base/random.js';

/** Most of memory is clean, and comparing it in large pieces is quick. */
const BLOCK_BYTES = 4096;

interface Moves {
  evict(start: number, bytes: number): void;
  refill(start: number, bytes: number): void;
}

/** What a cache may do unasked: write a dirty line back, or drop a clean one and fetch it again. */
export class RestlessCache {
  /** Each line as it last went to or came from DDR. One that differs from this is dirty. */
  private readonly whenClean: Buffer;

  constructor(
    private readonly cached: Uint8Array,
    private readonly lineBytes: number,
    private readonly random: Random,
    private readonly moves: Moves,
  ) {
    this.whenClean = Buffer.alloc(cached.length);
  }

  /** `lines` is a view of the cached bytes. */
  markClean(lines: Uint8Array): void {
    this.whenClean.set(lines, lines.byteOffset);
  }

  /** Moves about half of all lines. */
  stir(): void {
    for (let block = 0; block < this.cached.length; block += BLOCK_BYTES) {
      const pieceBytes = this.isDirty(block, BLOCK_BYTES) ? this.lineBytes : BLOCK_BYTES;
      for (let start = block; start < block + BLOCK_BYTES; start += pieceBytes) {
        if (this.random.chance(0.5)) continue;
        if (this.isDirty(start, pieceBytes)) this.moves.evict(start, pieceBytes);
        else this.moves.refill(start, pieceBytes);
      }
    }
  }

  private isDirty(start: number, bytes: number): boolean {
    return this.whenClean.compare(this.cached, start, start + bytes, start, start + bytes) !== 0;
  }
}
