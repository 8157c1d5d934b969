/** A graph that puts the values on which processors tend to differ through every float kernel. */
import { Random } from '../../host/base/random.js';
import type { FormulaFunction } from '../../host/graph/formula.js';
import type { Graph, Pair, Tensor } from '../../host/graph/graph.js';
import { OUTSIDE, stridedOffsets } from '../../host/graph/offsets.js';
import type { Node } from '../../host/graph/operators/index.js';
import type { Reduction } from '../../host/graph/operators/reduce.js';
import { FORMULA_FUNCTIONS, REDUCTIONS } from '../../hw-design/interface/steps.js';

const AWKWARD = [
  0,
  1,
  2,
  3,
  0.5,
  1.5,
  2.5,
  0.3,
  1e-5,
  1e-39,
  1e-45,
  3e38,
  88.7,
  103,
  111,
  4,
  2 ** 24,
  Infinity,
];
const SIDE = 48;

/** Every pair of the first `SIDE` entries of the table. */
export const AWKWARD_INPUTS = [
  Int8Array.from({ length: SIDE * SIDE }, (_, index) => (index % SIDE) - 128),
  Int8Array.from({ length: SIDE * SIDE }, (_, index) => Math.floor(index / SIDE) - 128),
];

type Unplaced<N> = N extends Node ? Omit<N, 'name' | 'output'> : never;

export function awkwardFloatGraph(): Graph {
  const random = new Random(2);
  const values = [...AWKWARD, ...AWKWARD.map((value) => -value), NaN];
  const table = Float32Array.from(
    { length: 256 },
    (_, index) => values[index] ?? 20 * random.fraction() - 10,
  );
  const shape = [1, SIDE, SIDE];
  const graph: Graph = { name: 'floats', tensors: [], nodes: [], inputs: [], outputs: [] };
  const append = (name: string, node: Unplaced<Node>, changes: Partial<Tensor> = {}): number => {
    const tensor: Tensor = { name, shape, scale: 1, zeroPoint: 0, type: 'float32', ...changes };
    const output = graph.tensors.push(tensor) - 1;
    graph.nodes.push({ ...node, name, output } as Node);
    graph.outputs.push({
      name,
      tensor: output,
      elementType: 'float32',
      shape: tensor.shape,
      channelsFirst: false,
    });
    return output;
  };
  const [a, b] = ['a', 'b'].map((name) => {
    const tensor = graph.tensors.push({ name, shape, scale: 1, zeroPoint: 0 }) - 1;
    graph.inputs.push({ name, tensor, elementType: 'int8', shape, channelsFirst: false });
    return append(`${name} in float`, { op: 'dequantise', inputs: [tensor], table });
  });

  const operands = [0, 1].map((index) => ({ apply: 'input' as const, first: index, second: index }));
  for (const apply of Object.keys(FORMULA_FUNCTIONS) as FormulaFunction[]) {
    const terms = [...operands, { apply, first: 0, second: 1 }];
    append(apply, {
      op: 'formula',
      inputs: [a, b],
      formula: { terms, constants: [table.slice(3, 9), table.slice(0, 1)] },
    });
  }
  // Short lines, so that some are free of NaN and infinity.
  const mixed = append(
    'mixed',
    { op: 'rearrange', inputs: [a], offsets: [stridedOffsets(SIDE * 6, 8), stridedOffsets(8, 1)], fill: 0 },
    { shape: [SIDE * 3, 2, 8] },
  );
  for (const reduction of Object.keys(REDUCTIONS) as Reduction[]) {
    append(
      `${reduction} across`,
      { op: 'reduce', inputs: [mixed], axis: 1, reduction },
      { shape: [SIDE * 3, 1, 8] },
    );
    append(
      `${reduction} along`,
      { op: 'reduce', inputs: [mixed], axis: 2, reduction },
      { shape: [SIDE * 3, 2, 1] },
    );
  }
  append('softmax', { op: 'softmax', inputs: [mixed], beta: 0.3 }, { shape: [SIDE * 3, 2, 8] });
  const taps = {
    sources: Int32Array.of(0, 1, 1, 1, 1, 0),
    factors: Float32Array.of(0.3, 0.7, 1, 0, -2, 1e-3),
  };
  append('blend', { op: 'blend', inputs: [mixed], axis: 1, ...taps }, { shape: [SIDE * 3, 3, 8] });
  const pointwise = {
    kernel: [1, 1] as Pair,
    stride: [1, 1] as Pair,
    dilation: [1, 1] as Pair,
    padding: { top: 0, left: 0, bottom: 0, right: 0 },
  };
  for (const [groups, limits] of [
    [8, [-Infinity, Infinity]],
    [4, [0, 6]],
  ] as const) {
    const weights = Float32Array.from({ length: 64 / groups }, () => random.pick([1, -1, 0.3, 1e-39, 3e38]));
    const bias = Float32Array.of(0, -0, 1e-45, 0, -0, 0, 1, -3e38);
    append(
      `convolution in ${groups} groups`,
      {
        op: 'floatConv',
        inputs: [mixed],
        ...pointwise,
        groups,
        weights,
        bias,
        limits: Float32Array.from(limits),
      },
      { shape: [SIDE * 3, 2, 8] },
    );
  }
  const offsets = [Int32Array.of(SIDE, OUTSIDE, 0), Int32Array.of(OUTSIDE, 40, 7)];
  append('pad', { op: 'rearrange', inputs: [a], offsets, fill: -1.5 }, { shape: [3, 3] });
  append('quantise', { op: 'quantise', inputs: [a] }, { type: undefined, scale: 1, zeroPoint: -3 });
  append(
    'quantise finely',
    { op: 'quantise', inputs: [a] },
    { type: undefined, scale: 0.07, zeroPoint: 100 },
  );
  append('quantise to int16', { op: 'quantise', inputs: [a] }, { type: 'int16' });
  const wide = append(
    'quantise finely to int16',
    { op: 'quantise', inputs: [a] },
    { type: 'int16', scale: 3e-3 },
  );
  const finite = table.filter(Number.isFinite).slice(0, SIDE);
  append('to float with denormals', { op: 'toFloat', inputs: [wide], scales: finite });
  const normal = finite.map((scale) => (Math.abs(scale) < 1e-38 ? 2 ** -126 : scale));
  append('to float', { op: 'toFloat', inputs: [wide], scales: normal });
  return graph;
}
