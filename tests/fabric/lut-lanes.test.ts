/** The LUT lanes change no byte, whatever the width of the weights. */
import { describe, expect, it } from 'vitest';
import { Random } from '../../host/base/random.js';
import { choosePlatform } from '../../host/compiler/platform.js';
import { toRescale } from '../../host/graph/rescale.js';
import { platformOf } from '../compiler/graphs.js';
import { packWith, randomGraph } from './random-graph.js';
import { reluChain, ReluGraph } from './relu-graph.js';
import { expectExact, expectExactOnBoth, schedulesOf, seeds, totalOf } from './run.js';
import { WideGraph } from './wide-graph.js';

const SIZE = { side: 7, channels: 200, blocks: 2 };
const platform = platformOf('hybrid2', 'zc706');

const WIDTHS = {
  int8: () => {},
  ternary: (node, random, size = random.pick([1, 64, 127, 37])) =>
    packWith(node, 2, [-size, 0, size], random),
  binary: (node, random, size = random.pick([1, 8, 127])) => packWith(node, 1, [-size, size], random),
};

function withWeights(sample, width, seed = 1) {
  const random = new Random(seed);
  for (const node of sample.graph.nodes.filter(({ weights }) => weights)) WIDTHS[width](node, random);
  return sample;
}

function withWideResult(graph) {
  Object.assign(graph.tensors.at(-1), { type: 'int16', zeroPoint: 0 });
  graph.outputs[0].elementType = 'int16';
  graph.nodes[0].clamp = { min: -32768, max: 32767 };
}

describe('an engine with LUT lanes', () => {
  it.each(Object.keys(WIDTHS))(
    'gives the same bytes on model and RTL under bus stalls: %s weights',
    async (width) => {
      let schedules = '';
      for (const seed of seeds(51, 16)) {
        const sample = withWeights(randomGraph(seed, SIZE, ReluGraph), width, seed);
        schedules += schedulesOf(await expectExactOnBoth(sample, platform, seed));
      }
      expect(schedules).toContain(`in ${width} LUT lanes`);
    },
  );

  it('gives 16-bit results from them, and keeps 16-bit inputs in the slices', async () => {
    let schedules = '';
    for (const seed of seeds(52, 8)) {
      const sample = randomGraph(seed, { ...SIZE, channels: 100, blocks: 3 }, WideGraph);
      schedules += schedulesOf(await expectExactOnBoth(sample, platform, seed));
    }
    const sample = reluChain(5, [3, 5], [20, 70]);
    withWideResult(sample.graph);
    sample.graph.nodes[0].shifts = sample.graph.nodes[0].shifts.map((shift) => shift - 8);
    expect(schedulesOf(await expectExactOnBoth(sample, platform, 5))).toMatch(/16-bit result, .*LUT lanes/);
    expect(schedules).not.toMatch(/16-bit( input)?, .*LUT lanes/);
  });

  it.each([
    ['int8', 3],
    ['ternary', 6],
    ['binary', 10],
  ])('takes %s weights %i planes at a time, in the predicted cycles', async (width, planes) => {
    const sample = withWeights(reluChain(1, [6, 8], [32, 16 * 30]), width);
    const counted = await expectExact(sample, platform, { on: 'rtl' });
    expect(totalOf(counted, 'busy')).toBe((24 * 18 * 30) / planes);
    expect(Math.abs(counted.model.report.predictedCycles / counted.cycles - 1)).toBeLessThan(0.05);
  });

  it.each([
    [56, 'ternary'],
    [58, 'int8'],
  ])('holds the largest sums of %i planes of ternary weights, as %s ones', async (planes, width) => {
    const sample = reluChain(2, [3, 3], [16 * planes, 96]);
    const [node] = sample.graph.nodes;
    const terms = node.weights.length / 96;
    node.weights = node.weights.map((_, index) => (Math.floor(index / terms) % 2 ? -127 : 127));
    node.weights[0] = 0;
    node.weightBits = 2;
    const { multiplier, shift } = toRescale(1 / (3 * 127 * terms));
    node.multipliers.fill(multiplier);
    node.shifts.fill(shift);
    sample.graph.tensors[node.output].zeroPoint = 0;
    sample.input.fill(127);
    const result = await expectExact(sample, platform, { on: 'rtl' });
    expect(schedulesOf(result)).toContain(`in ${width} LUT lanes`);
  });

  it('multiplies every int8 weight by every activation', async () => {
    // Each output channel has one weight, and each pixel one activation. 16 bits hold their product whole.
    const [pixels, slicePlanes] = [256, 2];
    const sample = reluChain(6, [1, pixels], [16, 16 * 48]);
    const { graph } = sample;
    const [node] = graph.nodes;
    const inLuts = (output) => Math.floor(output / 16) % (slicePlanes + 1) === slicePlanes;
    const outputs = [...node.bias.keys()].filter(inLuts);
    Object.assign(node, { kernel: [1, 1], padding: { top: 0, left: 0, bottom: 0, right: 0 } });
    node.weights = new Int8Array(16 * node.bias.length);
    outputs.forEach(
      (output, index) => (node.weights[16 * output + (index % 16)] = Math.max(-127, index - 128)),
    );
    const { multiplier, shift } = toRescale(1);
    node.multipliers.fill(multiplier);
    node.shifts.fill(shift);
    withWideResult(graph);
    for (const zeroPoint of [-128, 127]) {
      graph.tensors[0].zeroPoint = zeroPoint;
      const input = sample.input.map((_, index) => Math.floor(index / 16));
      const result = await expectExact({ graph, input }, platform, { on: 'rtl' });
      expect(schedulesOf(result)).toContain('16 of 48 planes in int8 LUT lanes');
      const products = new Int16Array(result.outputs[0].slice().buffer);
      const wrong = outputs.filter((output, index) =>
        Array.from({ length: pixels }).some(
          (_, pixel) =>
            products[pixel * node.bias.length + output] !==
            (input[16 * pixel] - zeroPoint) * Math.max(-127, index - 128),
        ),
      );
      expect(wrong).toEqual([]);
    }
  });

  it('keeps resident weights beside those of the slices', async () => {
    const sample = withWeights(reluChain(3, [4, 4], [16, 112, 48, 176]), 'ternary');
    expect(schedulesOf(await expectExactOnBoth(sample, platform, 3, { resident: true }))).toContain(
      'LUT lanes',
    );
  });

  it('can be told to leave them idle', async () => {
    const result = await expectExact(reluChain(4, [4, 4], [16, 48]), platform, { without: ['lut-lanes'] });
    expect(schedulesOf(result)).not.toContain('LUT lanes');
  });

  it.each(Object.keys(WIDTHS))(
    "gives the same bytes on the model of the XC7Z020's: %s weights",
    async (width) => {
      const small = choosePlatform({ board: 'pynq-z2', engine: 'hybrid' });
      for (const seed of seeds(53, 10))
        await expectExact(
          withWeights(randomGraph(seed, SIZE, ReluGraph), width, seed),
          small,
          {},
          `seed ${seed}`,
        );
    },
  );

  it('is refused by name on a board that has none', () => {
    expect(() => choosePlatform({ board: 'kv260', engine: 'hybrid' })).toThrow(/no hybrid engine.*zc706/);
  });
});
