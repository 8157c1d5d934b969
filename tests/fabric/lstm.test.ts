import { describe, expect, it } from 'vitest';
import { compileGraph } from '../../host/backend/engine/compile.js';
import { Random } from '../../host/base/random.js';
import { runReference } from '../../host/graph/reference/interpreter.js';
import { openTarget } from '../../host/harness/target.js';
import { packageGraph } from '../../host/package/index.js';
import { platformOf } from '../compiler/graphs.js';
import { RandomLstm, randomLstmGraph } from './random-lstm.js';
import { expectExact, firstDifference, runOnFabric, seeds } from './run.js';

/** The same seed gives the same layers, whatever the number of steps. */
function stack(steps, unitCounts, choices = {}, features = 20) {
  const builder = new RandomLstm(new Random(7), { channels: 20 });
  const hidden = { scale: 1 / 128, zeroPoint: 3 };
  let tensor = builder.input([1, steps, features]);
  for (const units of unitCounts)
    tensor = builder.lstm(tensor, { units, hidden, reverse: false, ...choices });
  return builder.finish(tensor);
}

describe('seeded LSTMs', () => {
  it.each([
    ['e256', 'zcu102', 11, 15],
    ['cramped4', 'zc706', 12, 25],
    ['e2048', 'zcu102', 13, 6],
  ])(
    'agree between reference, model and RTL under bus stalls, on %s for the %s',
    async (engine, board, first, count) => {
      for (const seed of seeds(first, count)) {
        const sample = randomLstmGraph(seed);
        await expectExact(sample, platformOf(engine, board), {}, `seed ${seed}`);
        await expectExact(
          sample,
          platformOf(engine, board),
          { on: 'rtl', stallSeed: seed + 1 },
          `seed ${seed}`,
        );
      }
    },
  );

  it('run in one chain, and come back whole from their packages', { tags: 'slow' }, async () => {
    const schedules = [];
    for (const seed of seeds(14, 40)) {
      const sample = randomLstmGraph(seed);
      const { model } = await expectExact(sample, platformOf('cramped3'), {}, `seed ${seed}`);
      expect(packageGraph(model).nodes, `seed ${seed}`).toEqual(sample.graph.nodes);
      schedules.push(...model.report.layers.map((layer) => layer.schedule));
    }
    expect(schedules.some((schedule) => schedule.includes('matrix stays on chip'))).toBe(true);
    expect(schedules.some((schedule) => schedule.includes('matrix streams'))).toBe(true);
  });
});

describe('the recurrent matrix', () => {
  it('is read once where it fills the weight buffer to the last row, as lstm256 does on e512', async () => {
    const [few, many] = await Promise.all(
      [2, 12].map((steps) => expectExact(stack(steps, [256]), platformOf('e512'), {})),
    );
    expect(few.model.report.layers[0].schedule).toContain('matrix stays on chip');
    expect(many.ddrBytes - few.ddrBytes).toBeLessThan((4 * 256 * 256) / 4);
  });

  it('is only partly read again where it does not fit', async () => {
    const [few, many] = await Promise.all(
      [2, 12].map((steps) => expectExact(stack(steps, [208]), platformOf('e256'), {})),
    );
    const readAgain = (many.ddrBytes - few.ddrBytes) / 10 / (4 * 208 * 208);
    expect(readAgain).toBeGreaterThan(0.2);
    expect(readAgain).toBeLessThan(0.6);
  });

  it('is refused with the limit where not even one plane of it fits', () => {
    expect(() => compileGraph(stack(2, [100]).graph, { platform: platformOf('cramped3'), fc: 'pl' })).toThrow(
      /"lstm0" \(lstm\): its 100 units are over this engine's 96/,
    );
  });
});

describe('an LSTM', () => {
  it('takes the cycles that were predicted', async () => {
    for (const [engine, board] of [
      ['e256', 'zcu102'],
      ['cramped4', 'zc706'],
    ]) {
      const { cycles, model } = await expectExact(stack(60, [40]), platformOf(engine, board), { on: 'rtl' });
      expect(Math.abs(cycles / model.report.predictedCycles - 1), engine).toBeLessThan(0.05);
    }
  });

  it('splits sums over an input that is too long for the buffers', async () => {
    await expectExact(stack(7, [10], {}, 700), platformOf('cramped4', 'zc706'), { on: 'rtl', stallSeed: 1 });
  });

  it('runs with resident weights, and in batches', async () => {
    const { graph, inputs } = stack(5, [20, 33]);
    const platform = platformOf('e256');
    const expected = runReference(graph, inputs);
    const resident = await runOnFabric(graph, inputs, platform, { on: 'rtl', resident: true });
    expect(firstDifference(resident.outputs, expected)).toBeUndefined();

    const other = [inputs[0].toReversed()];
    const batch = await runOnFabric(graph, [...inputs, ...other], platform, { batch: 2 });
    expect(firstDifference(batch.outputs, [...expected, ...runReference(graph, other)])).toBeUndefined();
  });
});

describe('a stream', () => {
  const [PIECES, STEPS, UNITS] = [4, 5, [24, 18]];
  const whole = stack(PIECES * STEPS, UNITS);
  const [expected] = runReference(whole.graph, whole.inputs);
  const pieceOf = (values, index) =>
    values.slice((index * values.length) / PIECES, ((index + 1) * values.length) / PIECES);
  const compiled = (graph, options = {}) =>
    compileGraph(graph, { platform: platformOf('e256'), fc: 'pl', ...options });

  async function withTarget(bytes, options, work) {
    const target = await openTarget(bytes, options);
    try {
      await work(async (index) => (await target.run([pieceOf(whole.inputs[0], index)])).outputs[0], target);
    } finally {
      await target.close();
    }
  }

  it.each([
    ['model', {}],
    ['rtl', {}],
    ['rtl', { resident: true }],
    ['qemu', {}],
  ])(
    'gives in pieces what the whole sequence gives, and can be reset, on %s with %j',
    async (on, options) => {
      await withTarget(
        compiled(stack(STEPS, UNITS).graph, options),
        { on, keepState: true },
        async (run, target) => {
          for (let round = 0; round < 2; round++) {
            for (let index = 0; index < PIECES; index++)
              expect(await run(index)).toEqual(pieceOf(expected, index));
            expect(await run(0)).not.toEqual(pieceOf(expected, 0));
            await target.resetState();
          }
        },
      );
    },
  );

  it('starts afresh at every run unless it is asked for', async () => {
    await withTarget(compiled(stack(STEPS, UNITS).graph), { on: 'model' }, async (run) => {
      await run(2);
      expect(await run(0)).toEqual(pieceOf(expected, 0));
    });
  });

  it('is refused for a model that reads backwards', async () => {
    const bytes = compiled(stack(STEPS, UNITS, { reverse: true }).graph);
    await withTarget(bytes, { on: 'model', keepState: true }, (run) =>
      expect(run(0)).rejects.toThrow(/no state to carry/),
    );
  });
});
