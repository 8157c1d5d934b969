/** Graphs of odd shapes, with lanes drawn at random. */
import { expect, test } from 'vitest';
import { chooseDataflows, DATAFLOWS } from '../../host/backend/pipeline/dataflows.js';
import { restoreDesign } from '../../host/backend/pipeline/design.js';
import { REACH } from '../../host/backend/pipeline/layers.js';
import type { Graph } from '../../host/graph/graph.js';
import type { PipelineSummary } from '../../host/package/pipeline-summary.js';
import { GraphBuilder, platformOf } from '../compiler/graphs.js';
import { EVERY_STAGE_SEEDS, expectExact, graphOf, randomDesign, stagesFor } from './designs.js';
import { convolutions } from './layers.js';

/** Each round after the first adds ten graphs. */
const ROUNDS = Number(process.env.ZYNAPSE_TEST_ROUNDS ?? 1);
const FIRST_FURTHER_SEED = 1000;

function hasOnlyStages({ nodes }: Graph): boolean {
  return nodes.every(({ op }) => op !== 'scaleChannels' && op !== 'depthToSpace');
}

test('the seeds cover every kind of stage but the spectral one', () => {
  const kinds = EVERY_STAGE_SEEDS.flatMap((seed) =>
    randomDesign(graphOf(seed), seed).stages.map(({ layer }) => layer.kind),
  );
  expect(new Set([...kinds, 'spectral'])).toEqual(new Set(Object.keys(REACH)));
});

const furtherSeeds = Array.from({ length: 10 * (ROUNDS - 1) }, (_, index) => FIRST_FURTHER_SEED + index);

test.each([
  ...EVERY_STAGE_SEEDS.map((seed) => [seed, 'window'] as const),
  ...furtherSeeds
    .filter((seed) => hasOnlyStages(graphOf(seed)))
    .map((seed, index) => [seed, DATAFLOWS[index % DATAFLOWS.length]] as const),
])('random graph %i is exact with %s stages, and takes the cycles of the timing model', (seed, dataflow) => {
  const { graph } = chooseDataflows(graphOf(seed), dataflow);
  return expectExact(randomDesign(graph, seed, dataflow === 'spectral' ? 'row-stationary' : dataflow));
});

test("a lane's weights that are too many for one ROM", async () => {
  const graph = convolutions([3, 4, 59], [{ outputs: 2, kernel: [3, 3] }]);
  const stages = stagesFor(graph, 'window').map(({ variants }) => ({ lanes: variants.at(-1)!.lanes }));
  const design = restoreDesign(graph, platformOf(), { order: 'raster', stages } as PipelineSummary);
  expect(design.processes.some(({ constants }) => Number(constants.kRomsALane) > 1)).toBe(true);
  await expectExact(design);
});

test('two inputs, a reshape between maps, and vectors that are longer than a pixel', async () => {
  const builder = new GraphBuilder();
  const features = builder.conv(builder.input([1, 4, 6, 5]), 6);
  const regrouped = builder.conv(builder.reshape(features, [1, 3, 4, 12]), 7);
  const long = builder.add(builder.fc(regrouped, 530), builder.input([1, 530]));
  await expectExact(randomDesign(builder.finish(builder.add(long, long), builder.fc(long, 3)), 1));
});
