import type { Platform } from '../../../../hw-design/interface/platform.js';
import type { Graph } from '../../../graph/graph.js';
import type { Site, Stream, Variant } from '../hardware.js';
import type { Flow, PipelineLayer, LayerKind } from '../layers.js';
import { convolutionVariants } from './convolution.js';
import { addVariants, tableVariants } from './elementwise.js';
import { fullyConnectedVariants } from './fully-connected.js';
import { averageVariants, maximumVariants, meanVariants } from './pooling.js';
import { concatVariants, forkVariants, memoryVariants, regroupVariants, selectVariants } from './wiring.js';

const VARIANTS: Record<LayerKind, (site: Site) => Variant[]> = {
  read: memoryVariants,
  write: memoryVariants,
  regroup: regroupVariants,
  fork: forkVariants,
  concat: concatVariants,
  select: selectVariants,
  conv: convolutionVariants,
  depthwise: convolutionVariants,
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
  return lanes.taps * lanes.inputs * lanes.outputs;
}

export function stagesOf(graph: Graph, platform: Platform, layers: PipelineLayer[]): Stage[] {
  const streams = new Map<Flow, Stream>();
  return layers.map((layer, index) => {
    const name = `s${index}_${layer.kind}`;
    const outputs = layer.outputs.map((flow, position) => {
      const stream = {
        name: `${name}_${position === 0 ? 'out' : 'skip'}`,
        type: `Pixel<${flow.channels}>`,
        bits: 8 * flow.channels,
        items: flow.order.length,
      };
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
    const variants = VARIANTS[layer.kind](site).filter(({ cycles }) => cycles <= MOST_CYCLES);
    return { ...site, variants: variants.sort((a, b) => widthOf(a) - widthOf(b)) };
  });
}
