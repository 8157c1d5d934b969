/** What compressing a model cost and gained. */
import type { CalibrationAccuracy } from '../frontend/compress/accuracy.js';

/** Of a compiled package. */
export interface PackageFigures {
  /** The whole file. */
  bytes: number;
  /** Its section of weights, parameters and tables, with their padding. */
  constantBytes: number;
  weights: number;
  fcWeights: number;
  /** These three assume that no input is zero. */
  predictedCycles: number;
  predictedDdrBytes: number;
  cpuMs: number;
}

export interface CompressedLayer {
  name: string;
  encoding: string;
  /** Whether its weights and scales are as they were, and only stored in fewer bits. */
  isExact: boolean;
  /** At the stored width, before any padding. Those of a low-rank layer are of both its factors. */
  weightBytesBefore: number;
  weightBytes: number;
  rank?: number;
  /** The share of the squared singular values that the rank keeps. */
  energy?: number;
}

export interface ZeroShare {
  layer: string;
  /** Of its inputs on the calibration data, from 0 to 1. */
  share: number;
}

export interface CompressionReport {
  /** Whether any output may have changed. */
  isLossy: boolean;
  /** Absent if the model cannot be compiled as it was, as when only its low-rank factors can be resident. */
  before?: PackageFigures;
  after: PackageFigures;
  /** Those that have changed. */
  layers: CompressedLayer[];
  /** Given labelled calibration data. */
  accuracy?: CalibrationAccuracy;
  /** For each FC layer, given `skipZeros` and calibration data. */
  zeros?: ZeroShare[];
  /** With them, the mean over a few calibration samples, whose zeros are skipped. */
  withZeros?: Pick<PackageFigures, 'predictedCycles' | 'predictedDdrBytes' | 'cpuMs'>;
}
