import { describe, expect, it } from 'vitest';
import { runReference } from '../../host/graph/reference/interpreter.js';
import { packageGraph } from '../../host/package/index.js';
import { OPTIMISATIONS } from '../../host/package/optimisations.js';
import { platformOf } from '../compiler/graphs.js';
import { crowdedGraph, randomGraph } from './random-graph.js';
import { expectExact, firstDifference, runOnFabric, seeds } from './run.js';

const LARGE = { side: 30, channels: 70, blocks: 6 };

async function runSeed(seed, size, platform, options) {
  const { graph, input } = randomGraph(seed, size);
  const { model } = await expectExact({ graph, input }, platform, options, `seed ${seed}`);
  expect(model.report.fabricMacs, `seed ${seed}`).toBe(model.report.macs);
  return { graph, model };
}

describe('seeded random graphs', () => {
  it.each([
    ['e256', 'zcu102', 1, 40, undefined],
    ['cramped4', 'zc706', 2, 60, undefined],
    ['e2048', 'zcu102', 3, 15, LARGE],
    ['e1024', 'zc706', 8, 5, LARGE],
    ['e4096', 'zcu102', 9, 5, LARGE],
  ])(
    'agree between reference, model and RTL under bus stalls, on %s for the %s',
    async (engine, board, first, count, size) => {
      for (const seed of seeds(first, count)) {
        await runSeed(seed, size, platformOf(engine, board), { on: 'model' });
        await runSeed(seed, size, platformOf(engine, board), { on: 'rtl', stallSeed: seed + 1 });
      }
    },
  );

  it.each(['e512', 'e1024', 'e4096'])(
    'agree between reference and model on %s',
    { tags: 'slow' },
    async (engine) => {
      for (const seed of seeds(4, 12)) await runSeed(seed, LARGE, platformOf(engine), {});
    },
  );

  it(
    'need every kind of schedule on a cramped engine, and keep their weights',
    { tags: 'slow' },
    async () => {
      const schedules = [];
      for (const seed of seeds(5, 150)) {
        const { graph, model } = await runSeed(seed, undefined, platformOf('cramped3'), {});
        const weightsOf = ({ nodes }) => nodes.flatMap((node) => (node.weights ? [node.weights] : []));
        expect(
          firstDifference(weightsOf(packageGraph(model)), weightsOf(graph)),
          `seed ${seed}`,
        ).toBeUndefined();
        schedules.push(...model.report.layers.map((layer) => layer.schedule));
      }
      const kinds = [
        'fused into',
        'strips through',
        'tiles of',
        'sums split',
        '3 passes',
        'rows folded',
        'overlaps',
        'in place',
      ];
      expect(kinds.filter((kind) => !schedules.some((schedule) => schedule.includes(kind)))).toEqual([]);
    },
  );

  it('stay exact where outputs overwrite their own inputs', { tags: 'slow' }, async () => {
    let overlaps = 0;
    for (const seed of seeds(7, 20)) {
      const { graph, input } = crowdedGraph(seed);
      const expected = runReference(graph, [input]);
      for (const on of ['model', 'rtl']) {
        const options = { on, without: ['strip-fusion', 'output-fusion'] };
        const { outputs, model } = await runOnFabric(graph, input, platformOf('cramped4', 'zc706'), options);
        expect(firstDifference(outputs, expected), `seed ${seed} on ${on}`).toBeUndefined();
        overlaps += model.report.layers.filter((layer) => layer.schedule.includes('overlaps')).length;
      }
    }
    expect(overlaps).toBeGreaterThan(10);
  });

  it.each(Object.keys(OPTIMISATIONS))('give the same bytes without %s', { tags: 'slow' }, async (name) => {
    for (const seed of seeds(6, 15))
      await runSeed(seed, undefined, platformOf('cramped4'), { without: [name] });
  });
});
