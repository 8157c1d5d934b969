/** Graphs of odd shapes, with lanes drawn at random and not by the search, so that most leave a remainder. */
import { expect, test } from 'vitest';
import { restoreDesign, type Design } from '../../host/backend/pipeline/design.js';
import { lowerToLayers, REACH } from '../../host/backend/pipeline/layers.js';
import { orderPixels } from '../../host/backend/pipeline/order.js';
import { cutGraph } from '../../host/backend/pipeline/placement.js';
import { stagesOf } from '../../host/backend/pipeline/stages/index.js';
import { Random } from '../../host/base/random.js';
import type { Graph } from '../../host/graph/graph.js';
import { traceReference } from '../../host/graph/reference/interpreter.js';
import { PipelineSimulation } from '../../host/harness/fabric/pipeline/simulation.js';
import type { PipelineSummary } from '../../host/package/pipeline-summary.js';
import { GraphBuilder, platformOf, randomInputs } from '../compiler/graphs.js';
import { EVERY_STAGE_SEEDS, graphOf } from './designs.js';

/** Each round after the first adds ten graphs. */
const ROUNDS = Number(process.env.ZYNAPSE_TEST_ROUNDS ?? 1);
const FIRST_FURTHER_SEED = 1000;

function hasOnlyStages({ nodes }: Graph): boolean {
  return nodes.every(({ op }) => op !== 'scaleChannels' && op !== 'depthToSpace');
}

function randomDesign(graph: Graph, seed: number): Design {
  const random = new Random(seed);
  const order = seed % 3 === 0 ? 'raster' : 'backward';
  const platform = platformOf();
  const layers = orderPixels(lowerToLayers(graph, cutGraph(graph)), order);
  const stages = stagesOf(graph, platform, layers).map(({ variants }) => ({
    lanes: random.pick(variants).lanes,
  }));
  return restoreDesign(graph, platform, { order, stages } as PipelineSummary);
}

async function expectExact(design: Design): Promise<void> {
  const { graph, cut } = design;
  const values = traceReference(graph, randomInputs(graph, 1));
  const simulation = await PipelineSimulation.of(design);
  const { outputs, cycles } = simulation.run(cut.inputs.map((id) => values.get(id)!));
  const expected = cut.outputs.map((id) => values.get(id)!);
  expect(outputs.map((bytes, port) => Int8Array.from(bytes.subarray(0, expected[port].length)))).toEqual(
    expected,
  );
  expect(cycles).toBe(design.cycles);
}

test('the seeds cover every kind of stage', () => {
  const kinds = EVERY_STAGE_SEEDS.flatMap((seed) =>
    randomDesign(graphOf(seed), seed).stages.map(({ layer }) => layer.kind),
  );
  expect(new Set(kinds)).toEqual(new Set(Object.keys(REACH)));
});

const furtherSeeds = Array.from({ length: 10 * (ROUNDS - 1) }, (_, index) => FIRST_FURTHER_SEED + index);

test.each([...EVERY_STAGE_SEEDS, ...furtherSeeds.filter((seed) => hasOnlyStages(graphOf(seed)))])(
  'random graph %i is exact, and takes the cycles of the timing model',
  (seed) => expectExact(randomDesign(graphOf(seed), seed)),
);

test('two inputs, a reshape between maps, and vectors that are longer than a pixel', async () => {
  const builder = new GraphBuilder();
  const features = builder.conv(builder.input([1, 4, 6, 5]), 6);
  const regrouped = builder.conv(builder.reshape(features, [1, 3, 4, 12]), 7);
  const long = builder.add(builder.fc(regrouped, 530), builder.input([1, 530]));
  await expectExact(randomDesign(builder.finish(builder.add(long, long), builder.fc(long, 3)), 1));
});
