/** Enlargements and means that a wide array does in two layers, with int16 between them. */
import { describe, expect, it } from 'vitest';
import { choosePlatform } from '../../host/compiler/platform.js';
import { Random } from '../../host/base/random.js';
import { ONE_PIXEL } from '../../host/graph/operators/resize.js';
import { expectExact, seeds } from './run.js';
import { VectorGraph } from './vector-graph.js';

const BLOCKS = {
  resize(builder) {
    const { random, graph } = builder;
    const shape = [1, random.integer(7, 11), random.integer(14, 17), random.integer(17, 35)];
    const input = builder.given(shape, builder.narrow());
    const factors = [random.pick([4, 8, 16]), random.pick([2, 4, 8])];
    // Half-pixel centres, or aligned corners. The output may stop short of the edge, or run past it.
    const positions = factors.map((factor) => {
      const step = ONE_PIXEL / factor;
      return { start: random.pick([(step - ONE_PIXEL) / 2, 0]), step };
    });
    const sizes = factors.map((factor, axis) => factor * shape[axis + 1] + random.integer(-3, 2));
    const output = builder.tensor([1, ...sizes, shape[3]], graph.tensors[input]);
    return builder.node('resize', [input], output, { positions, tiesAway: random.chance(0.5) });
  },

  mean(builder) {
    const { random } = builder;
    const sides = [random.pick([16, 21, 256]), random.integer(16, 37)];
    return builder.mean(builder.given([1, ...sides, random.integer(1, 35)], builder.narrow()));
  },
};

describe.each([
  ['model', 'e4096', 8],
  ['model', 'd6144', 4],
  ['rtl', 'e4096', 3],
])('on %s with %s', (on, engine, count) => {
  it.each(Object.keys(BLOCKS))('a large %s is exact under bus stalls', async (block) => {
    const schedules = [];
    for (const seed of seeds(77, count)) {
      const builder = new VectorGraph(new Random(seed), { side: 8, channels: 8 });
      const { graph } = builder;
      graph.outputs.push(builder.port(BLOCKS[block](builder)));
      // The least values make the largest sums.
      const values = builder.values(graph.inputs[0].tensor);
      const inputs = [seed % 3 === 2 ? values.map((value) => (value > 120 ? 127 : -128)) : values];
      const platform = choosePlatform({ board: 'zcu102', engine });
      const { model } = await expectExact(
        { graph, inputs },
        platform,
        { on, stallSeed: seed },
        `seed ${seed}`,
      );
      schedules.push(model.report.layers[0].schedule);
    }
    expect(schedules.filter((schedule) => schedule.startsWith('16-bit')).length).toBeGreaterThan(count / 2);
  });
});
