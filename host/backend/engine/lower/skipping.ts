/** FC layers that skip the weights of their zeros, and convolutions whose rows pass over theirs. */
import { hasOption } from '../../../../hw-design/interface/options.js';
import type { ConvNode } from '../../../graph/operators/conv.js';
import { isRectified } from '../../../graph/rectified.js';
import type { FilterShape } from '../../../package/fabric/filter.js';
import { activationWords, HELD_PLANES, ZERO_MARK_WORDS } from '../../../../hw-design/interface/engines.js';
import type { TensorId } from '../../../graph/graph.js';
import type { FcNode } from '../../../graph/operators/fc.js';
import type { Node } from '../../../graph/operators/index.js';
import { wordsFor } from '../../../package/fabric/tensor-layout.js';
import { kernelShape, layoutOf } from '../../../package/fabric/weight-layout.js';
import { hasBytePlanes, newStorage, type View } from '../layer.js';
import { streamedWeightRows } from '../limits.js';
import type { SkippingFc } from '../task.js';
import type { Context } from './context.js';
import { shapesOf } from './unweighted.js';

/** Each input is a burst of its own, and shorter ones than this leave the bus idle. */
const FEWEST_OUTPUTS = 128;

/** The skipper reads a kernel row three taps at a time, so a kernel of one column gains nothing. */
const SKIPPING_COLUMNS = { min: 2, max: 15 };

/** A sum ends with a cycle in which the rows meet. In a shorter one, some row nearly always has hardly a zero. */
const FEWEST_SKIPPING_STEPS = 18;

export function rowsSkipZeros(node: ConvNode, { columns, runs }: FilterShape, context: Context): boolean {
  return (
    hasOption(context.platform.engine, 'zeroSkipping') &&
    context.enabled['zero-skipping'] &&
    columns >= SKIPPING_COLUMNS.min &&
    columns <= SKIPPING_COLUMNS.max &&
    node.dilation[1] === 1 &&
    runs.every((run) => run.planeRows - 1 >= FEWEST_SKIPPING_STEPS) &&
    isRectified(context.graph, node.inputs[0])
  );
}

/** Why `--skip-zeros` leaves an FC layer as it is, or undefined if it does not. */
export function whyNotSkipping(node: FcNode, context: Context): string | undefined {
  const { engine } = context.platform;
  const shapes = shapesOf(node, context);
  const inputWords = newStorage(shapes[0]).words;
  if (context.batch > 1) return 'a batch shares its weights';
  if (context.resident) return 'its weights are resident';
  if (shapes.some(hasBytePlanes)) return 'it has 16-bit activations';
  if (node.weightBits !== undefined) return 'its weights are packed';
  if (node.bias.length < FEWEST_OUTPUTS) return `it has under ${FEWEST_OUTPUTS} outputs`;
  if (context.passesOf(node) > 1) return 'it takes several passes';
  if (inputWords > ZERO_MARK_WORDS || inputWords + wordsFor(node.bias.length) > activationWords(engine))
    return 'it has too many inputs';
  return streamedWeightRows(engine) < 2 * HELD_PLANES ? 'the weight buffer is too small' : undefined;
}

export function skipsZeros(node: Node, context: Context): boolean {
  return node.op === 'fc' && context.skipZeros === true && whyNotSkipping(node, context) === undefined;
}

export function skippingFc(
  node: FcNode,
  index: number,
  tensors: Map<TensorId, View>,
  context: Context,
): SkippingFc {
  const { graph, packer } = context;
  const { zeroPoint: padValue } = graph.tensors[node.inputs[0]];
  const filter = packer.weighted(node, kernelShape(graph, node), 'planes', 1, padValue, { kind: 'gathered' });
  context.weightLayouts.set(index, layoutOf(filter, 'planes'));
  return {
    kind: 'skippingFc',
    nodes: [index],
    input: tensors.get(node.inputs[0])!,
    output: tensors.get(node.output)!,
    filter,
    padValue,
    zeroPoint: graph.tensors[node.output].zeroPoint,
    clamp: node.clamp,
  };
}
