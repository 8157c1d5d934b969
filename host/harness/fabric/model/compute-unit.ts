import {
  activationBanks,
  HELD_PLANES,
  WORD_BYTES,
  type Engine,
} from '../../../../hw-design/interface/engines.js';
import { hasOption } from '../../../../hw-design/interface/options.js';
import {
  BUFFER_ADDRESS_MASK,
  stepsOf,
  type Compute,
  type ComputeCommand,
} from '../../../package/fabric/descriptor.js';
import { WIDE_WORDS } from '../../../package/fabric/tensor-layout.js';
import type { PlaneWeights } from './array.js';
import type { Buffers } from './buffers.js';
import { OutputStage, type PlaneParameters } from './output-stage.js';
import { placePlanes, weightsFit } from './plane-weights.js';
import { skippedSteps } from './skipping.js';
import { TapReader, tapWordsOf, type Pixel } from './tap-reader.js';

interface Plane extends PlaneWeights {
  index: number;
  parameters?: PlaneParameters;
}

function nextPixel(tile: Compute, { x, y, row, result }: Pixel): Pixel {
  const next = { x: x + tile.strideX, y, row, result: result + tile.outputStep };
  if (next.x < tile.wrapX) return next;
  return {
    x: next.x - tile.wrapX,
    y: y + tile.strideY,
    row: (row + tile.strideYWords) & BUFFER_ADDRESS_MASK,
    result: (next.result + tile.outputWrap) & BUFFER_ADDRESS_MASK,
  };
}

function bytePlanesOf(tile: Compute): number {
  return tile.wideInput ? WIDE_WORDS : 1;
}

function mayOverwriteInput(tile: Compute): boolean {
  const rowWords = Math.ceil(tile.inputRowBytes / WORD_BYTES);
  const input = (tile.inputAddress - tile.startY * rowWords) & BUFFER_ADDRESS_MASK;
  return (
    tile.outputAddress < input + tile.inputPlanes * tile.inputPlanePitch &&
    input < tile.outputAddress + tile.outputPlanes * tile.outputPlanePitch
  );
}

/** Runs compute descriptors on the buffers. */
export class ComputeUnit {
  private readonly reader: TapReader;
  private readonly output: OutputStage;
  private readonly largest = new Int32Array(WORD_BYTES);
  /** Each lane's accumulators, for descriptors that resume. */
  private readonly held: Int32Array[];
  /** Likewise each plane's, where planes are interleaved. */
  private readonly heldPlanes = Array.from({ length: HELD_PLANES }, () => new Int32Array(WORD_BYTES));
  private lastParameters?: PlaneParameters;
  private gatedInputs = 0;
  private skippedSteps = 0;

  constructor(
    private readonly buffers: Buffers,
    private readonly engine: Engine,
  ) {
    this.reader = new TapReader(buffers.activations, buffers.array.taps, activationBanks(engine));
    this.output = new OutputStage(buffers, engine);
    this.held = Array.from({ length: engine.pixels }, () => new Int32Array(WORD_BYTES));
  }

  /** False for a descriptor that no compiler writes, and for which the RTL's results mean nothing. */
  canRun(tile: Compute): boolean {
    const { taps } = this.buffers.array;
    const tapWords = stepsOf(tile) * bytePlanesOf(tile) * tile.poolRows * tile.poolColumns * tapWordsOf(tile);
    return (
      tapWords * tile.groups * tile.outputPlanes > 0 &&
      tile.lanes <= this.held.length &&
      (!tile.thirdTap || (hasOption(this.engine, 'thirdTap') && tile.pairTaps === 1)) &&
      (!tile.planePairs || (hasOption(this.engine, 'planePairs') && tile.weightRow % 2 === 0)) &&
      (!tile.skipZeros || (hasOption(this.engine, 'zeroSkipping') && !tile.depthwise && !tile.wideInput)) &&
      (!tile.extraPasses || !hasOption(this.engine, 'multipliers')) &&
      (!tile.interleaved || (tile.outputPlanes <= HELD_PLANES && !tile.sharedParameters)) &&
      tapWords * WORD_BYTES <= taps.length &&
      weightsFit(tile, this.engine)
    );
  }

  /** Returns how many activations were gated, and notes in the command how many steps were skipped. */
  run(command: ComputeCommand): number {
    const tile = command.compute;
    this.gatedInputs = this.skippedSteps = 0;
    this.output.start(tile);
    const planes = this.outputPlanesOf(tile);
    // The RTL goes plane by plane. Where the order cannot matter, all planes share one gathering of taps.
    if (!tile.advanceInputPlane && !mayOverwriteInput(tile)) this.sweep(tile, planes);
    else for (const plane of planes) this.sweep(tile, [plane]);
    command.skippedSteps = this.skippedSteps;
    return hasOption(this.engine, 'zeroGating') ? this.gatedInputs : 0;
  }

  private sweep(tile: Compute, planes: Plane[]): void {
    let pixel: Pixel = { x: 0, y: 0, row: 0, result: 0 };
    for (let group = 0; group < tile.groups; group++) {
      const leader = pixel;
      for (let lane = 0; lane < tile.lanes; lane++, pixel = nextPixel(tile, pixel)) {
        if (pixel.x < tile.endX && pixel.y < tile.endY) this.runPixel(tile, planes, pixel, leader, lane);
      }
    }
  }

  private outputPlanesOf(tile: Compute): Plane[] {
    return placePlanes(tile, this.buffers.array.weights, this.engine).map(
      ({ parametersAt, ...weights }, index) => {
        if (parametersAt !== undefined) this.lastParameters = this.output.parametersAt(parametersAt);
        return { ...weights, index, parameters: tile.hold ? undefined : this.lastParameters };
      },
    );
  }

  private runPixel(tile: Compute, planes: Plane[], pixel: Pixel, leader: Pixel, lane: number): void {
    this.reader.gather(tile, pixel, leader, tile.advanceInputPlane * planes[0].index * tile.inputPlanePitch);
    if (tile.centre) this.noteZeros(tile, planes.length / (1 + tile.planePairs));
    if (tile.skipZeros) this.skipZeros(tile, planes.length);
    for (const weights of planes) {
      const { index: plane, parameters } = weights;
      const sums = this.accumulate(
        tile,
        weights,
        tile.interleaved ? this.heldPlanes[plane] : this.held[lane],
      );
      if (!parameters) continue;

      const result =
        tile.outputAddress + plane * tile.outputPlanePitch + leader.result + lane * tile.outputStep;
      const residual = tile.residualAddress + plane * tile.residualPlanePitch + leader.result + lane;
      this.output.finish(
        tile,
        parameters,
        sums,
        result & BUFFER_ADDRESS_MASK,
        residual & BUFFER_ADDRESS_MASK,
      );
    }
  }

  private noteZeros(tile: Compute, planes: number): void {
    const { array, zeroMarks } = this.buffers;
    const words = stepsOf(tile) * bytePlanesOf(tile) * tile.poolRows * tile.poolColumns;
    if (!tile.markZeros) this.gatedInputs += planes * array.countTaps(words, tile.padValue);
    else
      for (let tap = 0; tap < words * WORD_BYTES; tap++)
        zeroMarks[tap] = array.taps[tap] === tile.padValue ? 1 : 0;
  }

  /** What the array still steps over is gated as ever, and so is all of the cycle in which its rows meet. */
  private skipZeros(tile: Compute, planes: number): void {
    const sumBytes = stepsOf(tile) * WORD_BYTES;
    for (let sum = 0; sum < tile.poolRows * tile.poolColumns; sum++) {
      const skipped = skippedSteps(
        tile,
        this.buffers.array.taps.subarray(sum * sumBytes, (sum + 1) * sumBytes),
      );
      this.skippedSteps += planes * skipped;
      this.gatedInputs -= planes * (skipped - 1) * WORD_BYTES;
    }
  }

  private accumulate(tile: Compute, weights: PlaneWeights, held: Int32Array): Int32Array {
    const { array } = this.buffers;
    const { sums } = array;
    const words = stepsOf(tile) * tapWordsOf(tile);
    const positions = tile.poolRows * tile.poolColumns;

    for (let position = 0; position < positions; position++) {
      let firstWord = position * words * bytePlanesOf(tile);
      for (let channel = 0; channel < WORD_BYTES; channel++) sums[channel] = 0;
      if (tile.wideInput) {
        array.multiply(tile, firstWord, words, weights, false);
        for (let channel = 0; channel < WORD_BYTES; channel++) sums[channel] <<= 8;
        firstWord += words;
      }
      array.multiply(tile, firstWord, words, weights, tile.wideInput === 1);
      if (tile.resume && position === 0)
        for (let channel = 0; channel < WORD_BYTES; channel++) sums[channel] += held[channel];
      if (tile.hold) held.set(sums);
      if (positions === 1) return sums;
      for (let channel = 0; channel < WORD_BYTES; channel++) {
        if (position === 0 || sums[channel] > this.largest[channel]) this.largest[channel] = sums[channel];
      }
    }
    return this.largest;
  }
}
