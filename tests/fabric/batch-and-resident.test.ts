import { describe, expect, it } from 'vitest';
import { compileGraph } from '../../host/backend/engine/compile.js';
import { benchInputs } from '../../host/frontend/benchmarks/inputs.js';
import { runReference } from '../../host/graph/reference/interpreter.js';
import { SimulatedBoard } from '../../host/harness/board/board.js';
import { memoryFor } from '../../host/harness/board/memory.js';
import { createModelFabric } from '../../host/harness/fabric/model/index.js';
import { Firmware } from '../../host/harness/firmware.js';
import { openTarget } from '../../host/harness/target.js';
import { benchmark, runModel } from '../../host/index.js';
import { readPackage } from '../../host/package/index.js';
import { platformOf } from '../compiler/graphs.js';
import { sharedExpected, sharedPath, sharedTest } from '../support/shared.js';
import { randomGraph } from './random-graph.js';
import { firstDifference } from './run.js';

const WITH_FC = { side: 9, channels: 40, blocks: 3, fcShare: 1 };
const AUTOENCODER = sharedPath('models', 'autoencoder_toycar_int8.tflite');

async function expectExactRuns(seed, options, on, runs = 1) {
  const { graph } = randomGraph(seed, WITH_FC);
  const target = await openTarget(compileGraph(graph, options), { on, stallSeed: seed + 1 });
  try {
    for (let run = 0; run < runs; run++) {
      const samples = Array.from({ length: options.batch ?? 1 }, (_, sample) =>
        benchInputs(graph, 40 * run + sample),
      );
      const { outputs } = await target.run(samples.flat());
      const expected = samples.flatMap((inputs) => runReference(graph, inputs));
      expect(firstDifference(outputs, expected), `seed ${seed}`).toBeUndefined();
    }
  } finally {
    await target.close();
  }
}

describe('a batch', () => {
  it.each([
    ['model', 'e2048', 'zcu102', 'pl', 20],
    ['model', 'e256', 'zcu102', 'ps', 8],
    ['rtl', 'cramped4', 'zc706', 'pl', 16],
  ])(
    'gives each sample its own result on %s, %s for the %s, --fc %s',
    async (on, engine, board, fc, seeds) => {
      for (let seed = 0; seed < seeds; seed++) {
        await expectExactRuns(
          seed,
          { platform: platformOf(engine, board), fc, batch: [2, 3, 4, 8][seed % 4] },
          on,
        );
      }
    },
  );

  sharedTest('reads the weights of FC layers once', async () => {
    const [single, four] = await Promise.all(
      [1, 4].map((batch) => benchmark(AUTOENCODER, { engine: 'e256', fc: 'pl', batch })),
    );
    expect(four.exact).toBe(true);
    expect(four.model.report.macs).toBe(4 * single.model.report.macs);
    expect(four.ddrBytes).toBeLessThan(1.1 * single.ddrBytes);
  });

  sharedTest('takes pixels, and a number of samples that it does not divide', async () => {
    const report = await runModel(
      sharedPath('models', 'resnet8_cifar10_int8.tflite'),
      [sharedPath('data', 'cifar10_test_images.npy')],
      {
        fc: 'pl',
        batch: 3,
        limit: 7,
        logits: true,
        raw: true,
      },
    );
    const { rows } = sharedExpected('resnet8_cifar10_int8.logits');
    expect(report.samples.map((sample) => [...sample.outputs[0]])).toEqual(
      rows.slice(0, 7).map((row) => [...row]),
    );
  });

  it.each([0, 33, 1.5])('of %s is refused', (batch) => {
    expect(() =>
      compileGraph(randomGraph(1).graph, { platform: platformOf('e256'), fc: 'pl', batch }),
    ).toThrow(/from 1 to 32/);
  });
});

describe('resident weights', () => {
  it.each([
    ['model', 'e4096', 20],
    ['rtl', 'e2048', 6],
  ])('stay right from run to run on %s', async (on, engine, seeds) => {
    for (let seed = 0; seed < seeds; seed++) {
      await expectExactRuns(
        seed,
        { platform: platformOf(engine), fc: 'pl', resident: true, batch: 1 + (seed % 2) },
        on,
        2,
      );
    }
  });

  it('are loaded again after another model has run, or has taken the same slot', async () => {
    const platform = platformOf('e4096');
    const graphs = [1, 2, 3].map((seed) => randomGraph(seed, WITH_FC));
    const models = graphs.map(({ graph }, index) =>
      readPackage(compileGraph(graph, { platform, fc: 'pl', resident: index !== 2 }), 'random'),
    );
    const memory = memoryFor(platform.board, models);
    const firmware = await Firmware.boot(
      new SimulatedBoard(platform, createModelFabric(platform, memory), memory),
    );
    const expectExact = (slot, { graph, input }) =>
      expect(
        firstDifference(firmware.run(slot, [input]).outputs, runReference(graph, [input])),
      ).toBeUndefined();

    models.forEach((model, slot) => firmware.load(slot, model.bytes));
    for (const slot of [0, 1, 0, 2, 0]) expectExact(slot, graphs[slot]);
    firmware.unload(0);
    firmware.load(0, models[1].bytes);
    expectExact(0, graphs[1]);
  });

  sharedTest('are not read again, and are refused where they do not fit', async () => {
    const { exact, ddrBytes, cycles, counters, model } = await benchmark(AUTOENCODER, {
      engine: 'e2048',
      fc: 'pl',
      resident: true,
    });
    expect([exact, ddrBytes, cycles]).toEqual([
      true,
      model.report.predictedDdrBytes,
      model.report.predictedCycles,
    ]);
    expect(ddrBytes).toBeLessThan(model.report.weightBytes / 50);
    expect(16 * counters.reduce((words, layer) => words + layer.wordsRead, 0)).toBeLessThan(ddrBytes);
    await expect(benchmark(AUTOENCODER, { engine: 'e256', fc: 'pl', resident: true })).rejects.toThrow(
      /has 128 KiB/,
    );
  });
});
