import { expect, it } from 'vitest';
import { Random } from '../../host/base/random.js';
import { POSITION_QUANTISATIONS } from '../../host/graph/operators/arg-max.js';
import { ONE_PIXEL } from '../../host/graph/operators/resize.js';
import { runReference } from '../../host/graph/reference/interpreter.js';
import { toRescale } from '../../host/graph/rescale.js';
import { runOnTarget } from '../support/on-target.js';
import { expectExact, firstDifference, seeds } from '../fabric/run.js';
import { WideGraph } from '../fabric/wide-graph.js';
import { platformOf } from './graphs.js';

/** It may have to build the ELF. */
const ELF_TIMEOUT_MS = 5 * 60 * 1000;

function sizeOf(random) {
  return random.pick([1, random.integer(2, 7), 8, random.integer(9, 21), random.integer(9, 21)]);
}

/** Each appends nodes to a graph with no inputs yet, and returns their output. */
const KERNELS = {
  product(builder, input) {
    const { random } = builder;
    const shape = [1, random.integer(1, 3), sizeOf(random), sizeOf(random)];
    const short = shape.map((size) => (random.chance(0.3) ? 1 : size));
    const inputs = (random.chance(0.5) ? [shape, short] : [short, shape]).map((each) => input(each));
    const size = 2 ** (builder.isWide(inputs[1]) ? -15 : -7) * random.pick([1, 1, 0.01, 2 ** 20]);
    const rescale = toRescale(size * random.pick([1, 0.5 + random.fraction()]));
    return builder.node('product', inputs, builder.tensor(shape), {
      rescale,
      clamp: builder.clamp(),
      tiesAway: random.chance(0.5),
    });
  },

  argMax(builder, input) {
    const { random } = builder;
    const channels = random.pick([sizeOf(random), sizeOf(random), 256, 301]);
    const output = builder.tensor([1, 3, 5, 1], POSITION_QUANTISATIONS[channels > 256 ? 'int16' : 'int8']);
    return builder.node('argMax', [input([1, 3, 5, channels])], output);
  },

  transpose(builder, input) {
    const { random, graph } = builder;
    const [height, width, channels] = [random.integer(1, 3), sizeOf(random), sizeOf(random)];
    const from = input([1, height, width, channels]);
    return builder.node(
      'transpose',
      [from],
      builder.tensor([1, height, channels, width], graph.tensors[from]),
    );
  },

  resize(builder, input) {
    const { random, graph } = builder;
    const shape = [1, random.integer(1, 6), random.integer(1, 6), sizeOf(random)];
    const sizes = [1, 2].map((axis) =>
      random.pick([2 * shape[axis], 4 * shape[axis], random.integer(1, 13)]),
    );
    const positions = sizes.map((size, axis) => {
      const step = Math.round((shape[axis + 1] / size) * ONE_PIXEL);
      return { start: random.pick([0, (step - ONE_PIXEL) >> 1]), step };
    });
    const from = input(shape);
    const output = builder.tensor([1, ...sizes, shape[3]], graph.tensors[from]);
    return builder.node('resize', [from], output, { positions, tiesAway: random.chance(0.5) });
  },

  pairTable(builder, input) {
    const { random } = builder;
    builder.wideShare = 0;
    const shape = [1, random.integer(1, 3), sizeOf(random), sizeOf(random)];
    const short = shape.map((size, axis) => (axis < random.integer(1, 4) ? 1 : size));
    const constant = random.chance(0.4) ? random.int8Array(shape[3], -128, -100) : undefined;
    const inputs = (
      constant
        ? [shape]
        : random.pick([
            [shape, short],
            [short, shape],
          ])
    ).map((each) => input(each));
    const table = random.int8Array(256 * (constant ? 29 : 256));
    return builder.node('pairTable', inputs, builder.tensor(shape), { table, constant });
  },
};

/** So many nodes of each kind, side by side. */
function sampleOf(ops, seed, count = 1) {
  const builder = new WideGraph(new Random(seed), {});
  const { graph } = builder;
  const input = (shape) => {
    const id = builder.tensor(shape);
    graph.inputs.push(builder.port(id));
    return id;
  };
  for (const op of ops)
    for (let each = seed; each < seed + count; each++) {
      builder.wideShare = each % 2 ? 0.7 : 0;
      graph.outputs.push(builder.port(KERNELS[op](builder, input)));
    }
  return { graph, inputs: graph.inputs.map(({ tensor }) => builder.values(tensor)) };
}

it.each(Object.keys(KERNELS))("the CPU's %s gives the reference's bytes", async (op) => {
  const platform = platformOf('e512', 'zc706');
  for (const seed of seeds(75, 40)) {
    const { model } = await expectExact(sampleOf([op], seed), platform, {}, `seed ${seed}`);
    expect(model.report.layers[0].where).toBe('cpu');
  }
});

it.each(['zcu102', 'zc706'])(
  'all of them do in the ELF for the %s',
  async (board) => {
    const { graph, inputs } = sampleOf(Object.keys(KERNELS), 76, 6);
    const { model, outputs } = await runOnTarget(graph, [inputs], {
      board,
      engine: 'e512',
      on: 'qemu',
      fabric: 'model',
    });
    expect(firstDifference(outputs[0], runReference(graph, inputs))).toBeUndefined();
    expect(model.report.layers.filter(({ where }) => where !== 'cpu')).toEqual([]);
  },
  ELF_TIMEOUT_MS,
);
