/** Graphs of the kernels whose positions are computed, and of a state that has to be converted as it is carried. */
import type { ElementType, Graph } from '../../host/graph/graph.js';
import { stridedOffsets } from '../../host/graph/offsets.js';
import { elementCount } from '../../host/graph/shape.js';
import { storedBytesOf } from '../../host/graph/values.js';
import { WideBuilder } from './wide-graphs.js';

interface Sizes {
  /** Of the data, and the values in each. */
  rows: number;
  length: number;
  /** The rows that are ranked, gathered and scattered. */
  best: number;
  classes: number;
  /** The scores that pass the suppression's threshold. */
  candidates: number;
}

export const SMALL_SELECTION: Sizes = { rows: 23, length: 19, best: 5, classes: 3, candidates: 12 };

export function selectionSample({ rows, length, best, classes, candidates }: Sizes): {
  graph: Graph;
  inputs: Int8Array[];
} {
  const builder = new WideBuilder(rows);
  const { random } = builder;
  const values: Float32Array[] = [];
  const input = (
    shape: number[],
    type: ElementType,
    valueAt: (index: number) => number = () => 2 * random.fraction() - 1,
  ): number => {
    values.push(Float32Array.from({ length: elementCount(shape) }, (_, index) => valueAt(index)));
    return builder.input(shape, type);
  };

  const shape = [1, 1, rows, length];
  const [floats, wide, bytes] = (['float32', 'int16', 'int8'] as const).map((type) => input(shape, type));
  const planes = builder.onTheFabric(bytes);
  const outputs = [false, true].map((smallest) =>
    builder.add({ op: 'topK', inputs: [floats], axis: 2, smallest }, undefined, [1, 1, best, length]),
  );

  const starts = input([best], 'float32', () => length * random.integer(0, rows - 1));
  const updates = input([best, length], 'float32');
  const offsets = stridedOffsets(length, 1);
  for (const data of [floats, wide, planes])
    outputs.push(builder.add({ op: 'gather', inputs: [starts, data], offsets }, 'float32', [best, length]));
  for (const combination of ['replace', 'sum', 'maximum'] as const)
    outputs.push(
      builder.add(
        { op: 'scatter', inputs: [starts, floats, updates], offsets, combination },
        'float32',
        shape,
      ),
    );

  const passing = new Set(random.shuffled(classes * rows).slice(0, candidates));
  const boxes = input([1, rows, 4], 'float32');
  const scores = input(
    [1, classes, rows],
    'float32',
    (index) => (Number(passing.has(index)) + random.fraction()) / 2,
  );
  for (const isCentred of [false, true]) {
    const limits = { perClass: rows, thresholds: Float32Array.of(0.3, 0.5) };
    outputs.push(
      builder.add({ op: 'suppress', inputs: [boxes, scores], isCentred, ...limits }, 'float32', [
        2 * candidates,
        3,
      ]),
    );
  }
  const graph = builder.finish(...outputs);
  return {
    graph,
    inputs: graph.inputs.map(({ tensor }, index) => storedBytesOf(values[index], graph.tensors[tensor])),
  };
}

/** Its outputs are its two inputs, and in a stream the state is what the signal was in the run before. */
export function carryingGraph(shape: number[], signalType: ElementType, stateType: ElementType): Graph {
  const builder = new WideBuilder();
  for (const type of [signalType, stateType])
    builder.add({ op: 'reshape', inputs: [builder.input(shape, type)] });
  const graph = builder.finish();
  graph.inputs[1].carriedFrom = graph.outputs[0].name;
  return graph;
}
