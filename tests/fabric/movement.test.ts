import { describe, expect, it } from 'vitest';
import { Random } from '../../host/base/random.js';
import { runReference } from '../../host/graph/reference/interpreter.js';
import { channelRescales, toRescale } from '../../host/graph/rescale.js';
import { isWide } from '../../host/graph/shape.js';
import { packageGraph } from '../../host/package/index.js';
import { platformOf } from '../compiler/graphs.js';
import { RandomGraph } from './random-graph.js';
import { MOVEMENTS, pixelShuffle } from './random-movement.js';
import { expectExact, firstDifference, runOnFabric, seeds } from './run.js';
import { WideGraph } from './wide-graph.js';

/** Odd seeds have int16 tensors. */
function graphOf(seed, shapeFrom, build) {
  const random = new Random(seed);
  const builder = new (seed % 2 ? WideGraph : RandomGraph)(random, { side: 11, channels: 40 });
  const first = builder.tensor(shapeFrom(builder));
  builder.graph.inputs.push(builder.port(first));
  builder.graph.outputs.push(builder.port(build(builder, first)));
  return { graph: builder.graph, input: builder.values(first) };
}

function movingGraph(seed, move) {
  const shapeFrom = (builder) => [
    1,
    builder.random.integer(1, 11),
    builder.random.integer(1, 11),
    builder.channels(),
  ];
  return graphOf(seed, shapeFrom, (builder, input) => {
    const { random } = builder;
    const moved = move(builder, random.chance(0.7) ? builder.conv(input, { keepsSize: true }) : input);
    return random.pick([() => moved, () => builder.table(moved), () => builder.conv(moved)])();
  });
}

async function expectOnFabric(sample, platform, seed, targets = ['model', 'rtl']) {
  let report;
  for (const on of targets)
    ({ report } = (
      await expectExact(sample, platform, { on, stallSeed: seed + 1 }, `seed ${seed} on ${on}`)
    ).model);
  expect(
    report.layers.filter(({ where }) => where === 'cpu'),
    `seed ${seed}`,
  ).toEqual([]);
  return report;
}

describe.each(Object.entries(MOVEMENTS))('%s', (_, move) => {
  it.each([
    ['cramped4', 'zc706', 71, 8],
    ['e4096', 'zcu102', 72, 2],
  ])('is exact on model and RTL under bus stalls, on %s', async (engine, board, first, count) => {
    for (const seed of seeds(first, count))
      await expectOnFabric(movingGraph(seed, move), platformOf(engine, board), seed);
  });
});

describe('PReLU', () => {
  const slopeOf = (random) => random.pick([0, -1, 0.25, 3 * random.fraction() - 1.5, random.fraction() / 50]);

  function fused(builder, input) {
    const { random } = builder;
    const result = random.pick([builder.conv, builder.convAndPool, builder.residual]).call(builder, input);
    const signed = random.chance(0.5) ? (slope) => slope : Math.abs;
    // An int16 result allows no factor of 2^13, which the seeded ones just stay below.
    for (const node of builder.graph.nodes.filter(({ op }) => op === 'conv'))
      node.slopes = Float32Array.from(node.shifts, (shift) => signed(shift < -10 ? 0.5 : slopeOf(random)));
    return result;
  }

  function alone(builder, input) {
    const { random, graph } = builder;
    const output = builder.tensor(builder.shapeOf(input));
    const [from, to] = [input, output].map((id) => (isWide(graph.tensors[id]) ? 256 : 1));
    const largest = from * to === 1 ? 255 : 1;
    const slopes = Int16Array.from({ length: builder.shapeOf(input)[3] }, () =>
      random.integer(-largest, largest),
    );
    const rescale = (size) => toRescale(((0.2 + random.fraction()) * to) / from / size);
    const negative = channelRescales(Array.from(slopes, () => rescale(largest)));
    graph.nodes.push({
      op: 'prelu',
      name: 'prelu',
      inputs: [input],
      output,
      rescale: rescale(1),
      slopes,
      negative,
    });
    return output;
  }

  it.each([
    ['in a convolution', fused],
    ['by itself', alone],
  ])('%s is exact on model and RTL under bus stalls', async (_, build) => {
    for (const seed of seeds(74, 10))
      await expectOnFabric(movingGraph(seed, build), platformOf('cramped4', 'zc706'), seed);
  });
});

describe('an output with few channels', () => {
  it.each([
    [
      'a convolution',
      (builder, input) => builder.conv(input, { keepsSize: true, outputs: builder.random.integer(1, 15) }),
    ],
    ['a pixel shuffle', (builder, input) => builder.table(pixelShuffle(builder, input))],
  ])('leaves %s in dense rows', async (_, build) => {
    for (const seed of seeds(73, 6)) {
      const sample = graphOf(seed, () => [1, 31, 33 + (seed % 5), 2], build);
      const targets = seed % 6 < 2 ? ['model', 'rtl'] : ['model'];
      await expectOnFabric(sample, platformOf('e256'), seed, targets);
    }
  });

  it('takes the bytes of its values in DDR, and not those of a plane', async () => {
    const build = (builder, input) => builder.conv(input, { keepsSize: true, outputs: 1 });
    const sample = graphOf(2, () => [1, 64, 64, 16], build);
    const report = await expectOnFabric(sample, platformOf('e256'), 2, ['model']);
    const planeBytes = 64 * 64 * 16;
    expect(report.predictedDdrBytes).toBeLessThan(1.5 * planeBytes);
  });
});

it.each(Object.entries(MOVEMENTS))('%s is exact in a batch', async (_, move) => {
  const { graph, input } = movingGraph(76, move);
  const samples = [input, input.toReversed()];
  const { outputs } = await runOnFabric(graph, samples, platformOf('cramped4'), { batch: 2 });
  expect(
    firstDifference(
      outputs,
      samples.flatMap((sample) => runReference(graph, [sample])),
    ),
  ).toBeUndefined();
});

it.each([2, 3])(
  'a mean too long for the buffer is exact with an even and an odd width (seed %i)',
  async (seed) => {
    const sample = graphOf(
      seed,
      // With so few rows, its columns are not summed first.
      () => [1, 15, 46 + seed, 5],
      (builder, input) => builder.mean(input),
    );
    const { layers } = await expectOnFabric(sample, platformOf('cramped4', 'zc706'), seed);
    expect(layers[0].schedule).toContain('sums split');
  },
);

it('a slice of whole planes costs no cycles', async () => {
  const sample = graphOf(
    4,
    () => [1, 5, 7, 3],
    (builder, input) => {
      const whole = builder.conv(input, { keepsSize: true, outputs: 45 });
      const sources = Int32Array.from({ length: 20 }, (_, channel) => 16 + channel);
      const output = builder.tensor([1, 5, 7, 20], builder.graph.tensors[whole]);
      return builder.residual(builder.node('selectChannels', [whole], output, { sources }));
    },
  );
  const { layers } = await expectOnFabric(sample, platformOf('e256'), 4);
  expect(layers[1]).toMatchObject({ op: 'selectChannels', predictedCycles: 0 });
});

it('only the planes with a weight beyond 127 of its zero point take a second pass', async () => {
  const cyclesWith = async (extremes) => {
    const sample = graphOf(
      6,
      () => [1, 13, 11, 37],
      (builder, input) => {
        const weights = builder.random.int8Array(150 * 37, -100);
        for (const output of extremes) weights[output * 37] = -128;
        const window = { kernel: [1, 1], stride: [1, 1], dilation: [1, 1], groups: 1 };
        return builder.node('conv', [builder.table(input)], builder.tensor([1, 13, 11, 150]), {
          ...builder.weighted(150, 37),
          ...window,
          padding: { top: 0, left: 0, bottom: 0, right: 0 },
          weights,
          weightZeroPoints: new Int8Array(150).fill(20),
        });
      },
    );
    return (await expectOnFabric(sample, platformOf('e256'), 6)).layers[1];
  };
  const [none, one] = [await cyclesWith([]), await cyclesWith([70])];
  expect(one.schedule).toContain('2 passes in 1 of 10 planes');
  expect(one.predictedCycles).toBeLessThan(1.2 * none.predictedCycles);
});

it.each([1, 2])("a depthwise kernel's centre takes no second pass, at a stride of %i", async (stride) => {
  const build = (builder, input) => {
    const weights = builder.random
      .int8Array(21 * 9, -60)
      .map((weight, index) => (index % 3 === 1 ? -weight - 1 : weight));
    const size = [7, 9].map((side) => Math.ceil(side / stride));
    return builder.node('conv', [input], builder.tensor([1, ...size, 21]), {
      ...builder.weighted(21, 9),
      ...{ kernel: [3, 3], stride: [stride, stride], dilation: [1, 1], groups: 21 },
      padding: { top: 1, left: 1, bottom: 1, right: 1 },
      weights,
      weightZeroPoints: new Int8Array(21).fill(67),
    });
  };
  const sample = graphOf(stride, () => [1, 7, 9, 21], build);
  for (const on of ['model', 'rtl']) {
    const { model } = await expectExact(sample, platformOf('cramped4', 'zc706'), { on, stallSeed: 5 });
    expect(model.report.layers[0].schedule).not.toContain('passes');
    expect(packageGraph(model).nodes[0].weights).toEqual(sample.graph.nodes[0].weights);
  }
});
