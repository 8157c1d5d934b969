/**
 * The forms in which the constants hold a dense filter, other than as the weight buffer's rows. Every later
 * release has to be able to read them.
 *
 * - `packed`: a codebook with an entry in the low byte of each of 16 words, every plane's parameter row, and
 *   then every step as indices into the codebook.
 * - `gathered`: blocks of up to 16 planes. Each has its parameter rows, and then for each input a word from each
 *   plane, padded to a power of two so that one burst brings them.
 * - `stepsOnly`: the steps with no parameter rows.
 * - `luts`: see `lut-planes.ts`.
 */
import {
  CODEBOOK_ENTRIES,
  HELD_PLANES,
  WEIGHT_ROW_BYTES,
  WEIGHT_ROW_WORDS,
  WORD_BYTES,
} from '../../../hw-design/interface/engines.js';
import { length, overlap, range, type Range } from '../../base/range.js';
import { contiguous, type Transfer } from './descriptor.js';
import {
  filterRows,
  planesTogether,
  type FilterShape,
  type StoredFilter,
  type StoredForm,
} from './filter.js';
import { lutFilterBytes, lutFilterLoads, restoreLutFilter, storeLutFilter } from './lut-planes.js';
import { expandIndices, packIndices } from './packing.js';
import { UINT32_PER_WORD } from './record.js';

const CODEBOOK_BYTES = CODEBOOK_ENTRIES * WORD_BYTES;

/** One output plane or one pair of them, in bytes of the weight buffer's rows. */
interface Plane {
  index: number;
  parameters: Range;
  steps: Range;
  /** Those of the steps of all planes before it. */
  stepsBefore: number;
}

export function filterPlanes({ runs }: FilterShape): Plane[] {
  return runs.flatMap((run) => {
    const together = planesTogether(run);
    return Array.from({ length: run.outputs / together }, (_, inRun) => {
      const index = run.firstOutput + inRun * together;
      const start = (run.firstRow + inRun * together * run.planeRows) * WEIGHT_ROW_BYTES;
      const steps = range(
        start + together * WEIGHT_ROW_BYTES,
        start + together * run.planeRows * WEIGHT_ROW_BYTES,
      );
      return {
        index,
        parameters: range(start, steps.start),
        steps,
        stepsBefore: start - index * WEIGHT_ROW_BYTES,
      };
    });
  });
}

function planeCountOf({ runs }: FilterShape): number {
  return runs.reduce((planes, run) => planes + run.outputs, 0);
}

/** Where the index of a weight lies, counted among the weights of all steps. */
function indexOffset(filter: FilterShape, bits: number, weight: number): number {
  return CODEBOOK_BYTES + planeCountOf(filter) * WEIGHT_ROW_BYTES + (weight * bits) / 8;
}

export interface GatheredBlock {
  planes: Range;
  /** In bytes from the filter's start. */
  parametersAt: number;
  inputsAt: number;
  end: number;
  /** Words from one input to the next. */
  pitch: number;
}

export function gatheredBlocks({ runs: [run] }: FilterShape): GatheredBlock[] {
  const blocks: GatheredBlock[] = [];
  for (let first = 0; first < run.outputs; first += HELD_PLANES) {
    const planes = range(first, Math.min(first + HELD_PLANES, run.outputs));
    const pitch = 2 ** Math.ceil(Math.log2(length(planes)));
    const parametersAt = blocks.at(-1)?.end ?? 0;
    const inputsAt = parametersAt + length(planes) * WEIGHT_ROW_BYTES;
    const end = inputsAt + (run.planeRows - 1) * pitch * WEIGHT_ROW_BYTES;
    blocks.push({ planes, parametersAt, inputsAt, end, pitch });
  }
  return blocks;
}

export function storedBytes(filter: FilterShape, form: StoredForm | undefined): number {
  if (!form) return filterRows(filter) * WEIGHT_ROW_BYTES;
  if (form.kind === 'gathered') return gatheredBlocks(filter).at(-1)!.end;
  if (form.kind === 'luts') return lutFilterBytes(filter, form);
  const weights = (filterRows(filter) - planeCountOf(filter)) * WEIGHT_ROW_BYTES;
  return form.kind === 'packed' ? indexOffset(filter, form.bits, weights) : weights;
}

/** Calls `copy` with the place of each word among the rows and among the gathered blocks. */
function visitGathered(filter: FilterShape, copy: (rowWord: number, storedWord: number) => void): void {
  const planeWords = filter.runs[0].planeRows * WEIGHT_ROW_WORDS;
  for (const { planes, parametersAt, inputsAt, pitch } of gatheredBlocks(filter)) {
    for (let inBlock = 0; inBlock < length(planes); inBlock++) {
      const first = (planes.start + inBlock) * planeWords;
      for (let word = 0; word < WEIGHT_ROW_WORDS; word++)
        copy(first + word, parametersAt / WORD_BYTES + inBlock * WEIGHT_ROW_WORDS + word);
      for (let input = 0; input < planeWords - WEIGHT_ROW_WORDS; input++)
        copy(first + WEIGHT_ROW_WORDS + input, inputsAt / WORD_BYTES + input * pitch + inBlock);
    }
  }
}

function wordCopier(from: ArrayBufferLike, to: ArrayBufferLike): (fromWord: number, toWord: number) => void {
  const [source, target] = [new Uint32Array(from), new Uint32Array(to)];
  return (fromWord, toWord) => {
    for (let part = 0; part < UINT32_PER_WORD; part++)
      target[toWord * UINT32_PER_WORD + part] = source[fromWord * UINT32_PER_WORD + part];
  };
}

/** `rows` must have a buffer of their own. Only a packed filter needs the codebook. */
export function storeRows(
  rows: Int8Array,
  filter: FilterShape,
  form: StoredForm,
  codebook: number[] = [],
): Uint8Array {
  const stored = new Uint8Array(storedBytes(filter, form));
  if (form.kind === 'gathered') {
    visitGathered(filter, wordCopier(rows.buffer, stored.buffer));
    return stored;
  }
  codebook.forEach((weight, entry) => (stored[entry * WORD_BYTES] = weight));
  if (form.kind === 'luts') {
    storeLutFilter(rows, filter, form, codebook, stored);
    return stored;
  }
  for (const { index, parameters, steps, stepsBefore } of filterPlanes(filter)) {
    const weights = rows.subarray(steps.start, steps.end);
    if (form.kind === 'stepsOnly') stored.set(weights, stepsBefore);
    else {
      stored.set(rows.subarray(parameters.start, parameters.end), CODEBOOK_BYTES + index * WEIGHT_ROW_BYTES);
      packIndices(weights, form.bits, codebook, stored.subarray(indexOffset(filter, form.bits, stepsBefore)));
    }
  }
  return stored;
}

/** The reverse of `storeRows`, as far as the steps go. */
export function restoreRows(stored: Uint8Array, filter: FilterShape, form: StoredForm): Int8Array {
  const codebook = Int8Array.from({ length: CODEBOOK_ENTRIES }, (_, entry) => stored[entry * WORD_BYTES]);
  if (form.kind === 'luts') return restoreLutFilter(stored, filter, form, codebook);
  const rows = new Int8Array(filterRows(filter) * WEIGHT_ROW_BYTES);
  if (form.kind === 'gathered') {
    // A copy, because the file's bytes need not be aligned in memory.
    const copy = wordCopier(new Uint8Array(stored).buffer, rows.buffer);
    visitGathered(filter, (rowWord, storedWord) => copy(storedWord, rowWord));
    return rows;
  }
  for (const { steps, stepsBefore } of filterPlanes(filter)) {
    const weights = rows.subarray(steps.start, steps.end);
    if (form.kind === 'stepsOnly') weights.set(stored.subarray(stepsBefore, stepsBefore + weights.length));
    else
      expandIndices(
        stored.subarray(indexOffset(filter, form.bits, stepsBefore)),
        form.bits,
        codebook,
        weights,
      );
  }
  return rows;
}

/** Rows that a filter takes of the weight buffer. */
export function bufferRows(filter: StoredFilter): number {
  return filterRows(filter) - (filter.stored?.kind === 'stepsOnly' ? planeCountOf(filter) : 0);
}

/**
 * The transfers that bring some of a filter's rows to word `at` of the weight buffer. Of a packed filter, the
 * rows must be whole planes or pairs, or lie within one.
 */
export function rowLoads(filter: StoredFilter, rows: Range, at: number): Transfer[] {
  const { offset, stored } = filter;
  if (stored?.kind === 'luts')
    return lutFilterLoads(filter, stored, rows, at).map((load) => ({
      ...load,
      address: offset + load.address,
    }));
  if (stored?.kind !== 'packed')
    return [contiguous(offset + rows.start * WEIGHT_ROW_BYTES, at, length(rows) * WEIGHT_ROW_WORDS)];

  const packing = Math.log2(8 / stored.bits);
  return filter.runs.flatMap((run) => {
    const { firstRow, firstOutput } = run;
    const together = planesTogether(run);
    const planeRows = together * run.planeRows;
    const part = overlap(rows, range(firstRow, firstRow + run.outputs * run.planeRows));
    if (length(part) <= 0) return [];
    const plane = firstOutput + together * Math.floor((part.start - firstRow) / planeRows);
    const parameterRows = (part.start - firstRow) % planeRows === 0 ? together : 0;
    const planes = Math.ceil(length(part) / planeRows);
    const place = at + (part.start - rows.start) * WEIGHT_ROW_WORDS;
    const inEachPlane = (address: number, bufferAddress: number, words: number): Transfer => ({
      ...contiguous(offset + address, bufferAddress, words),
      planes,
      planePitch: words,
      bufferPlanePitch: planes > 1 ? planeRows * WEIGHT_ROW_WORDS : 0,
    });

    const firstWeight = (part.start + parameterRows - plane - together) * WEIGHT_ROW_BYTES;
    const steps = inEachPlane(
      indexOffset(filter, stored.bits, firstWeight),
      place + parameterRows * WEIGHT_ROW_WORDS,
      ((length(part) / planes - parameterRows) * WEIGHT_ROW_WORDS) >> packing,
    );
    const parameters = inEachPlane(
      CODEBOOK_BYTES + plane * WEIGHT_ROW_BYTES,
      place,
      together * WEIGHT_ROW_WORDS,
    );
    return [...(parameterRows > 0 ? [parameters] : []), { ...steps, packing }];
  });
}
