import type { Pair, Window } from '../../../../graph/graph.js';
import type { Range } from '../../../network/network.js';
import type { NetworkBuilder } from '../../network-builder.js';
import { exactAveragePool } from '../exact/averages.js';
import type { TfliteNode, TfliteRule } from '../rule.js';
import { POOL_OPTIONS } from '../schema.js';
import { readWindow } from './window.js';

export const poolingRules: Record<string, TfliteRule> = {
  MAX_POOL_2D: {
    support: 'any window and stride',
    convert: (node, builder) => builder.pool(node.input(0), { op: 'maxPool', ...readPool(node, builder) }),
  },

  AVERAGE_POOL_2D: {
    support: 'any window and stride',
    convert: (node, builder) =>
      builder.pool(node.input(0), { op: 'averagePool', countPadding: false, ...readPool(node, builder) }),
    exact: (node, builder) => exactAveragePool(node, builder, readPool(node, builder)),
  },
};

function readPool(node: TfliteNode, builder: NetworkBuilder): Window & { limits: Range } {
  const { options } = node;
  const kernel: Pair = [options.int(POOL_OPTIONS.filterHeight), options.int(POOL_OPTIONS.filterWidth)];
  const window = readWindow(options, builder.featureMap(node.input(0)), kernel);
  return { ...window, limits: node.fusedLimits(POOL_OPTIONS.activation) };
}
