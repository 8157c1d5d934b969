/** Says how each node of a segment runs, and what it is predicted to cost. */
import { WORD_BYTES } from '../../../hw-design/interface/engines.js';
import { hasOption } from '../../../hw-design/interface/options.js';
import { packedBitsOf, turnsOf } from '../../package/fabric/filter.js';
import type { LayerReport } from '../program/plan.js';
import { hasBytePlanes, type EngineLayer, type Storage } from './layer.js';
import type { Context } from './lower/context.js';
import { describePasses } from './lower/passes.js';
import { whyNotSkipping } from './lower/skipping.js';
import type { GroupMember } from './schedule/group.js';
import { wordsSaved } from './schedule/overlap.js';
import { planRecurrence } from './schedule/recurrence.js';
import type { Step } from './schedule/search.js';
import { tileCounts } from './schedule/tiles.js';
import { isSolo, type Solo } from './task.js';
import { cyclesIn, type Counters } from './timing/profile.js';
import { keepsTwinsApart } from './twins.js';

const RESULT_PLACES = {
  resident: 'result stays on chip',
  inner: 'strips stay on chip',
  stored: 'result to DDR',
  loaded: '',
} as const;

function describeTiling({ group, tiling }: Step): string | undefined {
  const counts = tileCounts(group, tiling);
  if (group.stages[0].layer.splitsSums) return 'sums split along the input';
  if (group.stages.length > 1) return `${counts.rows} strips through ${group.stages.length} layers`;
  const tiles = counts.rows * counts.columns * counts.planes;
  return tiles > 1
    ? `${tiles} tiles of ${tiling.rows} x ${tiling.columns} x ${tiling.planes * WORD_BYTES}`
    : undefined;
}

function describeSolo(solo: Solo, { platform }: Context): string {
  if (solo.kind === 'skippingFc') return 'skips the weights of zeros, result to DDR';
  const { steps, matrixPieces } = planRecurrence(solo, platform.engine);
  const matrix = matrixPieces.length === 1 ? 'stays on chip' : 'streams at every step';
  return `input sums for all ${steps} steps at once, recurrent matrix ${matrix}`;
}

function describeWidths({ input, output, table }: EngineLayer): string | undefined {
  const [wideInput, wideOutput] = [input, output].map((view) => hasBytePlanes(view.storage.shape));
  if (wideInput) return wideOutput ? '16-bit' : '16-bit input';
  if (wideOutput) return '16-bit result';
  return table?.isCurve ? '16-bit activation function' : undefined;
}

const LUT_WEIGHTS = { 8: 'int8', 2: 'ternary', 1: 'binary' };

function describeLuts({ parts: [{ filter }] }: EngineLayer): string | undefined {
  if (filter.stored?.kind !== 'luts') return undefined;
  const inLuts = filter.runs.reduce((sum, run) => sum + turnsOf(run) * (run.lutPlanes ?? 0), 0);
  const planes = filter.runs.reduce((sum, run) => sum + run.outputs, 0);
  return `${inLuts} of ${planes} planes in ${LUT_WEIGHTS[filter.stored.lutBits]} LUT lanes`;
}

function describe(
  step: Step,
  { layer, output }: GroupMember,
  context: Context,
  compressed: ReadonlySet<Storage>,
): string {
  const node = context.graph.nodes[layer.nodes[0]];
  const bits = packedBitsOf(context.weightLayouts.get(layer.nodes[0])?.stored);
  const isBatchOnTwins = context.batch > 1 && hasOption(context.platform.engine, 'twins');
  const phrases = [
    layer.vector && `${layer.vector.description} on the vector unit`,
    layer.input.storage.layout === 'rows' ? 'kernel rows folded' : undefined,
    layer.input.storage.packed && `unpacks its ${layer.input.storage.packed.pixels ? 'pixels' : 'input'}`,
    describeWidths(layer),
    node.op === 'conv' && node.slopes ? 'with its PReLU' : undefined,
    layer.vector ? undefined : describePasses(layer.parts[0].filter),
    bits && `${bits}-bit weights`,
    layer.vector ? undefined : describeLuts(layer),
    layer.parts.at(0)?.filter.skipsZeros ? 'rows skip their zeros' : undefined,
    context.skipZeros && node.op === 'fc' ? `skips no zeros as ${whyNotSkipping(node, context)}` : undefined,
    layer.input.storage.samples ? `weights shared by ${context.batch} samples` : undefined,
    isBatchOnTwins && keepsTwinsApart(layer) ? 'keeps the twins from running in step' : undefined,
    describeTiling(step),
    compressed.has(output.storage) ? 'result compressed to DDR' : RESULT_PLACES[output.role],
    step.overlap &&
      `overlaps its input (saves ${wordsSaved(step.overlap, output.storage) * WORD_BYTES} bytes)`,
  ];
  return phrases.filter((phrase) => phrase !== undefined).join(', ');
}

export function reportLayers(
  context: Context,
  steps: (Step | Solo)[],
  profile: Map<number, Counters>,
  compressed: ReadonlySet<Storage>,
): LayerReport[] {
  const { graph, nodes } = context;
  const schedules = new Map<number, string>();
  for (const step of steps) {
    if (isSolo(step)) {
      schedules.set(step.nodes[0], describeSolo(step, context));
      continue;
    }
    for (const stage of step.group.stages) {
      const [head, ...fused] = stage.layer.nodes;
      schedules.set(head, describe(step, stage, context, compressed));
      for (const node of fused) schedules.set(node, `fused into ${graph.nodes[head].name}`);
    }
  }
  return nodes.map((node) => {
    const counters = profile.get(node);
    const withoutLayer =
      graph.nodes[node].op === 'constant' ? 'its readers load it' : 'its inputs are made in place';
    return {
      node,
      schedule: schedules.get(node) ?? withoutLayer,
      predictedCycles: counters ? cyclesIn(counters) : 0,
      predictedDdrBytes: counters ? (counters.wordsRead + counters.wordsWritten) * WORD_BYTES : 0,
    };
  });
}
