/** What a package records of its pipeline. With the graph, it is enough to generate the same C++ again. */

/** How much of a layer's work is done in one cycle. A layer that has no use for a kind of lane has 1. */
export interface Lanes {
  /** Positions of the window, or in a row-stationary stage its rows. */
  taps: number;
  /** Input channels. */
  inputs: number;
  /** Output channels, where they differ from the input's. */
  outputs: number;
  /** Sums that are requantised. */
  results: number;
  /** Only in a row-stationary stage: output rows. */
  columns?: number;
  /** Only in a spectral stage: copies of the input's spectrum, each of which gives one bin. */
  copies?: number;
}

/** The kinds of stage that a convolution can have. */
export type Dataflow = 'window' | 'row-stationary' | 'spectral';

/** The order in which layers make their pixels: as the next layer asks for them, or row by row. */
export type PixelOrder = 'backward' | 'raster';

export interface StageSummary {
  /** The name of its node, or what it does if it has none. */
  name: string;
  kind: string;
  /** Of a convolution. Absent in a package from before there was a choice. */
  dataflow?: Dataflow;
  lanes: Lanes;
  /** Modelled, as are the resources. The cycles are those in which it works. */
  cycles: number;
  dsp: number;
  bram36: number;
}

export interface PipelineSummary {
  /** Stands for the layers, their weights and their lanes. The firmware compares it with the bitstream's. */
  fingerprint: number;
  order: PixelOrder;
  /** @internal How the generator divided the work. The kinds and names of stages may change. */
  stages: StageSummary[];
  /** The DSP slices that multiply by weights. The others requantise. */
  multipliers: number;
  dsp: number;
  /** With the FIFOs between the stages. */
  bram36: number;
  /** What it was made to fit, and synthesis is held to. Absent in an older package. */
  budget?: { dsp: number; bram36: number };
}
