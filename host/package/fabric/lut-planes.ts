/**
 * A dense filter for an engine with LUT lanes. Its output planes go through the array in turns: one or two in the
 * slices, and the next few in the LUTs. Every later release has to be able to read this form.
 *
 * After the codebook, if the slices' steps are packed, each turn has:
 * - the parameter rows of the slices' planes, and their steps, whose rows take turns;
 * - the parameter rows of the LUTs' planes from the last to the first, and one row a step for all of those planes.
 *
 * In that row, byte `16 * input + output` is an int8 weight. Or its bits `2 * plane` and up are a ternary one. Or, for
 * binary weights, they are the signs of two: in the upper bit this input's, and in the lower that of the input 8 away.
 * Inputs 0 to 7 then hold planes 0 to 3, and the others planes 4 to 7.
 */
import {
  CODEBOOK_ENTRIES,
  FIRST_LUT_ROW,
  WEIGHT_ROW_BYTES,
  WEIGHT_ROW_WORDS,
  WORD_BYTES,
} from '../../../hw-design/interface/engines.js';
import { length, overlap, range, type Range } from '../../base/range.js';
import { contiguous, type Transfer } from './descriptor.js';
import {
  leadingRows,
  slicePlanes,
  turnRows,
  turnsOf,
  type FilterShape,
  type LutForm,
  type PlaneRun,
} from './filter.js';
import { expandIndices, packIndices } from './packing.js';

const BYTE_BITS = 8;
const PAIRS_IN_BYTE = 4;
const HALF_ROW_BYTES = WEIGHT_ROW_BYTES / 2;

export type LutBits = LutForm['lutBits'];

/** Cuts each run into full turns, and one more for the planes that are left. */
export function withLutPlanes(filter: FilterShape, { slices, lutBits }: LutForm): FilterShape {
  const full = slices + BYTE_BITS / lutBits;
  let firstRow = 0;
  const runs = filter.runs.flatMap((run) => {
    const left = run.outputs % full;
    const pieces = [
      { firstOutput: run.firstOutput, outputs: run.outputs - left, together: full },
      { firstOutput: run.firstOutput + run.outputs - left, outputs: left, together: left },
    ];
    return pieces
      .filter(({ outputs }) => outputs > 0)
      .map(({ together, ...planes }): PlaneRun => {
        const own = { ...run, ...planes, firstRow, paired: Math.min(together, slices) > 1 };
        if (together > slices) own.lutPlanes = together - slices;
        firstRow += Math.ceil((turnsOf(own) * turnRows(own)) / slices) * slices;
        return own;
      });
  });
  return { ...filter, runs };
}

/** Calls `visit` with each plane whose weight for an input and output lies in a byte of the LUTs' row, and where. */
function visitFields(
  bits: Exclude<LutBits, 8>,
  planes: number,
  visit: (plane: number, weight: number, byte: number, bit: number) => void,
): void {
  for (let plane = 0; plane < planes; plane++) {
    const bit = 2 * (plane % PAIRS_IN_BYTE);
    const half = plane < PAIRS_IN_BYTE ? 0 : HALF_ROW_BYTES;
    for (let weight = 0; weight < WEIGHT_ROW_BYTES; weight++) {
      if (bits === 2) visit(plane, weight, weight, bit);
      else
        visit(
          plane,
          weight,
          half + (weight % HALF_ROW_BYTES),
          bit + Number((weight & HALF_ROW_BYTES) === half),
        );
    }
  }
}

/** One step's row, from that step's rows of the planes, which start `pitch` bytes apart. */
function packStep(planes: Int8Array, pitch: number, count: number, bits: LutBits, into: Uint8Array): void {
  if (bits === 8) return into.set(planes.subarray(0, WEIGHT_ROW_BYTES));
  visitFields(bits, count, (plane, weight, byte, bit) => {
    const sign = Math.sign(planes[plane * pitch + weight]);
    into[byte] |= (bits === 2 ? sign & 3 : Number(sign < 0)) << bit;
  });
}

/** The reverse, with each ternary or binary weight `scale` times as large. */
export function expandStep(
  row: Int8Array,
  { lutBits, lutScale }: Pick<LutForm, 'lutBits' | 'lutScale'>,
  count: number,
  planes: Int8Array,
  pitch: number,
): void {
  if (lutBits === 8) return planes.set(row.subarray(0, WEIGHT_ROW_BYTES));
  visitFields(lutBits, count, (plane, weight, byte, bit) => {
    const digit = lutBits === 2 ? (row[byte] << (30 - bit)) >> 30 : 1 - 2 * ((row[byte] >> bit) & 1);
    planes[plane * pitch + weight] = digit * lutScale;
  });
}

/** Where the parts of one turn lie, in bytes from its start among the constants. */
function turnLayout(run: PlaneRun, { bits }: LutForm): Record<'steps' | 'luts' | 'lutSteps' | 'end', number> {
  const { lutPlanes = 0, planeRows } = run;
  const steps = slicePlanes(run) * WEIGHT_ROW_BYTES;
  const luts = steps + (steps * (planeRows - 1) * (bits ?? BYTE_BITS)) / BYTE_BITS;
  const lutSteps = luts + lutPlanes * WEIGHT_ROW_BYTES;
  return { steps, luts, lutSteps, end: lutSteps + (lutPlanes > 0 ? (planeRows - 1) * WEIGHT_ROW_BYTES : 0) };
}

/** Where each run starts among the filter's bytes, and after those where the last ends. */
function runOffsets({ runs }: FilterShape, form: LutForm): number[] {
  const offsets = [form.bits ? CODEBOOK_ENTRIES * WORD_BYTES : 0];
  for (const run of runs) offsets.push(offsets.at(-1)! + turnsOf(run) * turnLayout(run, form).end);
  return offsets;
}

export function lutFilterBytes(filter: FilterShape, form: LutForm): number {
  return runOffsets(filter, form).at(-1)!;
}

/** One row of one or more planes, among rows that have one plane after another, and its place among the stored bytes. */
interface RowVisitor {
  parameters(row: Int8Array, at: number): void;
  sliceStep(row: Int8Array, at: number): void;
  lutStep(planes: Int8Array, pitch: number, count: number, at: number): void;
}

function visitRows(rows: Int8Array, filter: FilterShape, form: LutForm, visitor: RowVisitor): void {
  const offsets = runOffsets(filter, form);
  const stepBytes = (WEIGHT_ROW_BYTES * (form.bits ?? BYTE_BITS)) / BYTE_BITS;
  let first = 0;
  filter.runs.forEach((run, index) => {
    const { steps, lutSteps, end } = turnLayout(run, form);
    const [slices, luts, pitch] = [slicePlanes(run), run.lutPlanes ?? 0, run.planeRows * WEIGHT_ROW_BYTES];
    for (let at = offsets[index]; at < offsets[index + 1]; at += end, first += (slices + luts) * pitch) {
      const from = (plane: number, row: number): Int8Array =>
        rows.subarray(first + plane * pitch + row * WEIGHT_ROW_BYTES);
      for (let plane = 0; plane < slices + luts; plane++) {
        const place =
          plane < slices ? plane * WEIGHT_ROW_BYTES : lutSteps - (plane - slices + 1) * WEIGHT_ROW_BYTES;
        visitor.parameters(from(plane, 0).subarray(0, WEIGHT_ROW_BYTES), at + place);
      }
      for (let step = 0; step < run.planeRows - 1; step++) {
        for (let plane = 0; plane < slices; plane++)
          visitor.sliceStep(
            from(plane, 1 + step).subarray(0, WEIGHT_ROW_BYTES),
            at + steps + (step * slices + plane) * stepBytes,
          );
        if (luts > 0)
          visitor.lutStep(from(slices, 1 + step), pitch, luts, at + lutSteps + step * WEIGHT_ROW_BYTES);
      }
    }
  });
}

/** `rows` have one plane after another. The codebook is in `stored` already. */
export function storeLutFilter(
  rows: Int8Array,
  filter: FilterShape,
  form: LutForm,
  codebook: number[],
  stored: Uint8Array,
): void {
  const { bits, lutBits } = form;
  visitRows(rows, filter, form, {
    parameters: (row, at) => stored.set(row, at),
    sliceStep: (row, at) =>
      bits ? packIndices(row, bits, codebook, stored.subarray(at)) : stored.set(row, at),
    lutStep: (planes, pitch, count, at) => packStep(planes, pitch, count, lutBits, stored.subarray(at)),
  });
}

export function restoreLutFilter(
  stored: Uint8Array,
  filter: FilterShape,
  form: LutForm,
  codebook: Int8Array,
): Int8Array {
  const rows = new Int8Array(
    filter.runs.reduce((sum, run) => sum + run.outputs * run.planeRows, 0) * WEIGHT_ROW_BYTES,
  );
  const signed = new Int8Array(stored.buffer, stored.byteOffset, stored.length);
  const copy = (row: Int8Array, at: number): void => row.set(signed.subarray(at, at + WEIGHT_ROW_BYTES));
  visitRows(rows, filter, form, {
    parameters: copy,
    sliceStep: (row, at) =>
      form.bits ? expandIndices(stored.subarray(at), form.bits, codebook, row) : copy(row, at),
    lutStep: (planes, pitch, count, at) => expandStep(signed.subarray(at), form, count, planes, pitch),
  });
  return rows;
}

/** The transfers, from the filter's start, that bring whole turns of its rows to word `at` of the weight buffer. */
export function lutFilterLoads(filter: FilterShape, form: LutForm, rows: Range, at: number): Transfer[] {
  const offsets = runOffsets(filter, form);
  return filter.runs.flatMap((run, index) => {
    const { steps, luts, end } = turnLayout(run, form);
    const part = overlap(rows, range(run.firstRow, run.firstRow + turnsOf(run) * turnRows(run)));
    if (length(part) <= 0) return [];
    const start = offsets[index] + ((part.start - run.firstRow) / turnRows(run)) * end;
    const place = at + (part.start - rows.start) * WEIGHT_ROW_WORDS;
    const turns = length(part) / turnRows(run);
    const inEachTurn = (bytes: Range, bufferAddress: number, bufferRows = turnRows(run)): Transfer => ({
      ...contiguous(start + bytes.start, bufferAddress, length(bytes) / WORD_BYTES),
      planes: turns,
      planePitch: end / WORD_BYTES,
      bufferPlanePitch: turns > 1 ? bufferRows * WEIGHT_ROW_WORDS : 0,
    });

    const parametersAt = place + leadingRows(run) * WEIGHT_ROW_WORDS;
    const ofSlices = form.bits
      ? [
          inEachTurn(range(0, steps), parametersAt),
          {
            ...inEachTurn(range(steps, luts), parametersAt + steps / WORD_BYTES),
            packing: Math.log2(BYTE_BITS / form.bits),
          },
        ]
      : [inEachTurn(range(0, luts), parametersAt)];
    if (!run.lutPlanes) return ofSlices;
    const lutsAt = FIRST_LUT_ROW * WEIGHT_ROW_WORDS + place / form.slices;
    return [...ofSlices, inEachTurn(range(luts, end), lutsAt, turnRows(run) / form.slices)];
  });
}
