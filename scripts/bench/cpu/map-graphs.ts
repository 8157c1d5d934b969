/** The kernels of an engine without a vector unit. */
import type { ElementType, Graph } from '../../../host/graph/graph.js';
import { FULL_RANGE } from '../../../host/graph/quantisation.js';
import { toRescale } from '../../../host/graph/rescale.js';
import { WideBuilder } from '../../../tests/compiler/wide-graphs.js';

function attention(tokens: number, depth: number, type: ElementType): Graph {
  const builder = new WideBuilder();
  const heads = 2;
  const shape = [1, 1, tokens, heads * depth];
  const [queries, keys] = [builder.input(shape, type), builder.input(shape, 'int8')];
  const product = {
    op: 'matMul',
    heads,
    secondClamp: FULL_RANGE,
    rescale: toRescale(1e-3),
    clamp: FULL_RANGE,
  } as const;
  const scores = builder.add({ ...product, inputs: [queries, keys], transposed: true }, 'int8', [
    1,
    heads,
    tokens,
    tokens,
  ]);
  const shares = builder.add({ op: 'rowSoftmax', inputs: [scores], beta: 1 }, type);
  const mixed = builder.add({ ...product, inputs: [shares, keys], transposed: false }, 'int8', shape);
  builder.add({ op: 'layerNorm', inputs: [mixed], centred: true, epsilon: 1e-5 }, type);
  return builder.finish();
}

function maps(side: number, channels: number, factor: number): Graph {
  const builder = new WideBuilder();
  const inputs = [builder.input([1, side, side, channels], 'int8')];
  for (const shape of [
    [1, side, side, channels],
    [1, side, side, 1],
  ]) {
    const operands = [...inputs, builder.input(shape, 'int8')];
    builder.add({ op: 'product', inputs: operands, rescale: toRescale(0.01), clamp: FULL_RANGE }, 'int8');
  }
  builder.add({ op: 'transpose', inputs }, undefined, [1, side, channels, side]);
  const along = { start: 0, step: Math.round(2 ** 24 / factor) };
  builder.add({ op: 'resize', inputs, positions: [along, along] }, undefined, [
    1,
    factor * side,
    factor * side,
    channels,
  ]);
  const best = builder.add({ op: 'argMax', inputs }, 'int16', [1, side, side, 1]);
  const graph = builder.finish();
  graph.tensors[best].scale = 1;
  return graph;
}

export function mapGraphs(): Graph[] {
  return [
    attention(8, 64, 'int8'),
    attention(50, 16, 'int8'),
    attention(64, 48, 'int16'),
    maps(12, 4, 2),
    maps(16, 21, 4),
    maps(9, 64, 2),
  ];
}
