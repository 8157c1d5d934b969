import type { Padding, Pair, TensorId, Window } from '../../../../graph/graph.js';
import type { MapShape } from '../../../../graph/shape.js';
import { NO_PADDING, samePadding } from '../../../network/padding.js';
import { LIMITS } from '../../limits.js';
import type { NetworkBuilder } from '../../network-builder.js';
import { refuseUnless, showShape } from '../../refusal.js';
import { concat, split } from '../../values/movement.js';
import { fromFeatureMap, orderWithLast, toFeatureMap, type Value } from '../../values/view.js';
import { ANY, type OnnxNode, type OnnxRule } from '../rule.js';

export const WINDOW_ATTRIBUTES: OnnxRule['attributes'] = {
  auto_pad: ['NOTSET', '', 'VALID', 'SAME_UPPER', 'SAME_LOWER'],
  kernel_shape: ANY,
  pads: ANY,
  strides: ANY,
};

/** Applies a layer to the node's first input, which is channels first. Each map of a batch gets a layer of its own. */
export function onFeatureMaps(
  node: OnnxNode,
  builder: NetworkBuilder,
  layer: (map: TensorId) => TensorId,
): Value {
  const input = node.view(0);
  const order = orderWithLast(input.shape, 1);
  const [batch = 1] = input.shape;
  refuseUnless(batch <= LIMITS.nodes, `its batch of ${batch} is above the limit of ${LIMITS.nodes} layers`);
  const maps = batch === 1 ? [input] : split(builder, input, 0, new Array<number>(batch).fill(1));
  const results = maps.map((map) => fromFeatureMap(builder, layer(toFeatureMap(builder, map, order)), order));
  return batch === 1 ? results[0] : concat(builder, results, 0);
}

/** One value for each spatial axis. A signal is a map of height 1, where `neutral` changes nothing. */
export function spatialPair(
  node: OnnxNode,
  name: string,
  values: number[] | undefined,
  neutral: number,
): Pair {
  if (!values) return [neutral, neutral];
  const { shape } = node.view(0);
  refuseUnless(values.length === shape.length - 2, `its ${name} do not fit an input of ${showShape(shape)}`);
  return values.length === 1 ? [neutral, values[0]] : [values[0], values[1]];
}

export function readSteps(node: OnnxNode, kernel: number[]): { kernel: Pair; stride: Pair; dilation: Pair } {
  const declared = showShape(node.list('kernel_shape') ?? kernel);
  refuseUnless(declared === showShape(kernel), `its kernel_shape ${declared} differs from its weights`);
  return {
    kernel: spatialPair(node, 'kernel axes', kernel, 1),
    stride: spatialPair(node, 'strides', node.list('strides'), 1),
    dilation: spatialPair(node, 'dilations', node.list('dilations'), 1),
  };
}

export function readPads(node: OnnxNode): Padding {
  if (node.text('auto_pad', 'NOTSET') === 'VALID') return NO_PADDING;
  const pads = node.list('pads');
  const [top, left] = spatialPair(node, 'pads', pads?.slice(0, pads.length / 2), 0);
  const [bottom, right] = spatialPair(node, 'pads', pads?.slice(pads.length / 2), 0);
  return { top, left, bottom, right };
}

export function readWindow(
  node: OnnxNode,
  { height, width }: MapShape,
  kernel: number[],
): Window & { dilation: Pair } {
  const steps = readSteps(node, kernel);
  const mode = node.text('auto_pad', 'NOTSET');
  if (!mode.startsWith('SAME')) return { ...steps, padding: readPads(node) };
  return { ...steps, padding: samePadding([height, width], steps, mode === 'SAME_LOWER' ? 'start' : 'end') };
}
