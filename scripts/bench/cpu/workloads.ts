/** Small graphs that take each kernel through several shapes, so that the costs of its loops can be told apart. */
import type { CpuCost } from '../../../host/backend/program/cpu/cost.js';
import type { FormulaFunction } from '../../../host/graph/formula.js';
import type { Graph } from '../../../host/graph/graph.js';
import { stridedOffsets } from '../../../host/graph/offsets.js';
import type { Scheduling } from '../../../host/package/scheduling.js';
import { FORMULA_FUNCTIONS } from '../../../hw-design/interface/steps.js';
import { elementwiseChain } from '../../../tests/compiler/chain-graph.js';
import { alternating, GraphBuilder, smallClassifier } from '../../../tests/compiler/graphs.js';
import { WideBuilder, wideFcForms, widePointwiseForms } from '../../../tests/compiler/wide-graphs.js';
import { decoderWorkloads } from './decoder-workloads.js';
import { mapGraphs } from './map-graphs.js';
import { selectionWorkloads } from './selection-workloads.js';

export interface Workload extends Partial<Scheduling> {
  graph: Graph;
  /** Noise unless given. */
  inputs?: Int8Array[];
  /** For work that depends on the data: what these inputs take, from what the compiler has assumed. */
  actualCost?: (assumed: CpuCost) => CpuCost;
}

function convolved(shape: number[], channels: number): Graph {
  const builder = new GraphBuilder();
  return builder.finish(builder.conv(builder.input(shape), channels));
}

function classifier(inputs: number, outputs: number): Graph {
  const builder = new GraphBuilder();
  const logits = builder.fc(builder.input([1, inputs]), outputs);
  return builder.finish(builder.softmax(logits), builder.add(logits, builder.fc(logits, outputs), 1e-4));
}

function bytePlanes(shape: number[]): Graph {
  const builder = new WideBuilder();
  builder.onTheFabric(builder.input(shape, 'int16'));
  return builder.finish();
}

function widePicture(type: 'int16' | 'float32'): Graph {
  const builder = new WideBuilder();
  builder.add({ op: 'reshape', inputs: [builder.input([1, 40, 40, 3], type)] });
  return { ...builder.finish(), preprocessing: { mean: [128], std: [64], bgr: false } };
}

function floatKernels(rows: number, channels: number): Graph {
  const builder = new WideBuilder();
  const shape = [1, rows, channels];
  const bytes = builder.input(shape, 'int8');
  const table = Float32Array.from({ length: 256 }, () => 0.1 + 3 * builder.random.fraction());
  const inputs = [builder.add({ op: 'dequantise', inputs: [bytes], table }, 'float32')];
  for (const apply of Object.keys(FORMULA_FUNCTIONS) as FormulaFunction[]) {
    const terms = (['input', 'constant'] as FormulaFunction[]).map((read) => ({
      apply: read,
      first: 0,
      second: 0,
    }));
    const second = apply === 'input' || apply === 'constant' ? 0 : 1;
    const constants = [Float32Array.from({ length: channels }, (_, index) => table[index % table.length])];
    builder.add({
      op: 'formula',
      inputs,
      formula: { terms: [...terms, { apply, first: 0, second }], constants },
    });
  }
  for (const reduction of ['sum', 'maximum', 'argMaximum'] as const)
    builder.add({ op: 'reduce', inputs, axis: 2, reduction }, undefined, [1, rows, 1]);
  for (const taps of [1, 4]) {
    const sources = Int32Array.from({ length: rows * taps }, (_, index) => index % rows);
    builder.add({ op: 'blend', inputs, axis: 1, sources, factors: new Float32Array(rows * taps).fill(0.25) });
  }
  builder.add({ op: 'softmax', inputs, beta: 1 });
  const map = builder.add({ op: 'reshape', inputs }, undefined, [1, 1, rows, channels]);
  builder.floatConv(map, 4);
  builder.floatConv(map, channels, { kernel: [1, 3], groups: channels });
  for (const source of [bytes, ...inputs]) {
    const [down, across] = [stridedOffsets(rows, channels), stridedOffsets(channels, 1)];
    builder.add({ op: 'rearrange', inputs: [source], offsets: [across, down], fill: 0 }, undefined, [
      1,
      channels,
      rows,
    ]);
    builder.add({ op: 'rearrange', inputs: [source], offsets: [down.toReversed(), across], fill: 0 });
  }
  return builder.finish();
}

/** They follow a quantise step, which keeps them on the CPU. */
function byteKernels(count: number): Graph {
  const builder = new WideBuilder();
  const table = Float32Array.from({ length: 256 }, () => builder.random.fraction());
  const floats = builder.add(
    { op: 'dequantise', inputs: [builder.input([1, count], 'int8')], table },
    'float32',
  );
  const bytes = builder.quantise(floats, 'int8');
  builder.add({ op: 'table', inputs: [bytes], table: builder.random.int8Array(256) }, 'int8');
  builder.add(
    { op: 'pairTable', inputs: [bytes, bytes], table: builder.random.int8Array(256 * 256) },
    'int8',
  );
  for (const length of [2, 10]) {
    const [table, constant] = [256 * 256, length].map((size) => builder.random.int8Array(size));
    builder.add({ op: 'pairTable', inputs: [bytes], table, constant }, 'int8');
  }
  const graph = builder.finish(
    builder.add({ op: 'softmax', inputs: [bytes], beta: 1, sumsInFloat: true }, 'int8'),
  );
  Object.assign(graph.tensors.at(-1)!, { scale: 1 / 256, zeroPoint: -128 });
  return graph;
}

export function workloads(): Workload[] {
  const maps = [
    [[1, 40, 40, 3], 16],
    [[1, 160, 160, 3], 16],
    [[1, 30, 30, 4], 21],
    [[1, 60, 4, 20], 48],
    [[1, 8, 50, 40], 11],
    [[1, 2, 2, 8], 16],
  ] as [number[], number][];
  const graphs = [
    smallClassifier(),
    alternating(),
    ...maps.map(([shape, channels]) => convolved(shape, channels)),
    ...[
      [64, 10],
      [1024, 100],
      [128, 300],
      [1280, 8],
      [640, 128],
    ].map(([inputs, outputs]) => classifier(inputs, outputs)),
    ...[
      [1, 20, 20, 3],
      [1, 16, 16, 16],
      [1, 10, 12, 40],
    ].map(bytePlanes),
    ...[
      [200, 5],
      [20, 96],
    ].map(([rows, channels]) => widePointwiseForms(rows, channels).finish()),
    ...[
      [512, 64],
      [64, 256],
      [1024, 8],
    ].map(([inputs, outputs]) => wideFcForms(inputs, outputs).finish()),
    ...[
      [300, 3],
      [25, 80],
      [4, 16],
      [3, 4],
    ].map(([rows, channels]) => floatKernels(rows, channels)),
    ...[
      [1, 40, 50],
      [1, 2, 16],
    ].map((shape) => elementwiseChain(shape, 'int8')),
    ...[10, 2000].map(byteKernels),
    widePicture('int16'),
    widePicture('float32'),
    ...mapGraphs(),
  ];
  return [
    ...graphs.map((graph) => ({ graph })),
    ...decoderWorkloads(),
    ...selectionWorkloads(),
    { graph: convolved([1, 50, 50, 3], 16), without: ['unpacking'] },
    { graph: classifier(512, 128), skipZeros: true },
  ];
}
