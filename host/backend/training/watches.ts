/** The tensors in which the CPU looks for values that are too large or too small for their scales. */
import { TRAINING_BATCH } from '../../../hw-design/interface/training.js';
import type { TensorId } from '../../graph/graph.js';
import { FULL_RANGE } from '../../graph/quantisation.js';
import type { RecordValue } from '../../package/records.js';
import { axis, newStorage, wholeView, type EngineLayer, type View } from '../engine/layer.js';
import type { TrainingContext } from './context.js';
import { ERROR_RANGE } from './derivatives.js';
import type { ErrorPass } from './errors.js';
import { hasWeights, readersOf } from './trained-part.js';

export type Watch = Omit<RecordValue<'watch'>, 'data'> & { view: View };

/** A side with less room than this saturates, since making room there would cost the other side its precision. */
const LEAST_WATCHED_STEPS = 16;

/** Of a large map that no later pass reads, only every so many words are stored. They come from all samples. */
const WORDS_IN_SAMPLE = 7;
const LARGE_MAP_PIXELS = 32;

function watched(tensor: TensorId, layers: EngineLayer[], context: TrainingContext): View {
  const input = context.values.get(tensor)!;
  const { shape, inDdr } = input.storage;
  if (inDdr || shape.height * shape.width < LARGE_MAP_PIXELS * TRAINING_BATCH) return context.keep(input);
  const width = Math.ceil(shape.width / WORDS_IN_SAMPLE);
  const output = wholeView(newStorage({ ...shape, width }));
  const copy = context.copy(input);
  const parts = [{ ...copy.parts[0], x: axis(width, { stride: WORDS_IN_SAMPLE }) }];
  const maker = layers.findLastIndex((layer) => layer.output === input);
  layers.splice(maker + 1, 0, { ...copy, parts, nodes: layers[maker].nodes, input, output });
  return context.keep(output);
}

/** Once all that the other passes read has been kept. It may add to the layers of the forward pass. */
export function rangeWatches(forward: EngineLayer[], context: TrainingContext): Watch[] {
  const { graph, part, gains } = context;
  const nodes = part.nodes.map((index) => context.nodeAt(index));
  const layers = nodes.filter(hasWeights);
  const watchable = (steps: number): number => (steps < LEAST_WATCHED_STEPS ? 0 : steps);
  return nodes
    .filter((node) => hasWeights(node) || ['add', 'table', 'mean'].includes(node.op))
    .filter(({ output }) => !context.hasFixedRange(output))
    .map((node) => {
      const gain = gains.ranges[node.output];
      const { zeroPoint } = graph.tensors[node.output];
      const { min } = 'clamp' in node ? node.clamp : FULL_RANGE;
      // What max pooling drops may saturate below, and its result is the smaller map.
      const readers = readersOf(graph, node.output);
      const isPooled = readers.length === 1 && readers[0].op === 'maxPool';
      const firstWriter = layers.findIndex(({ output }) => gains.ranges[output] === gain);
      return {
        view: watched(isPooled ? readers[0].output : node.output, forward, context),
        gain,
        zeroPoint,
        stepsBelow: watchable(zeroPoint - min),
        stepsAbove: watchable(FULL_RANGE.max - zeroPoint),
        depth: layers.length - firstWriter + 1,
      };
    });
}

export function errorWatches({ graph, part, gains }: TrainingContext, errors: ErrorPass): Watch[] {
  const watch = (view: View, tensor: TensorId): Watch => ({
    view,
    gain: gains.errorScales[tensor],
    zeroPoint: 0,
    stepsBelow: ERROR_RANGE.max,
    stepsAbove: ERROR_RANGE.max,
    depth: 0,
  });
  return [
    watch(errors.featureErrors, graph.nodes[part.head].inputs[0]),
    ...[...errors.watched].map(([tensor, view]) => watch(view, tensor)),
  ];
}
