/** Convolutions, FC layers, rescales and PReLU. */
import { weightRows, type Engine } from '../../../../hw-design/interface/engines.js';
import { hasOption } from '../../../../hw-design/interface/options.js';
import type { Graph } from '../../../graph/graph.js';
import type { ConvNode } from '../../../graph/operators/conv.js';
import type { FcNode } from '../../../graph/operators/fc.js';
import type { MaxPoolNode } from '../../../graph/operators/max-pool.js';
import type { PreluNode } from '../../../graph/operators/prelu.js';
import { storedRange } from '../../../graph/quantisation.js';
import type { RescaleNode } from '../../../graph/operators/rescale.js';
import { channelRescales } from '../../../graph/rescale.js';
import { isWide, mapShape } from '../../../graph/shape.js';
import type { NegativeSide } from '../../../package/fabric/descriptor.js';
import type { FilterShape } from '../../../package/fabric/filter.js';
import { KERNEL_WIDTH, splitCentres, storedKernel } from '../../../package/fabric/shared-centre.js';
import {
  filterShape,
  kernelShape,
  layoutOf,
  type KernelShape,
  type WeightForm,
} from '../../../package/fabric/weight-layout.js';
import {
  axis,
  fabricShape,
  windowWords,
  type Axis,
  type EngineLayer,
  type FabricShape,
  type Part,
} from '../layer.js';
import { largestWindowWords, LONGEST_LOOP, streamedWeightRows } from '../limits.js';
import type { Context } from './context.js';
import type { Unit } from './fuse.js';
import { preluSides } from './negative-sides.js';
import { worthwhilePasses } from './passes.js';
import { rowsSkipZeros } from './skipping.js';

/** The least that a row of the weight buffer takes to arrive. */
const ROW_FETCH_CYCLES = 4;

/** What an operator decides about its layer. */
export type Sums = Pick<EngineLayer, 'parts' | 'padValue' | 'zeroPoint' | 'clamp' | 'splitsSums'>;

type Fused = Pick<Unit, 'pool' | 'add'>;

export function convAxes(graph: Graph, node: ConvNode | FcNode, pool?: MaxPoolNode): [Axis, Axis] {
  const { kernel } = kernelShape(graph, node);
  if (node.op === 'fc') return [axis(1, { kernel: kernel[0] }), axis(1, { kernel: kernel[1] })];

  const { height, width } = mapShape(graph.tensors[(pool ?? node).output].shape);
  const along = (index: number, count: number, padding: number): Axis =>
    axis(count, {
      start: -padding,
      stride: node.stride[index] * (pool?.stride[index] ?? 1),
      kernel: kernel[index],
      dilation: node.dilation[index],
      pool: pool?.kernel[index] ?? 1,
      poolStep: node.stride[index],
    });
  return [along(0, height, node.padding.top), along(1, width, node.padding.left)];
}

export function formOf(node: ConvNode | FcNode, context: Context): WeightForm {
  const {
    graph,
    platform: { engine },
  } = context;
  if (context.inputLayouts.get(node.inputs[0]) === 'rows') return 'rows';
  const shape = kernelShape(graph, node);
  if (node.op === 'fc' || shape.groups !== shape.inputs || shape.groups !== shape.outputs) return 'planes';

  // Only dense steps can be cut between descriptors, so a huge depthwise kernel runs as a dense one.
  const input = fabricShape(graph.tensors[node.inputs[0]]);
  const [run] = filterShape(shape, 'depthwise', context.passesOf(node)).runs;
  const fits =
    run.planeRows <= streamedWeightRows(engine) &&
    windowWords(...convAxes(graph, node), input) <= largestWindowWords(engine);
  if (!fits || Math.max(...node.kernel) > LONGEST_LOOP) return 'planes';
  const width = node.kernel[1];
  if (!context.enabled['tap-pairs'] || width === 1 || node.dilation[1] > 1) return 'depthwise';
  return hasOption(engine, 'thirdTap') && Math.ceil(width / 3) < Math.ceil(width / 2) ? 'triples' : 'pairs';
}

export function mustSplit(
  { y, x, filter }: Pick<Part, 'y' | 'x'> & { filter: FilterShape },
  input: FabricShape,
  engine: Engine,
): boolean {
  // Splitting reads the weights again for each group of pixels, so it is free only if there is just one.
  const isOneGroup = y.count === 1 && (x.count === 1 || (x.stride === 1 && x.count <= engine.pixels));
  const mostRows = isOneGroup ? streamedWeightRows(engine) : weightRows(engine);
  const window = windowWords(y, x, input);
  return (
    Math.max(y.kernel, filter.columns) > LONGEST_LOOP ||
    filter.runs.some((run) => run.planeRows > mostRows || run.inputs * window > largestWindowWords(engine))
  );
}

export function weightedSums(node: ConvNode | FcNode, index: number, fused: Fused, context: Context): Sums {
  const split = node.op === 'conv' && withSplitCentres(node, context);
  if (!split) return filterSums(node, index, fused, context);

  const [y, x] = convAxes(context.graph, node, fused.pool);
  const sums = filterSums(split, index, fused, context);
  const filter = { ...sums.parts[0].filter, sharesCentre: true };
  const passes = filter.runs.flatMap((run) => Array<number>(run.outputs).fill(run.passes));
  context.weightLayouts.set(index, {
    ...context.weightLayouts.get(index)!,
    format: 3,
    passes,
    sharesCentre: true,
  });
  return { ...sums, parts: [{ y, x, filter }] };
}

/** Undefined unless that saves a pass. */
function withSplitCentres(node: ConvNode, context: Context): ConvNode | undefined {
  if (context.passesOf(node) === 1 || node.kernel[1] !== KERNEL_WIDTH || formOf(node, context) !== 'pairs')
    return undefined;
  const { kernel } = storedKernel(kernelShape(context.graph, node));
  const split = { ...node, kernel, weights: splitCentres(node) };
  const before = context.planePassesOf(node);
  const savesPass = context.planePassesOf(split).some((passes, plane) => passes < before[plane]);
  return savesPass && formOf(split, context) === 'pairs' ? split : undefined;
}

function filterSums(node: ConvNode | FcNode, index: number, fused: Fused, context: Context): Sums {
  const {
    graph,
    platform: { engine },
  } = context;
  const input = graph.tensors[node.inputs[0]];
  const form = formOf(node, context);
  const shape = kernelShape(graph, node);
  const [y, x] = convAxes(graph, node, fused.pool);
  const { columns, runs } = filterShape(shape, form, 1);
  const groups = Math.ceil((y.count * x.count) / engine.pixels);
  const steps = y.pool * x.pool * runs[0].inputs * y.kernel * columns;
  // A dense step's weights also have to be fetched.
  const passCycles = Math.max(groups * steps, (runs[0].planeRows - 1) * ROW_FETCH_CYCLES);
  const passes = worthwhilePasses(context.planePassesOf(node), passCycles);
  const splitsSums = mustSplit(
    { y, x, filter: filterShape(shape, form, passes) },
    fabricShape(input),
    engine,
  );
  const isWholeConv = node.op === 'conv' && !splitsSums;
  const mayUseLuts =
    isWholeConv && context.enabled['lut-lanes'] && !fused.add && !node.slopes && !isWide(input);
  const filter = context.packer.weighted(
    node,
    { ...shape, mayPair: isWholeConv, mayUseLuts },
    form,
    passes,
    input.zeroPoint,
  );
  if (isWholeConv && form === 'planes') filter.skipsZeros = rowsSkipZeros(node, filter, context);
  context.weightLayouts.set(index, layoutOf(filter, form));

  const { zeroPoint } = graph.tensors[node.output];
  return { parts: [{ y, x, filter }], padValue: input.zeroPoint, zeroPoint, clamp: node.clamp, splitsSums };
}

/** A depthwise layer whose weights are all 1, so that each channel has parameters of its own. */
export function rescaleSums(
  node: Omit<RescaleNode, 'op'>,
  { graph, packer }: Context,
  negativeSides?: NegativeSide[],
): Sums {
  const [input, output] = [node.inputs[0], node.output].map((id) => graph.tensors[id]);
  const { height, width, channels } = mapShape(input.shape);
  const ones = {
    ...node,
    weights: new Int8Array(channels).fill(1),
    weightZeroPoints: new Int8Array(channels),
    bias: new Int32Array(channels),
  };
  const kernel: KernelShape = { outputs: channels, inputs: channels, groups: channels, kernel: [1, 1] };
  const filter = packer.weighted(ones, kernel, 'depthwise', 1, input.zeroPoint, undefined, negativeSides);
  return {
    parts: [{ y: axis(height), x: axis(width), filter }],
    padValue: input.zeroPoint,
    zeroPoint: output.zeroPoint,
    clamp: node.clamp,
    splitsSums: false,
  };
}

export function preluSums(node: PreluNode, context: Context): Sums {
  const { name, inputs, output, rescale, slopes } = node;
  const rescales = channelRescales(Array.from(slopes, () => rescale));
  const clamp = storedRange(context.graph.tensors[output]);
  return rescaleSums({ name, inputs, output, ...rescales, clamp }, context, preluSides(node));
}
