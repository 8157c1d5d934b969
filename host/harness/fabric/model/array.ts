import { WORD_BYTES } from '../../../../hw-design/interface/engines.js';
import { loadKernels } from '../../../base/kernels/load.js';
import type { Compute } from '../../../package/fabric/descriptor.js';

/** More than the largest activation buffer, which bounds the taps of a pooling window. */
const TAP_BYTES = 4 * 1024 * 1024;

interface Kernel {
  addDenseProducts(
    sums: number,
    taps: number,
    words: number,
    mask: number,
    offset: number,
    weights: number,
    rowPitch: number,
  ): void;
  countEqual(taps: number, words: number, value: number): number;
  addDepthwiseProducts(
    sums: number,
    taps: number,
    count: number,
    mask: number,
    weights: number,
    weightPitch: number,
  ): void;
}

/** Where one output plane's first step lies among the weights, and the bytes from one dense step to the next. */
export interface PlaneWeights {
  weightsAt: number;
  rowPitch: number;
}

/** The multipliers and the weight buffer, which lives in their WASM memory. */
export class MacArray {
  readonly weights: Int8Array;
  /** The activations of one sum, in the order of its steps. */
  readonly taps: Int8Array;
  /** One pixel's 16 sums. */
  readonly sums: Int32Array;
  private readonly ones: Int8Array;
  private readonly kernel: Kernel;

  constructor(weightBytes: number) {
    const sumBytes = WORD_BYTES * Int32Array.BYTES_PER_ELEMENT;
    const { kernels, memory } = loadKernels<Kernel>(weightBytes + TAP_BYTES + WORD_BYTES + sumBytes);
    this.kernel = kernels;
    this.weights = new Int8Array(memory.buffer, 0, weightBytes);
    this.taps = new Int8Array(memory.buffer, weightBytes, TAP_BYTES);
    this.ones = new Int8Array(memory.buffer, weightBytes + TAP_BYTES, WORD_BYTES).fill(1);
    this.sums = new Int32Array(memory.buffer, weightBytes + TAP_BYTES + WORD_BYTES, WORD_BYTES);
  }

  /** How many activations among the first `words` words of taps have this value. */
  countTaps(words: number, value: number): number {
    return this.kernel.countEqual(this.taps.byteOffset, words, value);
  }

  /** Adds `words` words of taps from `firstWord` on, times the weights of a plane, to the sums. */
  multiply(
    tile: Compute,
    firstWord: number,
    words: number,
    { weightsAt, rowPitch }: PlaneWeights,
    areUnsigned: boolean,
  ): void {
    const sums = this.sums.byteOffset;
    const taps = this.taps.byteOffset + firstWord * WORD_BYTES;
    const mask = areUnsigned ? 0xff : -1;
    if (!tile.depthwise)
      this.kernel.addDenseProducts(sums, taps, words, mask, tile.centre * tile.padValue, weightsAt, rowPitch);
    else if (tile.unitWeights)
      this.kernel.addDepthwiseProducts(sums, taps, words, mask, this.ones.byteOffset, 0);
    else
      this.kernel.addDepthwiseProducts(
        sums,
        taps,
        words,
        mask,
        weightsAt,
        (tile.pairTaps ? 1 : 2) * WORD_BYTES,
      );
  }
}
