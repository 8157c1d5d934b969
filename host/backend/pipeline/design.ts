/** From a graph to a pipeline that fits a budget, and from a package's summary to the same pipeline again. */
import { isDeepStrictEqual } from 'node:util';
import type { Platform } from '../../../hw-design/interface/platform.js';
import { ZynapseError } from '../../base/errors.js';
import { formatBytes, formatCount } from '../../base/format.js';
import type { Progress } from '../../base/progress.js';
import type { Graph } from '../../graph/graph.js';
import type { Node } from '../../graph/operators/index.js';
import type { Dataflow, PipelineSummary, PixelOrder } from '../../package/pipeline-summary.js';
import { totalOf, type Budget } from './balance.js';
import { chooseDepths, SHALLOWEST } from './fifo-depths.js';
import type { Process, Stream, Variant } from './hardware.js';
import { lowerToLayers } from './layers.js';
import { orderPixels } from './order.js';
import { cutGraph, wayOutFor, type Cut } from './placement.js';
import { BLOCK_BITS, blockRams, DEEPEST_IN_LUTS } from './resources.js';
import { chooseVariants, WORTHWHILE_GAIN } from './search.js';
import { stagesOf, type AllowedDataflows, type Stage } from './stages/index.js';
import { LARGE_MAP_PIXELS } from './stages/row-stationary.js';
import { Timeline } from './timing.js';

export const PIXEL_ORDERS: readonly PixelOrder[] = ['backward', 'raster'];

/** The FIFOs are known only after the lanes. If they do not fit, the search is repeated with room set aside. */
const ATTEMPTS = 4;

export interface Fifo extends Stream {
  depth: number;
}

export interface Design extends Budget {
  graph: Graph;
  platform: Platform;
  budget: Budget;
  cut: Cut;
  order: PixelOrder;
  stages: Stage[];
  /** One for each stage. */
  variants: Variant[];
  processes: Process[];
  fifos: Fifo[];
  /** From the start to the last write. */
  cycles: number;
}

export interface DesignOptions {
  budget: Budget;
  /** The faster unless given. */
  order?: PixelOrder;
  /** By index into the graph's nodes. The search chooses for the other plain convolutions. */
  dataflows?: ReadonlyMap<number, Dataflow>;
  progress?: Progress;
}

type Outline = Pick<Design, 'graph' | 'platform' | 'budget' | 'cut' | 'order' | 'stages'>;

function outlineOf(given: Omit<Outline, 'stages'>, allowed: AllowedDataflows): Outline {
  const { graph, platform, cut, order } = given;
  const layers = orderPixels(lowerToLayers(graph, cut), order);
  return { ...given, stages: stagesOf(graph, platform, layers, allowed) };
}

function complete(outline: Outline, variants: Variant[]): Design {
  const processes = variants.flatMap((variant) => variant.processes);
  const depths = chooseDepths(processes);
  const fifos = processes
    .flatMap((process) => process.arguments)
    .flatMap((argument) => ('writes' in argument ? [argument.writes] : []))
    .map((stream) => ({ ...stream, depth: depths.get(stream.name) ?? SHALLOWEST }));
  const { dsp, bram } = totalOf(variants);
  const fifoBram = fifos.reduce((sum, { depth, bits }) => sum + blockRams(depth, bits), 0);
  const cycles = new Timeline(processes).cycles(depths);
  return { ...outline, variants, processes, fifos, cycles, dsp, bram: bram + fifoBram };
}

/** The design, or else the least that one would need. */
function fit(outline: Outline, earlier?: Variant[]): Design | Budget {
  const { budget } = outline;
  const leastOf = (resource: keyof Budget): number =>
    outline.stages.reduce(
      (sum, { variants }) => sum + Math.min(...variants.map((each) => each[resource])),
      0,
    );
  let reserved = 0;
  for (let attempt = 0; attempt < ATTEMPTS; attempt++) {
    const choice = chooseVariants(outline.stages, { ...budget, bram: budget.bram - reserved }, earlier);
    if (!choice) break;
    const design = complete(outline, choice.variants);
    if (design.bram <= budget.bram) return design;
    reserved = Math.max(design.bram - totalOf(choice.variants).bram, reserved + design.bram - budget.bram);
  }
  return { dsp: leastOf('dsp'), bram: leastOf('bram') + reserved };
}

function isDesign(result: Design | Budget): result is Design {
  return 'cycles' in result;
}

/** Window stages come first wherever there is a choice, so that a grid is taken only if it does better. */
function fitEitherWay(outline: Outline): Design | Budget {
  const stages = outline.stages.map((stage) => {
    const windows = stage.variants.filter(({ convolving }) => convolving?.dataflow === 'window');
    return windows.length > 0 && windows.length < stage.variants.length
      ? { ...stage, variants: windows }
      : stage;
  });
  const plain = fit({ ...outline, stages });
  if (stages.every((stage, index) => stage === outline.stages[index])) return plain;
  if (!isDesign(plain)) return fit(outline);
  const mixed = fit(outline, plain.variants);
  return isDesign(mixed) && mixed.cycles < (1 - WORTHWHILE_GAIN) * plain.cycles ? mixed : plain;
}

function doesNotFit(graph: Graph, { board }: Platform, budget: Budget, need: string): ZynapseError {
  return new ZynapseError(
    `${graph.name} does not fit a pipeline on the ${board.name}: ${need}, and the budget is ${formatCount(budget.dsp)} DSP ` +
      `slices and ${budget.bram / 2} block RAMs of 36 Kb. ${wayOutFor(graph)}`,
  );
}

function weightBytesOf(node: Node): number {
  if (node.op === 'spectralConv') return node.spectra.byteLength;
  return 'weights' in node ? node.weights.length : 0;
}

/** Comes first, so that a large network is refused before any of its pixels is scheduled. */
export function checkWeightsFit(graph: Graph, platform: Platform, budget: Budget): void {
  const bytes = graph.nodes.reduce((sum, node) => sum + weightBytesOf(node), 0);
  const mostInLuts = budget.dsp * DEEPEST_IN_LUTS;
  if (8 * (bytes - mostInLuts) <= budget.bram * BLOCK_BITS) return;
  const blocks = Math.ceil((8 * bytes) / BLOCK_BITS);
  const need = `its ${formatBytes(bytes)} of weights alone take ${formatCount(blocks / 2)} block RAMs`;
  throw doesNotFit(graph, platform, budget, need);
}

export function designPipeline(graph: Graph, platform: Platform, options: DesignOptions): Design {
  const { budget, order, dataflows, progress } = options;
  checkWeightsFit(graph, platform, budget);
  const cut = cutGraph(graph);
  const orders = order ? [order] : PIXEL_ORDERS;
  const allowed: AllowedDataflows = ({ node, inputs }) => {
    const fixed = dataflows?.get(node!);
    if (fixed) return [fixed];
    return inputs[0]?.pixels > LARGE_MAP_PIXELS ? ['window'] : ['window', 'row-stationary'];
  };
  const task = 'Balancing the stages';
  const results = orders.map((each, index) => {
    progress?.(task, index, orders.length);
    return fitEitherWay(outlineOf({ graph, platform, budget, cut, order: each }, allowed));
  });
  progress?.(task, orders.length, orders.length);

  const [fastest] = results.filter(isDesign).sort((a, b) => a.cycles - b.cycles);
  if (fastest) return fastest;
  const [{ dsp, bram }] = results.sort((a, b) => a.bram - b.bram);
  const together = dsp <= budget.dsp && bram <= budget.bram ? ', though not both at once' : '';
  const need = `it needs at least ${formatCount(dsp)} DSP slices and ${bram / 2} block RAMs${together}`;
  throw doesNotFit(graph, platform, budget, need);
}

export function restoreDesign(graph: Graph, platform: Platform, summary: PipelineSummary): Design {
  const { dsp, bram36 } = summary.budget ?? platform.board.capacity;
  const outline = outlineOf(
    { graph, platform, budget: { dsp, bram: 2 * bram36 }, cut: cutGraph(graph), order: summary.order },
    (_, index) => [summary.stages[index]?.dataflow ?? 'window'],
  );
  const variants = outline.stages.flatMap(
    (stage, index) =>
      stage.variants.find(({ lanes }) => isDeepStrictEqual(lanes, summary.stages[index]?.lanes)) ?? [],
  );
  if (variants.length === outline.stages.length && variants.length === summary.stages.length) {
    return complete(outline, variants);
  }
  throw new ZynapseError(
    `The pipeline of ${graph.name} has other stages than this release would give it. Make it again with \`zynapse pipeline\`.`,
  );
}
