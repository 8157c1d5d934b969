import { describe, expect, it } from 'vitest';
import { Random } from '../../host/base/random.js';
import { packageGraph } from '../../host/package/index.js';
import { platformOf } from '../compiler/graphs.js';
import { singleFc } from './random-graph.js';
import { expectExact, seeds } from './run.js';

function zerosIn({ graph, input }) {
  return input.filter((value) => value === graph.tensors[0].zeroPoint).length;
}

/** A layer that skips, at times on a map, and at times with layers that read its result. */
function skippingGraph(seed) {
  const random = new Random(seed);
  const shape = random.chance(0.5)
    ? [1, random.integer(1, 900)]
    : [1, random.integer(1, 5), random.integer(1, 5), random.integer(1, 40)];
  const outputs = random.pick([128, 256, 257, random.integer(128, 600)]);
  const sample = singleFc(seed, shape, outputs, random.pick([0, 0.3, 0.7, 0.97, 1]));
  const { builder, graph } = sample;
  builder.size.channels = 300;
  if (random.chance(0.5))
    graph.outputs.push(builder.port(builder.fc(builder.table(graph.outputs[0].tensor))));
  return sample;
}

describe('skipping zeros', () => {
  it.each([
    ['e256', 'zcu102', 31, 12],
    ['e2048', 'zcu102', 32, 6],
    ['e256', 'zc706', 33, 6],
  ])(
    'changes no bit, on model and RTL under bus stalls, on %s for the %s',
    async (engine, board, first, count) => {
      for (const seed of seeds(first, count)) {
        const sample = skippingGraph(seed);
        for (const options of [{}, { on: 'rtl', stallSeed: seed + 1 }]) {
          const { model } = await expectExact(
            sample,
            platformOf(engine, board),
            { ...options, skipZeros: true },
            `seed ${seed}`,
          );
          expect(model.report.layers[0].schedule).toContain('skips the weights of zeros');
          if (!options.on) expect(packageGraph(model).nodes).toEqual(sample.graph.nodes);
        }
      }
    },
  );

  it('fetches no weights of zeros, and takes under half the cycles where 70% are', async () => {
    const [inputs, outputs] = [2048, 512];
    const sample = singleFc(1, [1, inputs], outputs, 0.7);
    const platform = platformOf('e2048');
    const dense = await expectExact(sample, platform, { on: 'rtl' });
    const counted = await expectExact(sample, platform, { on: 'rtl', skipZeros: true });
    const predicted = await expectExact(sample, platform, { skipZeros: true });

    // The last input of each slice is fetched whatever its value.
    const savedBytes = 16 * (dense.profile[0].wordsRead - counted.profile[0].wordsRead);
    expect(savedBytes).toBeLessThanOrEqual(zerosIn(sample) * outputs);
    expect(savedBytes).toBeGreaterThan(0.99 * zerosIn(sample) * outputs);
    expect(counted.ddrBytes).toBe(predicted.ddrBytes);
    expect(counted.cycles).toBeLessThan(dense.cycles / 2);
    expect(Math.abs(counted.cycles / predicted.cycles - 1)).toBeLessThan(0.1);
  });

  it.each([
    ['it has under 128 outputs', 100, {}],
    ['its weights are resident', 128, { resident: true }],
  ])('says so where a layer stays dense as %s', async (reason, outputs, options) => {
    const { model } = await expectExact(singleFc(1, [1, 64], outputs, 0.5), platformOf('e256'), {
      skipZeros: true,
      ...options,
    });
    expect(model.report.layers[0].schedule).toContain(`skips no zeros as ${reason}`);
  });
});

describe.each(['model', 'rtl'])('the count of gated inputs on %s', (on) => {
  it.each([false, true])(
    'is that of the zeros, once for each output plane, with skipZeros %s',
    async (skipZeros) => {
      const sample = singleFc(2, [1, 320], 160, 0.4);
      const { profile } = await expectExact(sample, platformOf('e256'), { on, skipZeros });
      expect(profile[0].gatedInputs).toBe(zerosIn(sample) * 10);
    },
  );

  it("takes in a convolution's padding, and no idle lane", async () => {
    const sample = singleFc(3, [1, 5, 5, 16], 16, 0.5);
    const { graph, input, builder } = sample;
    const { zeroPoint } = graph.tensors[0];
    const padding = { top: 1, left: 1, bottom: 1, right: 1 };
    const window = { op: 'conv', kernel: [3, 3], stride: [1, 1], dilation: [1, 1], groups: 1, padding };
    Object.assign(graph.nodes[0], window, { weights: builder.random.int8Array(16 * 9 * 16, -127) });
    graph.tensors[1].shape = graph.outputs[0].shape = [1, 5, 5, 16];

    // A pixel is read by as many windows as it has neighbours, itself included.
    const reads = (index) => (index === 0 || index === 4 ? 2 : 3);
    const multiplied = input.reduce((sum, value, index) => {
      const pixel = Math.floor(index / 16);
      return value === zeroPoint ? sum : sum + reads(pixel % 5) * reads(Math.floor(pixel / 5));
    }, 0);
    const { profile } = await expectExact(sample, platformOf('e2048'), { on });
    expect(profile[0].gatedInputs).toBe(25 * 9 * 16 - multiplied);
  });
});
