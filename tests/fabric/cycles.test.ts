/** Cycles are deterministic, so these guard against any slowdown. Lower a figure when a change earns it. */
import { expect, it } from 'vitest';
import { cyclesIn } from '../../host/backend/engine/timing/profile.js';
import { benchmark } from '../../host/index.js';
import { OPTIMISATIONS } from '../../host/package/optimisations.js';
import { sharedPath, sharedTest } from '../support/shared.js';

/** A package that grows by a few bytes moves its weights relative to the bursts. */
const SLACK = 1.005;

async function expectCycles(network, options, most) {
  const { exact, cycles, ddrBytes, counters, model } = await benchmark(network, {
    ...options,
    fc: 'pl',
    on: 'rtl',
  });
  expect(exact).toBe(true);
  expect(cycles).toBeLessThanOrEqual(most * SLACK);
  expect(Math.abs(model.report.predictedCycles / cycles - 1)).toBeLessThan(0.05);
  expect(ddrBytes).toBe(model.report.predictedDdrBytes);
  expect(counters.reduce((sum, layer) => sum + cyclesIn(layer), 0)).toBe(cycles);
}

for (const [name, cycles] of [
  ['resnet8_cifar10_int8', 53_033],
  ['dscnn_kws_int8', 26_357],
  ['mobilenet_vww_int8', 74_976],
  ['autoencoder_toycar_int8', 9_864],
]) {
  const check = () => expectCycles(sharedPath('models', `${name}.tflite`), { engine: 'e256' }, cycles);
  sharedTest(`${name} takes no more than ${cycles} cycles on e256`, check);
}

it.each([
  ['squeezenet', 257_808],
  ['mobilenet-v2', 356_600],
])('%s takes no more than %i cycles on e2048', { tags: 'slow' }, (network, cycles) =>
  expectCycles(network, { engine: 'e2048', clock: 281 }, cycles),
);

it(
  'each optimisation can be switched off, which changes the schedule and not the output',
  { tags: 'slow' },
  async () => {
    const options = { engine: 'e512', fc: 'pl' };
    const [mobilenet, resnet] = [
      await benchmark('mobilenet-v2', options),
      await benchmark('resnet18', options),
    ];
    // The others need build options, and have tests of their own.
    const needOptions = ['lut-lanes', 'zero-skipping', 'map-compression'];
    for (const name of Object.keys(OPTIMISATIONS).filter((each) => !needOptions.includes(each))) {
      // The first tiling that fits is already the best for each of MobileNet's layers.
      const [network, all] = name === 'tile-search' ? ['resnet18', resnet] : ['mobilenet-v2', mobilenet];
      const without = await benchmark(network, { ...options, without: [name] });
      expect(without.exact, name).toBe(true);
      expect([without.cycles, without.ddrBytes], name).not.toEqual([all.cycles, all.ddrBytes]);
    }
  },
);
