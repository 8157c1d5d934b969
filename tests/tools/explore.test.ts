import { existsSync } from 'node:fs';
import { expect, test } from 'vitest';
import { exploreEngines } from '../../host/index.js';
import type { Priced } from '../../host/tools/explore/front.js';
import { createPricer } from '../../host/tools/explore/pricer.js';
import { footprintOf } from '../../host/compiler/footprint.js';
import { candidatesIn } from '../../host/tools/explore/space.js';
import { loadSubjectGraph } from '../../host/tools/subject.js';
import { compiled, platformOf } from '../compiler/graphs.js';
import { examplePath, zynapse } from '../support/cli.js';
import { scratchFolder } from '../support/scratch.js';
import { fiveLayers } from './models.js';

const scratch = scratchFolder();
const FASHION = examplePath('fashion.onnx');
const { model: FIVE } = fiveLayers(scratch);

const names = (points: Priced[]): string[] => points.map(({ engine }) => engine.name).sort();

function dominates(a: Priced, b: Priced): boolean {
  const figures = ['dsp', 'bram36', 'estimatedCycles'] as const;
  return figures.every((name) => a[name] <= b[name]) && figures.some((name) => a[name] < b[name]);
}

test.for([
  {
    network: 'squeezenet',
    board: 'zcu102',
    leastPruned: 1,
    activationKiB: [128, 512],
    weightKiB: [128, 256, 512],
  },
  { network: FASHION, board: 'zc706', leastPruned: 0, activationKiB: [8, 32, 128], weightKiB: [8, 32, 128] },
])(
  'the pruned front equals that of pricing every engine, on the $board',
  { tags: 'slow' },
  async ({ network, board, leastPruned, ...buffers }) => {
    const space = { pixels: [1, 2, 3, 4, 5], ...buffers };
    const result = await exploreEngines([network], { board, finalists: 1, ...space });

    const candidates = candidatesIn(space, result.board, result.budget);
    const workload = { graph: await loadSubjectGraph(network, {}), fc: 'ps', batch: 1 } as const;
    const pricer = createPricer(
      [workload],
      candidates.map(({ engine }) => engine),
      result,
    );
    const all = candidates.map((candidate) => ({
      ...candidate,
      estimatedCycles: pricer.cycles(candidate.engine),
    }));
    for (const { engine, estimatedCycles } of all)
      expect(pricer.lowerBound(engine)).toBeLessThanOrEqual(estimatedCycles);
    const figures = (points: Priced[]) =>
      new Set(points.map((point) => `${point.dsp} ${point.bram36} ${point.estimatedCycles}`));
    const front = all.filter((point) => !all.some((other) => dominates(other, point)));
    expect(figures(result.front)).toEqual(figures(front));
    expect(names(front)).toEqual(expect.arrayContaining(names(result.front)));
    expect(all.length - result.priced.length).toBeGreaterThanOrEqual(leastPruned);
  },
);

test('the best engine is as fast as the best of compiling for every engine', { tags: 'slow' }, async () => {
  const space = { pixels: [1, 2, 3, 4], activationKiB: [16, 128], weightKiB: [16, 128] };
  const { best, board, clockMHz, budget } = await exploreEngines([FASHION, FIVE], {
    fc: 'pl',
    dsp: 600,
    ...space,
  });
  const graphs = await Promise.all([FASHION, FIVE].map((path) => loadSubjectGraph(path, {})));
  const cycles = candidatesIn(space, board, budget).map(({ engine }) =>
    graphs.reduce(
      (sum, graph) => sum + compiled(graph, 'pl', { board, clockMHz, engine }).report.predictedCycles,
      0,
    ),
  );
  expect(best.predictedCycles).toBe(Math.min(...cycles));
  expect(best.dsp).toBeLessThanOrEqual(600);
});

test('with the options of another engine, every candidate has them', async () => {
  const space = { pixels: [1, 2, 4], activationKiB: [128], weightKiB: [128] };
  const { priced, best } = await exploreEngines([FIVE], { board: 'zc706', like: 'fastest', ...space });
  for (const { engine } of priced) expect(engine).toMatchObject({ doubleClock: true, planePairs: true });
  expect(best.engine.pixels).toBeGreaterThan(1);
  await expect(exploreEngines([FIVE], { like: 'd4096', pixels: [1] })).rejects.toThrow(/at least twice/);
});

test('tries each further option in a search of its own, and keeps the fastest', async () => {
  const space = { pixels: [1], activationKiB: [128], weightKiB: [128], finalists: 1 };
  const { trials, best } = await exploreEngines([FASHION], {
    board: 'zc706',
    try: ['all'],
    lut: 50_000,
    ...space,
  });
  const of = Object.fromEntries(trials.map((trial) => [trial.option, trial]));
  expect(Object.keys(of)).toEqual(['none', 'lut-lanes', 'shifters', 'zero-skipping', 'map-compression']);
  expect(of['lut-lanes'].whyNot).toMatch(/No engine fits/);
  expect(of.shifters.best.dsp).toBe(48);
  expect(of.shifters.cycles).toBeGreaterThan(of.none.cycles);
  expect(of['zero-skipping'].cycles).toBeLessThan(of.none.cycles);
  expect(best.engine).toMatchObject({ zeroSkipping: true, name: 'p1-o1-a128-w128-zero-skipping' });
  await expect(exploreEngines([FASHION], { try: ['magic'] })).rejects.toThrow(/no option "magic"/);
});

test("the resource model gives Yosys's counts", () => {
  const footprint = (engine: string, board: string, changes = {}) => {
    const platform = platformOf(engine, board);
    return footprintOf({ ...platform.engine, ...changes }, platform.board);
  };
  expect(footprint('e1024', 'zc706')).toMatchObject({ dsp: 592, bram36: 386 });
  expect(footprint('e1024', 'zc706', { pixels: 5 })).toMatchObject({ dsp: 720, bram36: 386 });
  expect(footprint('e512', 'zcu102')).toMatchObject({ dsp: 304, bram36: 138 });
  expect(footprint('h4608', 'zc706')).toMatchObject({ dsp: 864, bram36: 487.5 });
  expect(footprint('shift256', 'zcu102')).toMatchObject({ dsp: 48, bram36: 87.5 });
  expect(footprint('sparse256', 'zcu102')).toMatchObject({ dsp: 208, bram36: 94 });
  const whole = footprint('d4096', 'kv260', { curves: true });
  expect(whole).toMatchObject({ dsp: 1088, uram: 60 });
  expect(whole.bram36 / 113.5).toBeCloseTo(1, 1);
  expect(whole.lut / 93_320).toBeCloseTo(1, 1);
});

test('writes an engine within the budget, on which bench is exact and as fast as it said', async () => {
  const file = scratch.path('best.json');
  const explored = await zynapse([
    'explore',
    FIVE,
    '--board',
    'zc706',
    '--dsp',
    '500',
    '--bram',
    '100',
    '-o',
    file,
    '--json',
  ]);
  const { best, front } = JSON.parse(explored.stdout);
  for (const point of front) expect(point.dsp <= 500 && point.bram36 <= 100).toBe(true);
  const bench = await zynapse(['bench', FIVE, '--board', 'zc706', '--engine', file, '--json']);
  expect(JSON.parse(bench.stdout)).toMatchObject({
    engine: best.engine.name,
    exact: true,
    cycles: best.predictedCycles,
  });
});

test.for([
  [['--dsp', '100'], 1, /No engine fits 100 DSP slices.*the smallest takes 176/],
  [['--pixels', '17'], 2, /--pixels is "17". Give whole numbers from 1 to 16/],
  [['--weights', 'many'], 2, /whole numbers above 0/],
] as const)('refuses %j and writes nothing', async ([flags, status, message]) => {
  const outcome = await zynapse(['explore', FIVE, '-o', scratch.path('none.json'), ...flags]);
  expect(outcome.status).toBe(status);
  expect(outcome.stderr).toMatch(message);
  expect(existsSync(scratch.path('none.json'))).toBe(false);
});
