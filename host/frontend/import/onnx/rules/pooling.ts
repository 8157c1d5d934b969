import type { Padding, TensorId, Window } from '../../../../graph/graph.js';
import type { MapShape } from '../../../../graph/shape.js';
import { UNLIMITED } from '../../../network/network.js';
import { hasPadding } from '../../../network/padding.js';
import type { NetworkBuilder } from '../../network-builder.js';
import { mean, reduce } from '../../values/reduce.js';
import { naturalOrder, type Value } from '../../values/view.js';
import { ANY, type OnnxNode, type OnnxRule } from '../rule.js';
import { poolInFloat } from './float-pooling.js';
import { onFeatureMaps, readWindow, WINDOW_ATTRIBUTES } from './window.js';

const POOL_ATTRIBUTES: OnnxRule['attributes'] = { ...WINDOW_ATTRIBUTES, ceil_mode: ANY, dilations: ANY };

const WINDOWS = '1-D and 2-D with any padding and ceil_mode on the fabric; dilated or 3-D in float';

export const poolingRules: Record<string, OnnxRule> = {
  MaxPool: {
    support: `${WINDOWS}; no indices`,
    // storage_order concerns only the indices.
    attributes: { ...POOL_ATTRIBUTES, storage_order: ANY },
    integers: 'moved',
    convert: (node, builder) => poolAny(node, builder, 'maxPool'),
  },

  AveragePool: {
    support: WINDOWS,
    attributes: { ...POOL_ATTRIBUTES, count_include_pad: ANY },
    convert: (node, builder) => poolAny(node, builder, 'averagePool'),
  },

  GlobalAveragePool: {
    support: 'any number of spatial axes',
    convert: (node, builder) => mean(builder, node.view(0), spatialAxes(node)),
  },

  GlobalMaxPool: {
    support: 'any number of spatial axes',
    convert: (node, builder) => reduce(builder, node.view(0), spatialAxes(node), 'maximum'),
  },
};

function poolAny(node: OnnxNode, builder: NetworkBuilder, op: 'maxPool' | 'averagePool'): Value {
  const isPlain = spatialAxes(node).length <= 2 && (node.list('dilations') ?? []).every((step) => step === 1);
  return isPlain
    ? onFeatureMaps(node, builder, (map) => pool(node, builder, map, op))
    : poolInFloat(node, builder, op);
}

function spatialAxes(node: OnnxNode): number[] {
  return naturalOrder(node.view(0).shape).slice(2);
}

function pool(
  node: OnnxNode,
  builder: NetworkBuilder,
  input: TensorId,
  op: 'maxPool' | 'averagePool',
): TensorId {
  const map = builder.featureMap(input);
  const declared = readWindow(node, map, node.list('kernel_shape') ?? []);
  const padding = node.number('ceil_mode', 0) === 0 ? declared.padding : paddingForCeilMode(map, declared);
  const window = { kernel: declared.kernel, stride: declared.stride, padding, limits: UNLIMITED };
  if (op === 'maxPool') return builder.pool(input, { op, ...window });

  const countPadding = node.number('count_include_pad', 0) !== 0 && hasPadding(declared.padding);
  const bottom = Math.max(0, padding.bottom - declared.padding.bottom);
  const right = Math.max(0, padding.right - declared.padding.right);
  if (!countPadding || bottom + right === 0) return builder.pool(input, { op, ...window, countPadding });
  // The declared padding counts and the overhang of ceil mode does not, so the first becomes real zeros.
  const padded = builder.pad(input, {
    ...padding,
    bottom: padding.bottom - bottom,
    right: padding.right - right,
  });
  return builder.pool(padded, {
    op,
    ...window,
    padding: { top: 0, left: 0, bottom, right },
    countPadding: false,
  });
}

/** Rounding the output size up adds a last window, unless that would start beyond the input. */
function paddingForCeilMode({ height, width }: MapShape, { kernel, stride, padding }: Window): Padding {
  const endPadding = (axis: number, size: number, before: number, after: number): number => {
    const lastStart = Math.ceil((before + size + after - kernel[axis]) / stride[axis]) * stride[axis];
    const lastInside = lastStart < before + size ? lastStart : lastStart - stride[axis];
    return Math.max(0, lastInside + kernel[axis] - before - size);
  };
  return {
    ...padding,
    bottom: endPadding(0, height, padding.top, padding.bottom),
    right: endPadding(1, width, padding.left, padding.right),
  };
}
