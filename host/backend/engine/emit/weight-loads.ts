/** Brings weights, tables and codebooks on chip, unless they are still there. */
import { REGIONS } from '../../../../hw-design/interface/descriptors.js';
import {
  CODEBOOK_ENTRIES,
  CODEBOOK_SLOTS,
  FIRST_CODEBOOK_WORD,
  TABLE_ENTRIES,
  TABLE_SLOTS,
  WEIGHT_ROW_WORDS,
  WORD_BYTES,
} from '../../../../hw-design/interface/engines.js';
import { length, range, type Range } from '../../../base/range.js';
import { contiguous, type Transfer } from '../../../package/fabric/descriptor.js';
import { packedBitsOf } from '../../../package/fabric/filter.js';
import { hasPairs } from '../../../package/fabric/plane-pairs.js';
import { rowLoads, type GatheredBlock } from '../../../package/fabric/stored-filter.js';
import type { Filter, MadeWeights } from '../layer.js';
import type { CommandList } from './command-list.js';
import { ConstantCache } from './constant-cache.js';
import type { Access } from './hazards.js';

export class WeightLoads {
  private readonly buffer: ConstantCache;
  private readonly tables = new ConstantCache(TABLE_SLOTS * TABLE_ENTRIES);
  private readonly codebooks = new ConstantCache(CODEBOOK_SLOTS * CODEBOOK_ENTRIES);

  /** `rows` of the weight buffer are its to fill. `residentRow` knows the filters that lie above them. */
  constructor(
    private readonly list: CommandList,
    rows: number,
    private readonly residentRow?: (filter: Filter) => number,
  ) {
    this.buffer = new ConstantCache(rows * WEIGHT_ROW_WORDS);
  }

  /** Where in the weight buffer these rows of a filter are. */
  rows(filter: Filter, rows: Range): number {
    if (this.residentRow) return this.residentRow(filter) + rows.start;
    const key = `${filter.offset}: ${rows.start}-${rows.end}`;
    return this.find(key, length(rows), (at) => this.load(filter, rows, at), hasPairs(filter) ? 2 : 1);
  }

  /** Loads rows of a filter to word `at` of the weight buffer, whatever is there. */
  load(filter: Filter, rows: Range, at: number): void {
    const filled = this.filling(at, length(rows));
    const codebook = packedBitsOf(filter.stored) ? this.codebook(filter.offset) : undefined;
    for (const transfer of rowLoads(filter, rows, at)) {
      if (!transfer.packing) this.fromConstants('loadWeights', transfer, [filled]);
      else
        this.fromConstants('loadWeights', { ...transfer, codebook: codebook!.slot }, [filled, codebook!.use]);
    }
  }

  /** As `rows`, for weights that a layer has made. Each plane gets a copy of the parameter row at `offset`. */
  made(
    { weights, firstWord, runWords, rows }: MadeWeights,
    offset: number,
    planes: Range,
    planeRows: number,
  ): number {
    const key = `made for ${this.list.layer} of ${weights.sample} from ${firstWord}: ${planes.start}-${planes.end}`;
    return this.find(key, length(planes) * planeRows, (at) => {
      const filled = this.filling(at, length(planes) * planeRows);
      const inEachPlane = { planes: length(planes), bufferPlanePitch: planeRows * WEIGHT_ROW_WORDS };
      this.fromConstants('loadWeights', { ...contiguous(offset, at, WEIGHT_ROW_WORDS), ...inEachPlane }, [
        filled,
      ]);

      const { rowWords } = weights;
      const planePitch = weights.shape.height * rowWords;
      const first = this.list.firstWordOf(weights) + firstWord + planes.start * planePitch;
      const steps = {
        ...contiguous(first * WORD_BYTES, at + WEIGHT_ROW_WORDS, runWords),
        ...inEachPlane,
        rows,
        rowPitch: rowWords,
        planePitch,
      };
      this.list.inArena(
        'loadWeights',
        weights,
        steps,
        [range(first, first + (length(planes) - 1) * planePitch + (rows - 1) * rowWords + runWords)],
        filled,
      );
    });
  }

  /** As `rows`, for the inputs of these steps that are not marked as zeros. The planes' rows are interleaved. */
  gathered({ offset }: Filter, block: GatheredBlock, steps: Range, withParameters: boolean): number {
    const planes = length(block.planes);
    const parameterWords = withParameters ? planes * WEIGHT_ROW_WORDS : 0;
    const rows = parameterWords / WEIGHT_ROW_WORDS + planes * length(steps);
    const address = offset + block.inputsAt + steps.start * WEIGHT_ROW_WORDS * block.pitch * WORD_BYTES;
    return this.find(`gathered from ${address}`, rows, (at) => {
      const filled = this.filling(at, rows);
      if (withParameters)
        this.fromConstants('loadWeights', contiguous(offset + block.parametersAt, at, parameterWords), [
          filled,
        ]);
      const inputs = {
        ...contiguous(address, at + parameterWords, planes),
        rows: length(steps) * WEIGHT_ROW_WORDS,
        rowPitch: block.pitch,
        bufferPlanePitch: planes * WEIGHT_ROW_WORDS,
        firstMarks: steps.start,
      };
      this.fromConstants('gatherWeights', inputs, [
        filled,
        { space: this.list.onChip.zeroMarks, range: steps },
      ]);
    });
  }

  /** The slot of a table. */
  table(offset: number): number {
    const { at, isThere } = this.tables.find(`${offset}`, TABLE_ENTRIES);
    const filled = { space: this.list.onChip.tables, range: range(at, at + TABLE_ENTRIES), writes: true };
    if (!isThere) this.fromConstants('loadTable', contiguous(offset, at, TABLE_ENTRIES), [filled]);
    return at / TABLE_ENTRIES;
  }

  private codebook(offset: number): { slot: number; use: Access } {
    const { at, isThere } = this.codebooks.find(`${offset}`, CODEBOOK_ENTRIES);
    const first = FIRST_CODEBOOK_WORD + at;
    const use = {
      space: this.list.onChip.tables,
      range: range(first, first + CODEBOOK_ENTRIES),
      waitsForOwnQueue: true,
    };
    if (!isThere)
      this.fromConstants('loadTable', contiguous(offset, first, CODEBOOK_ENTRIES), [
        { ...use, writes: true },
      ]);
    return { slot: at / CODEBOOK_ENTRIES, use };
  }

  /** The first row of what `key` names. If it is not there, `load` is given the word where it goes. */
  private find(key: string, rows: number, load: (at: number) => void, alignment = 1): number {
    const { at, isThere } = this.buffer.find(key, rows * WEIGHT_ROW_WORDS, alignment * WEIGHT_ROW_WORDS);
    if (!isThere) load(at);
    return at / WEIGHT_ROW_WORDS;
  }

  private filling(at: number, rows: number): Access {
    return { space: this.list.onChip.weights, range: range(at, at + rows * WEIGHT_ROW_WORDS), writes: true };
  }

  private fromConstants(
    opcode: 'loadWeights' | 'gatherWeights' | 'loadTable',
    transfer: Transfer,
    accesses: Access[],
  ): void {
    this.list.transfer(opcode, REGIONS.constants.value, transfer, accesses);
  }
}
