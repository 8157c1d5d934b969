import type { Progress } from '../../base/progress.js';
import type { WarningOptions } from '../../base/warnings.js';
import type { MapShape } from '../../graph/shape.js';
import type { Dump } from './describe.js';
import type { PerLayer } from './layer-names.js';

/** Pixels are [row][column][RGB or grey] at the model's size. Tensors are in the model's own layout. */
export type CalibrationSamples = (
  { kind: 'pixels'; samples: Uint8Array[] } | { kind: 'tensors'; samples: Float32Array[] }
) & {
  /** They only stand in for real data. */
  isNoise?: boolean;
};

/** Which of how many inputs. */
export interface InputPosition {
  index: number;
  count: number;
}

export const RANGE_METHODS = ['effect', 'mse', 'percentile', 'minmax'] as const;
export type RangeMethod = (typeof RANGE_METHODS)[number];

export const PRECISIONS = ['auto', 'int8', 'int16', 'float'] as const;
export type PrecisionChoice = (typeof PRECISIONS)[number];

export interface QuantiserOptions {
  /** Of the activations. `auto` unless given: it widens the fewest layers that make the outputs faithful. */
  precision?: PerLayer<PrecisionChoice>;
  /** How an activation's range follows from its values. `effect` unless given. */
  ranges?: RangeMethod;
  /** Evens out the ranges of the channels between two layers. On unless false. */
  equalise?: boolean;
  /** Takes the mean error of the rounded weights out of each bias. On unless false. */
  biasCorrection?: boolean;
}

export interface ImportOptions extends QuantiserOptions, WarningOptions {
  /** On the 0..255 scale: one value, or one for each channel in the model's order. */
  mean?: number[];
  std?: number[];
  bgr?: boolean;
  /** The first input's shape in the model's own layout, for a file that leaves dimensions open. */
  inputShape?: number[];
  labels?: string[];
  /** Stops before a final softmax. */
  logits?: boolean;
  /** Called for each input of a model that needs calibration, with its shape in the model's own layout. */
  calibration?: (
    input: { shape: number[]; image: MapShape | undefined },
    position: InputPosition,
  ) => Promise<CalibrationSamples | undefined>;
  progress?: Progress;
  dump?: Dump;
}
