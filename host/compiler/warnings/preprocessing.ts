/** Warnings about --mean and --std. */
import { warn, type WarningOptions } from '../../base/warnings.js';
import type { Extent, Preprocessing } from '../../graph/graph.js';
import type { ModelOptions } from '../options.js';
import { holds, pixelExtent, showExtent, showValue, spanOf, WHITE, widened } from './extent.js';

/** No values from 0 to 1 have a larger standard deviation. */
const LARGEST_UNIT_STD = 0.5;

/** Values from 0 to 1 cover half of -1 to 1, and have not been through it. */
const LEAST_COVERAGE = 0.6;
const ROUNDING_MARGIN = 0.02;

function showFlags({ mean, std }: Pick<ModelOptions, 'mean' | 'std'>): string {
  return Object.entries({ mean, std })
    .flatMap(([flag, values]) => (values ? `--${flag} ${values.map(showValue).join(',')}` : []))
    .join(' ');
}

function givenPreprocessing({ mean = [0], std = [1] }: ModelOptions): Preprocessing {
  return { mean, std, bgr: false };
}

/** Training code gives both for pixel / 255, and they are often copied as they are. */
export function checkPreprocessingScale(name: string, options: ModelOptions): void {
  const { mean, std } = options;
  const isUnitMean = mean?.every((value) => value > 0 && value < 1);
  const isUnitStd = std?.every((value) => value > 0 && value <= LARGEST_UNIT_STD);
  if (!isUnitMean && !isUnitStd) return;
  const scaled = (values?: number[]): number[] | undefined =>
    values?.map((value) => (Math.abs(value) <= 1 ? value * WHITE : value));
  warn(
    options,
    'preprocessing-scale',
    `${name}: ${showFlags(options)} seems to be for pixels from 0 to 1, but pixels run from 0 to 255, so the model ` +
      `sees ${showExtent(pixelExtent(givenPreprocessing(options)))}. ` +
      `Give ${showFlags({ mean: scaled(mean), std: scaled(std ?? [1]) })}.`,
  );
}

/** Whether an array seems to hold pictures that have been through the preprocessing already. */
export function looksPreprocessed(found: Extent, preprocessing: Preprocessing): boolean {
  const expected = pixelExtent(preprocessing);
  return (
    holds(widened(expected, ROUNDING_MARGIN), found) && spanOf(found) > LEAST_COVERAGE * spanOf(expected)
  );
}

export function warnOfIgnoredFlags(
  source: string,
  found: Extent,
  options: WarningOptions & Pick<ModelOptions, 'mean' | 'std'>,
): void {
  warn(
    options,
    'preprocessing-ignored',
    `${showFlags(options)} is not applied to ${source}, since only uint8 arrays are pixels. The model sees its ` +
      `values as they are, from ${showExtent(found)}. Save pixels as uint8 of shape [N, H, W, C], or normalise ` +
      'the array yourself and leave out --mean and --std.',
  );
}

/** The package keeps the flags for the pictures to come, so they are in order if the array agrees with them. */
export function checkCalibrationArray(source: string, found: Extent, options: ModelOptions): void {
  if ((options.mean ?? options.std) && !looksPreprocessed(found, givenPreprocessing(options)))
    warnOfIgnoredFlags(source, found, options);
}
