import { designPipeline, type Design } from '../../host/backend/pipeline/design.js';
import { choosePlatform } from '../../host/compiler/platform.js';
import type { Graph } from '../../host/graph/graph.js';
import { pruned } from '../../host/graph/prune.js';
import type { PixelOrder } from '../../host/package/pipeline-summary.js';
import { randomGraph } from '../fabric/random-graph.js';

/** Between them, their graphs have every kind of stage. */
export const EVERY_STAGE_SEEDS = [221, 188];

export function graphOf(seed: number): Graph {
  return pruned(randomGraph(seed, { side: 12, channels: 24, blocks: 5 }).graph as Graph);
}

/** On the ZC706, with all of its block RAM. */
export function designOf(graph: Graph, dsp: number, order: PixelOrder = 'backward'): Design {
  return designPipeline(graph, choosePlatform({ board: 'zc706' }), { budget: { dsp, bram: 1090 }, order });
}
