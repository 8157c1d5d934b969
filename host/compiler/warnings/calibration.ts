/** Warnings about calibration data. */
import { plural } from '../../base/format.js';
import { warn } from '../../base/warnings.js';
import type { CalibrationSamples } from '../../frontend/front-end.js';
import type { Extent } from '../../graph/graph.js';
import { elementCount } from '../../graph/shape.js';
import type { InputShape } from '../../io/sample.js';
import type { ModelOptions } from '../options.js';
import { extentOf, joined, showExtent, showValue, spanOf } from './extent.js';
import { unlikeFeatures, type Features } from './features.js';
import { findOutlier, type Outlier } from './outliers.js';
import { checkCalibrationArray } from './preprocessing.js';

/** The calibration data of one input. */
export interface CalibrationColumn {
  input: InputShape;
  /** The paths that were given. */
  source: string;
  /** Of each sample. */
  names: string[];
  data: CalibrationSamples;
}

export interface ExaminedColumn extends CalibrationColumn {
  /** Of each sample, and of all. */
  extents: Extent[];
  extent: Extent;
  features?: Features;
  outlier?: Outlier;
}

/** One picture shows thousands of values to each layer, and a short vector only a few. */
const FEWEST_SAMPLES = { large: 4, small: 8 };
const LARGE_SAMPLE = 64;

/** A shorter sample can have one value throughout by chance. */
const SHORTEST_BLANK = 16;

/** Colour pictures with no more contrast than this show only a sensor's noise. A grey one may be a mask. */
const BLANK_CONTRAST = 4;

const WAY_OUT = 'Give a few dozen typical inputs with --calibrate.';

export function examine(column: CalibrationColumn): ExaminedColumn {
  const { data, input } = column;
  const extents = data.samples.map(extentOf);
  const measured = { ...column, extents, extent: joined(extents) };
  if (data.kind === 'pixels' || !Number.isFinite(spanOf(measured.extent))) return measured;
  const features = unlikeFeatures(data.samples, input.shape);
  return { ...measured, features, outlier: findOutlier(data.samples, features) };
}

export function isBlank({ input, data, extents }: ExaminedColumn, index: number): boolean {
  const sample = data.samples[index];
  if (sample.length < SHORTEST_BLANK) return false;
  const channels = data.kind === 'pixels' ? input.image!.channels : 1;
  if (channels === 1) return spanOf(extents[index]) === 0;
  return sample.every((value, at) => Math.abs(value - sample[at % channels]) <= BLANK_CONTRAST);
}

function isBlankThroughout(column: ExaminedColumn): boolean {
  return spanOf(column.extent) === 0 || column.names.every((_, index) => isBlank(column, index));
}

/** Counts up to `most` of the samples that show something, and that differ in any input. */
function distinctSamples(columns: ExaminedColumn[], most: number): number {
  const isSame = (a: number, b: number): boolean =>
    columns.every(({ data: { samples } }) => samples[a].every((value, at) => value === samples[b][at]));
  const distinct: number[] = [];
  for (let index = 0; index < columns[0].names.length && distinct.length < most; index++) {
    if (columns.every((column) => isBlank(column, index))) continue;
    if (!distinct.some((earlier) => isSame(earlier, index))) distinct.push(index);
  }
  return distinct.length;
}

function warnOfBlank({ source, names, extent }: ExaminedColumn, options: ModelOptions): void {
  const found =
    spanOf(extent) === 0
      ? `every value of its ${plural(names.length, 'sample')} is ${showValue(extent.min)}`
      : `its values run from ${showExtent(extent)}, but each sample is the same all over`;
  warn(options, 'blank-calibration', `The calibration data ${source} is blank: ${found}. ${WAY_OUT}`);
}

/** A state that is always zero is in order beside an input that varies, but a blank picture is not. */
function checkVariety(columns: ExaminedColumn[], options: ModelOptions): void {
  const live = columns.filter((column) => !isBlankThroughout(column));
  const [first] = columns;
  if (live.length === 0 || (first.data.kind === 'pixels' && live[0] !== first))
    return warnOfBlank(first, options);
  // Inputs that calibrate for themselves are all within the ranges, however few they are.
  if (!options.calibrate) return;

  const [{ source, names, extent }] = live;
  const isLarge = live.some(({ input }) => elementCount(input.shape) >= LARGE_SAMPLE);
  const fewest = isLarge ? FEWEST_SAMPLES.large : FEWEST_SAMPLES.small;
  const distinct = distinctSamples(live, fewest);
  const subject = `The calibration data ${source} has ${plural(names.length, 'sample')}`;
  if (distinct === 1 && names.length > 1 && !names.some((_, index) => isBlank(live[0], index))) {
    const message = `${subject} that are all the same, with values from ${showExtent(extent)}. ${WAY_OUT}`;
    return warn(options, 'constant-calibration', message);
  }
  // Short vectors repeat where there are few categories.
  if ((isLarge ? distinct : names.length) >= fewest) return;
  const useful =
    distinct < names.length ? `, and only ${distinct} without the blank ones and the repeats` : '';
  warn(
    options,
    'few-calibration-samples',
    `${subject}${useful}. Other inputs will fall outside the ranges that so few set. ${WAY_OUT}`,
  );
}

function checkOutlier({ outlier, names }: ExaminedColumn, options: ModelOptions): void {
  if (!outlier) return;
  const { value, samples, others, feature } = outlier;
  const more = samples.length > 1 ? `, and ${samples.length} samples have such a value` : '';
  const place = feature === undefined ? '' : ` in feature ${feature}`;
  warn(
    options,
    'calibration-outlier',
    `The calibration sample ${names[samples[0]]} holds ${showValue(value)}${place}${more}. The other values run ` +
      `from ${showExtent(others)}, and lose most of their precision to it. Replace it, or leave such samples out.`,
  );
}

export function checkCalibration(columns: ExaminedColumn[], options: ModelOptions): void {
  const [{ data, input, source, extent, names }] = columns;
  // The front end refuses these, and says why.
  if (
    columns.some((column) => column.names.length !== names.length || !Number.isFinite(spanOf(column.extent)))
  )
    return;
  if (options.calibrate && input.image && data.kind === 'tensors')
    checkCalibrationArray(source, extent, options);
  checkVariety(columns, options);
  for (const column of columns) checkOutlier(column, options);
}
