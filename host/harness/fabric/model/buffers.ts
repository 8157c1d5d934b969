import {
  activationWords,
  CODEBOOK_ENTRIES,
  FIRST_CODEBOOK_WORD,
  FIRST_PIXEL_TABLE_WORD,
  PIXEL_TABLE_CHANNELS,
  TABLE_ENTRIES,
  WEIGHT_ROW_WORDS,
  WORD_BYTES,
  ZERO_MARK_WORDS,
} from '../../../../hw-design/interface/engines.js';
import { hasOption } from '../../../../hw-design/interface/options.js';
import type { Platform } from '../../../../hw-design/interface/platform.js';
import { blockWords } from '../../../package/fabric/compressed-blocks.js';
import {
  BUFFER_ADDRESS_MASK,
  isUnpacked,
  transferWords,
  type Transfer,
  type TransferCommand,
} from '../../../package/fabric/descriptor.js';
import { expandIndices } from '../../../package/fabric/packing.js';
import { MacArray } from './array.js';
import { Compression } from './compression.js';
import type { Cause, DmaMemory } from './memory.js';
import { weightBytesOf } from './plane-weights.js';
import { unpack } from './unpacker.js';

const BUS_ERRORS: Record<TransferCommand['opcode'], Cause> = {
  loadWeights: 'weightRead',
  gatherWeights: 'weightRead',
  loadTable: 'weightRead',
  loadActivations: 'activationRead',
  store: 'outputWrite',
};

/** The engine's on-chip memories. Words that lie beyond the end of one are dropped. */
export class Buffers {
  readonly activations: Int8Array;
  readonly array: MacArray;
  readonly tables: Int8Array;
  /** 1 for each input that is at the zero point. */
  readonly zeroMarks = new Uint8Array(ZERO_MARK_WORDS * WORD_BYTES);
  private readonly compression?: Compression;

  /** A twin has activations of its own, and the weights and tables of the `first`. */
  constructor({ engine, board }: Platform, first?: Buffers) {
    const tableWords = FIRST_PIXEL_TABLE_WORD + PIXEL_TABLE_CHANNELS * TABLE_ENTRIES;
    this.activations = new Int8Array(activationWords(engine) * WORD_BYTES);
    this.array = first?.array ?? new MacArray(weightBytesOf(engine));
    this.tables = first?.tables ?? new Int8Array(tableWords * WORD_BYTES);
    if (hasOption(engine, 'activationCompression')) this.compression = new Compression(blockWords(board));
  }

  /** A gather, or a transfer of a compressed map, notes in its command how many words it saved. */
  transfer(command: TransferCommand, memory: DmaMemory, position: number): void {
    const { opcode, transfer } = command;
    const runWords = Math.max(transfer.runWords, 1);
    let moved = 0;
    const reach = (address: number, words: number): Uint8Array => {
      moved += words;
      return memory.reach(address % 2 ** 32, words, BUS_ERRORS[opcode], position);
    };
    const addressOf = (plane: number, row: number): number =>
      transfer.address + (plane * transfer.planePitch + row * transfer.rowPitch) * WORD_BYTES;
    const runAt = (plane: number, row: number): Uint8Array => reach(addressOf(plane, row), runWords);
    if (isUnpacked(command)) return unpack(transfer, runAt(0, 0), this, memory.holdsPixels);
    if (opcode === 'gatherWeights') {
      command.savedWords = transfer.runWords * this.gather(transfer, (row) => runAt(0, row));
      return;
    }

    const buffer =
      opcode === 'loadWeights' ? this.array.weights : opcode === 'loadTable' ? this.tables : this.activations;
    const packing = opcode === 'loadWeights' ? (transfer.packing ?? 0) : 0;
    const wordsOnChip = runWords << packing;
    const codebook = packing > 0 ? this.codebook(transfer.codebook ?? 0) : undefined;
    const compression = transfer.compressed && buffer === this.activations ? this.compression : undefined;
    for (let plane = 0; plane < Math.max(transfer.planes, 1); plane++) {
      for (let row = 0; row < Math.max(transfer.rows, 1); row++) {
        const word =
          (transfer.bufferAddress + plane * transfer.bufferPlanePitch + row * wordsOnChip) &
          BUFFER_ADDRESS_MASK;
        const onChip = buffer.subarray(word * WORD_BYTES, (word + wordsOnChip) * WORD_BYTES);
        if (compression) {
          const move = opcode === 'store' ? 'store' : 'load';
          compression[move](addressOf(plane, row), onChip, transfer.zeroValue ?? 0, reach);
          continue;
        }
        const inMemory = runAt(plane, row);
        if (opcode === 'store') inMemory.set(onChip);
        else if (codebook) expandIndices(inMemory, 8 >> packing, codebook, onChip);
        else onChip.set(inMemory.subarray(0, onChip.length));
      }
    }
    if (compression) command.savedWords = transferWords(transfer) - moved;
  }

  private codebook(slot: number): Int8Array {
    const first = FIRST_CODEBOOK_WORD + slot * CODEBOOK_ENTRIES;
    return Int8Array.from(
      { length: CODEBOOK_ENTRIES },
      (_, entry) => this.tables[(first + entry) * WORD_BYTES],
    );
  }

  /** As zyn_gather.sv does. Returns how many inputs it left out. */
  private gather(transfer: Transfer, runOf: (input: number) => Uint8Array): number {
    const { weights } = this.array;
    const { rows, bufferAddress, bufferPlanePitch, firstMarks = 0 } = transfer;
    let skipped = 0;
    for (let input = 0; input < Math.max(rows, 1); input++) {
      if (input < rows - 1 && this.zeroMarks[(firstMarks * WORD_BYTES + input) % this.zeroMarks.length]) {
        skipped++;
        continue;
      }
      const run = runOf(input);
      const step = Math.floor(input / WEIGHT_ROW_WORDS);
      const first = (bufferAddress + step * bufferPlanePitch + (input % WEIGHT_ROW_WORDS)) * WORD_BYTES;
      for (let byte = 0; byte < run.length; byte++) {
        const inWord = byte % WORD_BYTES;
        weights[first + (byte - inWord) * WEIGHT_ROW_WORDS + inWord] = run[byte];
      }
    }
    return skipped;
  }
}
