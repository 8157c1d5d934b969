import type { Platform } from '../../../../hw-design/interface/platform.js';
import type { Graph } from '../../../graph/graph.js';
import type { Dataflow } from '../../../package/pipeline-summary.js';
import { vectorStream, type Site, type Stream, type Variant } from '../hardware.js';
import type { Flow, PipelineLayer, LayerKind } from '../layers.js';
import { convolutionVariants } from './convolution.js';
import { addVariants, tableVariants } from './elementwise.js';
import { fullyConnectedVariants } from './fully-connected.js';
import { averageVariants, maximumVariants, meanVariants } from './pooling.js';
import { rowStationaryVariants } from './row-stationary.js';
import { spectralVariants } from './spectral/index.js';
import { concatVariants, forkVariants, memoryVariants, regroupVariants, selectVariants } from './wiring.js';

/** A plain convolution can have either of two kinds of stage. */
function plainVariants(site: Site, dataflows: Dataflow[]): Variant[] {
  return [
    ...(dataflows.includes('window') ? convolutionVariants(site) : []),
    ...(dataflows.includes('row-stationary') ? rowStationaryVariants(site) : []),
  ];
}

const VARIANTS: Record<LayerKind, (site: Site, dataflows: Dataflow[]) => Variant[]> = {
  read: memoryVariants,
  write: memoryVariants,
  regroup: regroupVariants,
  fork: forkVariants,
  concat: concatVariants,
  select: selectVariants,
  conv: plainVariants,
  depthwise: plainVariants,
  spectral: spectralVariants,
  fc: fullyConnectedVariants,
  maxPool: maximumVariants,
  copy: maximumVariants,
  averagePool: averageVariants,
  mean: meanVariants,
  add: addVariants,
  table: tableVariants,
};

/** The loops count in an int, and the monitor counts a whole run in 32 bits. */
const MOST_CYCLES = 2 ** 28;

export interface Stage extends Site {
  /** The narrowest first. */
  variants: Variant[];
}

/** Stands for the logic that a variant takes besides DSP slices and block RAM. */
export function widthOf({ lanes }: Variant): number {
  return lanes.taps * lanes.inputs * lanes.outputs * (lanes.columns ?? 1);
}

/** The narrowest first. */
export function variantsOf(site: Site, dataflows: Dataflow[]): Variant[] {
  const variants = VARIANTS[site.layer.kind](site, dataflows).filter(({ cycles }) => cycles <= MOST_CYCLES);
  return variants.sort((a, b) => widthOf(a) - widthOf(b));
}

/** The dataflows that a layer may have, if it is a plain convolution. */
export type AllowedDataflows = (layer: PipelineLayer, index: number) => Dataflow[];

export function stagesOf(
  graph: Graph,
  platform: Platform,
  layers: PipelineLayer[],
  allowed: AllowedDataflows,
): Stage[] {
  const streams = new Map<Flow, Stream>();
  return layers.map((layer, index) => {
    const name = `s${index}_${layer.kind}`;
    const outputs = layer.outputs.map((flow, position) => {
      const stream = vectorStream(
        `${name}_${position === 0 ? 'out' : 'skip'}`,
        8,
        flow.channels,
        flow.order.length,
      );
      streams.set(flow, stream);
      return stream;
    });
    const site = {
      graph,
      platform,
      layer,
      name,
      inputs: layer.inputs.map((flow) => streams.get(flow)!),
      outputs,
    };
    return { ...site, variants: variantsOf(site, allowed(layer, index)) };
  });
}
