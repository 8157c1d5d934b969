import type { Graph, TensorId, Weighted } from '../../../graph/graph.js';
import { CHANNELS_PER_PLANE } from '../../../package/fabric/filter.js';
import type { FabricLayout } from '../../../package/fabric/tensor-layout.js';
import { filterShape, kernelShape, type FabricWeightLayout } from '../../../package/fabric/weight-layout.js';
import { allBut, type Enabled } from '../../../package/optimisations.js';
import { fabricShape, windowWords, type Packed } from '../layer.js';
import { largestWindowWords, streamedWeightRows } from '../limits.js';
import type { FabricSegment, SegmentRequest } from '../segment.js';
import { FilterPacker } from './filters.js';
import { packedFormOf } from './packed-inputs.js';
import { passesFor } from './passes.js';
import { skipsZeros } from './skipping.js';
import { convAxes } from './weighted.js';

/** What the steps of lowering share. */
export interface Context extends SegmentRequest {
  batch: number;
  enabled: Enabled;
  packer: FilterPacker;
  inputLayouts: Map<TensorId, FabricLayout>;
  packedInputs: Map<TensorId, Packed>;
  outputLayouts: Map<TensorId, FabricLayout>;
  weightLayouts: Map<number, FabricWeightLayout>;
  carriedStates: FabricSegment['carriedStates'];
  /** Those that each output plane needs, and the most of them. */
  planePassesOf(node: Weighted): readonly number[];
  passesOf(node: Weighted): number;
}

/** A caller that lowers one graph many times can bring its own packer, and keep the passes. */
export function newContext(
  request: SegmentRequest,
  packer = new FilterPacker(request.constants, request.platform.engine),
  passes = new Map<Weighted, number[]>(),
): Context {
  const context: Context = {
    ...request,
    batch: request.batch ?? 1,
    enabled: allBut(request.without),
    packer,
    inputLayouts: new Map(),
    packedInputs: new Map(),
    outputLayouts: new Map(request.outputs.map((id) => [id, 'planes'])),
    weightLayouts: new Map(),
    carriedStates: new Map(),
    planePassesOf: (node) =>
      passes.get(node) ?? passes.set(node, passesFor(node, request.platform.engine)).get(node)!,
    passesOf: (node) => Math.max(...context.planePassesOf(node)),
  };
  for (const id of segmentInputs(request.graph, request.nodes)) {
    const layout = canFoldRows(id, context) ? 'rows' : 'planes';
    const packed = packedFormOf(id, layout, context);
    context.inputLayouts.set(id, layout);
    if (packed) context.packedInputs.set(id, packed);
  }
  return context;
}

function segmentInputs(graph: Graph, nodes: number[]): Set<TensorId> {
  const madeHere = new Set(nodes.map((index) => graph.nodes[index].output));
  return new Set(nodes.flatMap((index) => graph.nodes[index].inputs).filter((id) => !madeHere.has(id)));
}

/** With few channels, the pixels under a kernel row fit a word or two, if nothing lies between them. */
function canFoldRows(id: TensorId, context: Context): boolean {
  const {
    graph,
    platform: { engine },
  } = context;
  const shape = fabricShape(graph.tensors[id]);
  if (
    !context.enabled['row-folding'] ||
    context.inputsInPlanes.has(id) ||
    shape.channels >= CHANNELS_PER_PLANE
  )
    return false;

  const readers = context.nodes.map((index) => graph.nodes[index]).filter((node) => node.inputs.includes(id));
  return readers.every((node) => {
    if (node.op === 'fc' && (context.batch > 1 || skipsZeros(node, context))) return false;
    if (node.op !== 'fc' && !(node.op === 'conv' && node.groups === 1 && node.dilation[1] === 1))
      return false;
    // A folded row cannot be cut between descriptors.
    const [run] = filterShape(kernelShape(graph, node), 'rows', context.passesOf(node)).runs;
    return (
      run.planeRows <= streamedWeightRows(engine) &&
      windowWords(...convAxes(graph, node), shape) <= largestWindowWords(engine)
    );
  });
}
