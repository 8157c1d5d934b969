/** Shifters, rows that skip their zeros, and compressed maps change no byte. */
import { describe, expect, it } from 'vitest';
import { compileGraph } from '../../host/backend/engine/compile.js';
import { Random } from '../../host/base/random.js';
import { platformOf } from '../compiler/graphs.js';
import { packLayers, packWith, randomGraph, singleFc } from './random-graph.js';
import { randomLstmGraph } from './random-lstm.js';
import { reluChain, ReluGraph } from './relu-graph.js';
import { expectExact, expectExactOnBoth, schedulesOf, seeds, totalOf } from './run.js';
import { WideGraph } from './wide-graph.js';

const SIZE = { side: 9, channels: 50, blocks: 3 };
const POWERS = [0, ...[1, 2, 4, 8, 16, 32, 64].flatMap((size) => [size, -size])];
const platform = platformOf('sparse1');

function withPowersOfTwo(sample) {
  const random = new Random(1);
  for (const node of sample.graph.nodes.filter(({ weights }) => weights)) packWith(node, 4, POWERS, random);
  return sample;
}

function packed(sample, seed) {
  packLayers(sample.graph, new Random(seed));
  return sample;
}

const hasGate = ({ graph }) => graph.nodes.some(({ op }) => op === 'scaleChannels');

describe('an engine with shifters, zero skipping and compression', () => {
  it.each([
    [
      'powers of two',
      30,
      (seed) => withPowersOfTwo(randomGraph(seed, SIZE, ReluGraph)),
      /rows skip their zeros/,
    ],
    [
      'int8 weights',
      14,
      (seed) => randomGraph(seed, { ...SIZE, side: 6 }, ReluGraph),
      /[5-7] passes.*rows skip their zeros/,
    ],
    ['other codebooks', 6, (seed) => packed(randomGraph(seed, SIZE), seed), /passes/],
    ['16-bit layers', 10, (seed) => randomGraph(seed, SIZE, WideGraph), /16-bit/],
  ])('gives the same bytes on model and RTL under bus stalls: %s', async (_, count, sampleOf, expected) => {
    let schedules = '';
    for (const seed of seeds(61, count)) {
      const sample = sampleOf(seed);
      if (hasGate(sample))
        await expect(expectExact(sample, platform, {})).rejects.toThrow(/with "multipliers"/);
      else schedules += schedulesOf(await expectExactOnBoth(sample, platform, seed));
    }
    expect(schedules).toMatch(expected);
  });
});

describe('an array of shifters', () => {
  const shifters = platformOf('shift256');

  it('takes powers of two in one pass, and as many steps as the slices do', async () => {
    const sample = withPowersOfTwo(reluChain(1, [5, 5], [32, 32]));
    const [own, slices] = [
      await expectExact(sample, shifters, {}),
      await expectExact(sample, platformOf(), {}),
    ];
    expect(totalOf(own, 'busy')).toBe(totalOf(slices, 'busy'));
    expect(schedulesOf(own)).toContain('4-bit weights');
  });

  it('splits every weight that a zero point can make', async () => {
    const sample = singleFc(2, [1, 256], 2);
    const [node] = sample.graph.nodes;
    node.weights = node.weights.map((_, index) => index);
    node.weightZeroPoints.set([-128, 127]);
    expect(schedulesOf(await expectExactOnBoth(sample, platform, 2))).toContain('7 passes');
  });

  it('refuses an LSTM', () => {
    expect(() => compileGraph(randomLstmGraph(1).graph, { platform: shifters, fc: 'pl' })).toThrow(
      /without "gateUnit"/,
    );
  });
});

describe('rows that skip their zeros', () => {
  const run = (zeros, options) =>
    expectExact(withPowersOfTwo(reluChain(3, [6, 6], [128, 32], zeros)), platform, options);

  it.each([
    [0, 0.85],
    [0.5, 0.55],
    [1, 0.36],
  ])(
    'with a share of %f take under %f of the steps, in the cycles that the model says',
    async (zeros, share) => {
      const [dense, predicted] = [await run(zeros, { without: ['zero-skipping'] }), await run(zeros, {})];
      const counted = await run(zeros, { on: 'rtl' });
      expect(totalOf(counted, 'busy')).toBeLessThan(share * totalOf(dense, 'busy'));
      expect(Math.abs(predicted.cycles / counted.cycles - 1)).toBeLessThan(0.05);
    },
  );
});

describe.each([
  ['sparse1', 'zcu102', [40, 21]],
  ['hybrid2', 'zc706', [45, 43]],
])('compressed maps on %s for the %s', (engine, board, size) => {
  const { board: own, ...rest } = platformOf(engine, board);
  // With so little bandwidth, every map is worth compressing.
  const starved = { ...rest, board: { ...own, ddrBytesPerSecond: 0.2e9 } };
  const chain = () => withPowersOfTwo(reluChain(4, size, [16, 32, 16]));
  const written = (result) => result.profile[0].wordsWritten;

  it('move fewer words, and the same on model and RTL under bus stalls', async () => {
    const plain = await expectExact(chain(), starved, { without: ['map-compression', 'strip-fusion'] });
    const result = await expectExactOnBoth(chain(), starved, 4, { without: ['strip-fusion'] });
    expect(schedulesOf(result)).toContain('result compressed to DDR');
    expect(written(result)).toBeLessThan(0.8 * written(plain));
  });

  it('move no more words where a map has no zeros', async () => {
    const sample = chain();
    sample.graph.nodes[0].clamp.min = -127;
    const plain = await expectExact(sample, starved, { without: ['map-compression', 'strip-fusion'] });
    const result = await expectExactOnBoth(sample, starved, 5, { without: ['strip-fusion'] });
    expect(schedulesOf(result)).toContain('result compressed to DDR');
    expect(result.ddrBytes).toBe(plain.ddrBytes);
  });
});
