import { describe, expect, test } from 'vitest';
import { compileGraph } from '../../host/backend/engine/compile.js';
import { placeNodes } from '../../host/backend/engine/place.js';
import { splitIntoPhases } from '../../host/backend/program/phases.js';
import type { Graph } from '../../host/graph/graph.js';
import type { FcPlacement } from '../../host/package/index.js';
import { compiled, GraphBuilder, platformOf, smallClassifier } from './graphs.js';

function largeThenTinyFc(): Graph {
  const builder = new GraphBuilder();
  return builder.finish(builder.fc(builder.fc(builder.input([1, 4096]), 128), 2));
}

function noticesOf(graph: Graph, fc: FcPlacement): string[] {
  const notices: string[] = [];
  compileGraph(graph, { platform: platformOf('e1024'), fc, notice: (text) => notices.push(text) });
  return notices;
}

describe('FC layers', () => {
  test.each([
    ['ps', ['cpu', 'cpu']],
    ['pl', ['fabric', 'fabric']],
    ['auto', ['fabric', 'cpu']],
  ] as const)('with --fc %s run on %j', (fc, places) => {
    const placements = placeNodes(largeThenTinyFc(), platformOf(), fc);
    expect(placements.map(({ where }) => where)).toEqual(places);
    for (const { why } of placements) expect(why).toContain(`--fc ${fc}`);
  });

  test('bring a notice only when they are on the CPU and the fabric is clearly faster', () => {
    expect(noticesOf(largeThenTinyFc(), 'ps')).toEqual([expect.stringContaining('--fc pl')]);
    expect(noticesOf(largeThenTinyFc(), 'pl')).toEqual([]);
    expect(noticesOf(smallClassifier(), 'ps')).toEqual([]);
  });
});

test("work on the CPU in one branch does not cut another branch's chain", () => {
  const builder = new GraphBuilder();
  const trunk = builder.conv(builder.input([1, 4, 4, 3]), 16);
  const firstHead = builder.softmax(trunk);
  const graph = builder.finish(firstHead, builder.softmax(builder.conv(trunk, 4)));
  expect(splitIntoPhases(graph, placeNodes(graph, platformOf(), 'ps'))).toEqual([
    { where: 'fabric', nodes: [0, 2] },
    { where: 'cpu', nodes: [1, 3] },
  ]);
});

test('the report counts MACs and weights as the graph defines them', () => {
  const { report } = compiled(smallClassifier());
  const convWeights = 20 * 9 * 3 + 20 * 9 * 20;
  const fcWeights = 6 * 5 * 20 * 10;
  expect(report).toMatchObject({
    macs: 6 * 5 * convWeights + fcWeights,
    fabricMacs: 6 * 5 * convWeights,
    weightBytes: convWeights + fcWeights,
  });
  expect(report.layers.map(({ op, where }) => `${op} ${where}`)).toEqual([
    'conv fabric',
    'conv fabric',
    'add fabric',
    'fc cpu',
    'softmax cpu',
  ]);
  expect(report.cpuMs).toBeGreaterThan((fcWeights / platformOf().board.cpuMacsPerSecond) * 1000);
  expect(report.layers.reduce((sum, layer) => sum + layer.cpuMs, 0)).toBeCloseTo(report.cpuMs, 10);
});

test('dead tensors give up their memory', () => {
  const builder = new GraphBuilder();
  let tensor = builder.input([1, 256]);
  for (let layer = 0; layer < 12; layer++) tensor = builder.fc(tensor, 256);
  // The input as it arrived, and the two ends of one layer.
  expect(compiled(builder.finish(tensor)).report.arenaBytes).toBe(3 * 256);
});
