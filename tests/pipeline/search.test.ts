import { expect, test } from 'vitest';
import { balance, totalOf } from '../../host/backend/pipeline/balance.js';
import { designPipeline } from '../../host/backend/pipeline/design.js';
import { tabulate, type Cost } from '../../host/backend/pipeline/hardware.js';
import { Random } from '../../host/base/random.js';
import { benchNetwork } from '../../host/frontend/benchmarks/index.js';
import { platformOf, smallClassifier } from '../compiler/graphs.js';
import { balanceAlexnet } from './alexnet.js';
import { designOf } from './designs.js';

test("AlexNet's published optimum on a KCU1500", () => {
  expect(balanceAlexnet({ dsp: 5520, bram: 4320 })).toMatchObject({ cycles: 126_360, dsp: 5449 });
});

test.each([
  ['zcu102', 2520, 1824, 269_730],
  ['zc706', 900, 1090, 778_752],
])('the same equations on the %s', (_, dsp, bram, cycles) => {
  expect(balanceAlexnet({ dsp, bram }).cycles).toBe(cycles);
});

test('balancing equals trying every combination, also where block RAM is the limit or nothing fits', () => {
  const random = new Random(1);
  const slowest = (choices: Cost[]): number => Math.max(...choices.map(({ cycles }) => cycles));
  const outcomes = new Set<boolean>();
  for (let round = 0; round < 200; round++) {
    const cost = (): Cost => ({
      cycles: random.integer(1, 50),
      dsp: random.integer(0, 9),
      bram: random.integer(0, 9),
    });
    const stages = tabulate(4, () => tabulate(5, cost));
    const budget = { dsp: random.integer(4, 24), bram: random.integer(4, 24) };
    const fits = (choices: Cost[]): boolean =>
      totalOf(choices).dsp <= budget.dsp && totalOf(choices).bram <= budget.bram;
    const combinations = stages.reduce<Cost[][]>(
      (heads, choices) => heads.flatMap((head) => choices.map((choice) => [...head, choice])),
      [[]],
    );
    const chosen = balance(stages, budget);
    expect(chosen ? slowest(chosen) : Infinity).toBe(Math.min(...combinations.filter(fits).map(slowest)));
    if (chosen) expect(fits(chosen)).toBe(true);
    outcomes.add(chosen !== undefined);
  }
  expect(outcomes.size).toBe(2);
});

test('a larger budget is faster, and the least one that the refusal names is enough', () => {
  const graph = smallClassifier();
  expect(() => designOf(graph, 3)).toThrow(/needs at least 13 DSP slices .* budget is 3 DSP .*shared engine/);
  const designs = [13, 40, 160].map((dsp) => designOf(graph, dsp));
  expect(designs.map(({ dsp }) => dsp <= 160)).toEqual([true, true, true]);
  expect(designs[0].dsp).toBe(13);
  expect(designs[1].cycles).toBeLessThan(designs[0].cycles / 4);
  expect(designs[2].cycles).toBeLessThan(designs[1].cycles / 2);
});

test('a tight budget of block RAM is kept, at some cost in cycles', () => {
  const graph = benchNetwork('lenet');
  const within = (bram: number) =>
    designPipeline(graph, platformOf(), { budget: { dsp: 100, bram }, order: 'backward' });
  const [roomy, tight] = [within(1000), within(36)];
  expect(roomy.bram).toBeGreaterThan(36);
  expect(tight.bram).toBeLessThanOrEqual(36);
  expect(tight.cycles).toBeGreaterThan(roomy.cycles);
  expect(() => within(20)).toThrow(/needs at least \d+ DSP slices and [\d.]+ block RAMs/);
  expect(() => within(4)).toThrow('37.4 kB of weights alone take');
});
