import { WORD_BYTES } from '../../../../hw-design/interface/engines.js';
import { BUFFER_ADDRESS_MASK, type Compute } from '../../../package/fabric/descriptor.js';

/** An output pixel, as offsets from the tile's first. The same as the RTL's `pixel_t`. */
export interface Pixel {
  x: number;
  y: number;
  row: number;
  result: number;
}

/** Words that a step takes among the gathered taps. Three are followed by zeros, as their weights are. */
export function tapWordsOf(tile: Compute): number {
  return tile.thirdTap ? 4 : 1 + tile.pairTaps;
}

/** Collects the activations that a lane reads, as zyn_lane_reader.sv does. */
export class TapReader {
  private readonly sourceWords: Int32Array;
  private readonly tapWords: Int32Array;
  private written = 0;
  private padValue = 0;

  constructor(
    private readonly source: Int8Array,
    private readonly taps: Int8Array,
    private readonly banks: number,
  ) {
    this.sourceWords = new Int32Array(source.buffer, source.byteOffset, source.length / 4);
    this.tapWords = new Int32Array(taps.buffer, taps.byteOffset, taps.length / 4);
  }

  /** All steps of all sums of `pixel`, whose group starts with `leader`. A sum's high bytes come before its low. */
  gather(tile: Compute, pixel: Pixel, leader: Pixel, planeOffset: number): void {
    this.written = 0;
    for (let poolRow = 0; poolRow < tile.poolRows; poolRow++) {
      const y = tile.startY + poolRow * tile.poolY;
      const row = tile.inputAddress + planeOffset + poolRow * tile.poolYWords;
      for (let poolColumn = 0; poolColumn < tile.poolColumns; poolColumn++) {
        const x = tile.startX + poolColumn * tile.poolX;
        this.padValue = tile.padValue;
        if (tile.wideInput) {
          this.gatherSum(tile, pixel, leader, x, y, row + (tile.inputPlanePitch >> 1));
          this.padValue = 0;
        }
        this.gatherSum(tile, pixel, leader, x, y, row);
      }
    }
  }

  private gatherSum(
    tile: Compute,
    pixel: Pixel,
    leader: Pixel,
    left: number,
    top: number,
    topRow: number,
  ): void {
    for (let pass = 0; pass < tile.passes + tile.extraPasses; pass++) {
      for (let plane = 0; plane < tile.inputPlanes; plane++) {
        this.gatherKernel(tile, pixel, leader, left, top, topRow + plane * tile.inputPlanePitch);
      }
    }
  }

  private gatherKernel(
    tile: Compute,
    pixel: Pixel,
    leader: Pixel,
    left: number,
    top: number,
    topRow: number,
  ): void {
    for (let kernelRow = 0; kernelRow < tile.kernelRows; kernelRow++) {
      const y = pixel.y + top + kernelRow * tile.tapY;
      const rowBytes = y >= 0 && y < tile.inputRows ? tile.inputRowBytes : 0;
      const row = topRow + kernelRow * tile.tapYWords;
      for (let column = 0; column < tile.kernelColumns; column++) {
        const x = left + column * tile.tapX;
        const window = row + leader.row + ((leader.x + x) >> 4);
        this.append(pixel.x + x, rowBytes, row + pixel.row, window);
        if (tile.pairTaps) this.append(pixel.x + x + WORD_BYTES, rowBytes, row + pixel.row, window);
        if (tile.thirdTap) {
          this.append(pixel.x + x + 2 * WORD_BYTES, rowBytes, row + pixel.row, window);
          this.taps.fill(0, this.written, (this.written += WORD_BYTES));
        }
      }
    }
  }

  private append(x: number, rowBytes: number, row: number, window: number): void {
    const at = this.written;
    this.written += WORD_BYTES;
    if (x >= 0 && x + WORD_BYTES <= rowBytes && (x & 15) === 0) {
      const from = this.throughWindow(row + (x >> 4), window) * 4;
      for (let part = 0; part < 4; part++) this.tapWords[(at >> 2) + part] = this.sourceWords[from + part];
      return;
    }
    for (let index = 0, byte = x; index < WORD_BYTES; index++, byte++) {
      const isReal = byte >= 0 && byte < rowBytes;
      this.taps[at + index] = isReal
        ? this.source[this.throughWindow(row + (byte >> 4), window) * WORD_BYTES + (byte & 15)]
        : this.padValue;
    }
  }

  /** A word outside the window reads as the one that shares its bank, just as in the RTL. */
  private throughWindow(word: number, window: number): number {
    return (window + ((word - window) & (this.banks - 1))) & BUFFER_ADDRESS_MASK;
  }
}
