import { expect, test } from 'vitest';
import { exploreEngines, profileModel, verifyModel } from '../../host/index.js';
import { createPricer } from '../../host/tools/explore/pricer.js';
import { compiled, platformOf } from '../compiler/graphs.js';
import { randomGraph } from '../fabric/random-graph.js';
import { WideGraph } from '../fabric/wide-graph.js';
import { zynapse } from '../support/cli.js';
import { scratchFolder } from '../support/scratch.js';

const { graph } = randomGraph(3, { side: 20, channels: 40, blocks: 6 }, WideGraph);
const platform = platformOf('e256');
const pkg = compiled(graph, 'pl', platform);
const file = scratchFolder().write('wide.zyn', pkg.bytes);

test('inspect says which layers are 16-bit', async () => {
  const { stdout } = await zynapse(['inspect', file]);
  expect(stdout).toMatch(/conv.*16-bit/);
});

test('verify finds every layer of a 16-bit graph exact', async () => {
  expect(await verifyModel(file, [], { on: 'model' })).toMatchObject({ exact: true });
});

test('profile accounts for every cycle of a 16-bit graph', async () => {
  const { cycles, layers } = await profileModel(file, {});
  const causes = layers.flatMap((layer) => Object.values(layer.causes));
  expect(cycles).toBe(pkg.report.predictedCycles);
  expect(causes.reduce((sum, count) => sum + count, 0)).toBe(cycles);
});

test('explore bounds and prices a 16-bit graph as the compiler does', async () => {
  const space = { pixels: [1], activationKiB: [128], weightKiB: [128] };
  const result = await exploreEngines([file], { fc: 'pl', ...space });
  const { engine, estimatedCycles, predictedCycles } = result.best;
  const bound = createPricer([{ graph, fc: 'pl', batch: 1 }], [engine], result).lowerBound(engine);
  expect(bound).toBeLessThanOrEqual(estimatedCycles);
  expect(bound).toBeGreaterThan(0.75 * predictedCycles);
  expect(Math.abs(estimatedCycles / predictedCycles - 1)).toBeLessThan(0.15);
});
