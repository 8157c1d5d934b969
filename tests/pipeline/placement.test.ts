import { expect, test } from 'vitest';
import { cutGraph } from '../../host/backend/pipeline/placement.js';
import type { Graph } from '../../host/graph/graph.js';
import type { Node } from '../../host/graph/operators/index.js';
import { GraphBuilder, smallClassifier } from '../compiler/graphs.js';

function withOperator(graph: Graph, index: number, op: string): Graph {
  return { ...graph, nodes: graph.nodes.with(index, { ...graph.nodes[index], op } as Node) };
}

test('the CPU takes what has no stage at either end, with all that lies beyond it', () => {
  const builder = new GraphBuilder();
  const head = builder.softmax(builder.reshape(builder.input([1, 20]), [1, 2, 2, 5]));
  const features = builder.conv(head, 4);
  const graph = builder.finish(builder.fc(builder.softmax(features), 3));
  expect(cutGraph(graph)).toMatchObject({
    before: [0, 1],
    inside: [2],
    after: [3, 4],
    inputs: [head],
    outputs: [features],
  });
});

test('a node that cuts the pipeline in two is named, and not the layers after it', () => {
  const builder = new GraphBuilder();
  const graph = builder.finish(
    builder.conv(builder.softmax(builder.conv(builder.input([1, 3, 3, 2]), 4)), 4),
  );
  expect(() => cutGraph(graph)).toThrow(
    /ends.\n {2}"softmax1" \(softmax\): a pipeline has no such stage\nThe shared engine/,
  );
});

test.each(['scaleChannels', 'lstm', 'anOperatorToCome'])('%s is refused, even at the end', (op) => {
  expect(() => cutGraph(withOperator(smallClassifier(), 4, op))).toThrow(`"softmax4" (${op})`);
});

test('too many channels, too many ports, and nothing to run', () => {
  const wide = new GraphBuilder();
  expect(() => cutGraph(wide.finish(wide.conv(wide.input([1, 2, 2, 1]), 513)))).toThrow(
    'it has 513 channels',
  );

  const many = new GraphBuilder();
  const input = many.input([1, 4]);
  expect(() => cutGraph(many.finish(...Array.from({ length: 16 }, () => many.fc(input, 2))))).toThrow(
    '17 inputs and outputs',
  );

  const empty = new GraphBuilder();
  expect(() => cutGraph(empty.finish(empty.softmax(empty.input([1, 4]))))).toThrow(
    'no layer that a pipeline could run',
  );
});
