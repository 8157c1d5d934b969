/** A layer's weights as the array goes through them. */
import { WORD_BYTES } from '../../../hw-design/interface/engines.js';
import type { PackedBits } from '../../graph/graph.js';
import { wordsFor, type FabricLayout } from './tensor-layout.js';

export const CHANNELS_PER_PLANE = WORD_BYTES;

/** Consecutive output planes that one descriptor can cover. Planes count from the start of their view. */
export interface PlaneRun {
  firstOutput: number;
  outputs: number;
  firstInput: number;
  inputs: number;
  /** Each output plane starts one input plane further on. */
  advances: boolean;
  /** Times that the input is read, each with weights of its own. */
  passes: number;
  /** Rows of the weight buffer for each output plane, its parameter row included. */
  planeRows: number;
  /** Where its rows start among the filter's. */
  firstRow: number;
  /** Its planes go in pairs; see plane-pairs.ts. */
  paired?: boolean;
  /** So many planes in the LUT lanes follow each plane or pair; see lut-planes.ts. */
  lutPlanes?: number;
}

export function slicePlanes({ paired }: PlaneRun): number {
  return paired ? 2 : 1;
}

/** Output planes that the array takes together in this run. They are one turn. */
export function planesTogether(run: PlaneRun): number {
  return slicePlanes(run) + (run.lutPlanes ?? 0);
}

export function turnsOf(run: PlaneRun): number {
  return run.outputs / planesTogether(run);
}

/** Rows that a turn leaves free at its start, while the LUT lanes read all but the last of their parameters. */
export function leadingRows(run: PlaneRun): number {
  return slicePlanes(run) * Math.max(0, (run.lutPlanes ?? 0) - 1);
}

/** Rows of the weight buffer that a turn takes. Those of the LUT lanes lie beside them. */
export function turnRows(run: PlaneRun): number {
  return leadingRows(run) + slicePlanes(run) * run.planeRows;
}

/**
 * - `dense`: 16 x 16 weights a step.
 * - `depthwise`: one weight for each channel.
 * - `unit`: depthwise with weights of 1, and one parameter row for all planes.
 */
export type FilterKind = 'dense' | 'depthwise' | 'unit';

/** One number for all output planes, or one for each. */
export type Passes = number | readonly number[];

/** How the array goes through a filter. */
export interface FilterShape {
  kind: FilterKind;
  /** Steps along a kernel row. A step can take several taps. */
  columns: number;
  pairTaps: boolean;
  /** With `pairTaps`: a step takes three. */
  thirdTap?: boolean;
  runs: PlaneRun[];
}

/** `lut-planes.ts` describes this. */
export interface LutForm {
  kind: 'luts';
  /** Planes that the engine's slices take in a turn. */
  slices: number;
  /** Set if the slices' steps are packed. */
  bits?: PackedBits;
  lutBits: 8 | 2 | 1;
  /** The size of ternary or binary weights. */
  lutScale: number;
}

/** `stored-filter.ts` describes the others. */
export type StoredForm =
  { kind: 'packed'; bits: PackedBits } | { kind: 'gathered' } | { kind: 'stepsOnly' } | LutForm;

/** Undefined unless the form has indices into a codebook. */
export function packedBitsOf(form: StoredForm | undefined): PackedBits | undefined {
  return form && 'bits' in form ? form.bits : undefined;
}

/** Steps along a kernel row of a dense filter. */
export function denseColumns(kernelWidth: number, channels: number, layout: FabricLayout): number {
  return layout === 'rows' ? wordsFor(kernelWidth * channels) : kernelWidth;
}

/** Consecutive words of the input that a step takes. */
export function wordsInStep({ pairTaps, thirdTap }: FilterShape): number {
  return 1 + Number(pairTaps) + Number(thirdTap ?? false);
}

export function filterRows({ kind, runs }: FilterShape): number {
  return kind === 'unit' ? 1 : Math.max(0, ...runs.map((run) => run.firstRow + turnsOf(run) * turnRows(run)));
}

/** A filter among the package's constants. */
export interface StoredFilter extends FilterShape {
  /** Offset of its rows among the package's constants. */
  offset: number;
  /** Absent where the constants hold its rows as the weight buffer does. */
  stored?: StoredForm;
}
