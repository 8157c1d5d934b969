/** What a package records of its pipeline. With the graph, it is enough to generate the same C++ again. */

/** How much of a layer's work is done in one cycle. A layer that has no use for a kind of lane has 1. */
export interface Lanes {
  /** Positions of the window. */
  taps: number;
  /** Input channels. */
  inputs: number;
  /** Output channels, where they differ from the input's. */
  outputs: number;
  /** Sums that are requantised. */
  results: number;
}

/** The order in which layers make their pixels: as the next layer asks for them, or row by row. */
export type PixelOrder = 'backward' | 'raster';

export interface StageSummary {
  /** The name of its node, or what it does if it has none. */
  name: string;
  kind: string;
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
}
