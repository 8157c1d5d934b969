import { existsSync, readFileSync } from 'node:fs';
import { expect, test } from 'vitest';
import { profileModel } from '../../host/index.js';
import type { MemoryBlock } from '../../host/tools/profile/memory.js';
import { zynapse } from '../support/cli.js';
import { scratchFolder } from '../support/scratch.js';
import { fiveLayers } from './models.js';

const scratch = scratchFolder();
const { model } = fiveLayers(scratch);
const TIGHT = { pixels: 2, outputPixels: 1, activationKiB: 8, weightKiB: 16, readPorts: 2 };
const tight = scratch.write('tight.json', JSON.stringify(TIGHT));

const sum = (values: number[]): number => values.reduce((total, value) => total + value, 0);

function collide(a: MemoryBlock, b: MemoryBlock): boolean {
  return a.start < b.end && b.start < a.end && a.offset < b.offset + b.bytes && b.offset < a.offset + a.bytes;
}

test('says what each of the further options saves, against a run without it', async () => {
  expect((await profileModel('cifarnet', { engine: 'e256' })).savings).toEqual([]);
  const hybrid = { board: 'zc706', engine: 'hybrid' };
  const [own, idle] = [
    await profileModel('cifarnet', hybrid),
    await profileModel('cifarnet', { ...hybrid, without: ['lut-lanes'] }),
  ];
  expect(own.savings).toMatchObject([{ optimisation: 'lut-lanes', cycles: idle.cycles - own.cycles }]);
  expect(idle.savings).toEqual([]);
  const { savings } = await profileModel('cifarnet', { engine: 'sparse256' });
  expect(savings[0].text).toMatch(/^Skipping zeros: [\d,]+ fewer cycles .* against --without zero-skipping/);
});

test.for([{ engine: tight }, { engine: tight, batch: 3, fc: 'pl' }, { resident: true }] as const)(
  'accounts for every cycle and byte (%#)',
  async (options) => {
    const { model: pkg, cycles, layers, activities, memory } = await profileModel(model, options);
    const { report, platform } = pkg;
    expect(sum(layers.flatMap((layer) => Object.values(layer.causes)))).toBe(cycles);
    expect(sum(activities.map(({ bytes }) => bytes))).toBe(sum(layers.map(({ ddrBytes }) => ddrBytes)));
    const end = Math.max(...activities.map((activity) => activity.end));
    expect(end / (cycles + report.cpuMs * platform.clockMHz * 1000)).toBeCloseTo(1, 2);

    const top = (blocks: MemoryBlock[]): number =>
      Math.max(0, ...blocks.map(({ offset, bytes }) => offset + bytes));
    expect(top(memory.activations)).toBeGreaterThan(0);
    expect(top(memory.activations)).toBeLessThanOrEqual(platform.engine.activationKiB * 1024);
    expect(top(memory.weights)).toBeLessThanOrEqual(platform.engine.weightKiB * 1024);
    expect(top(memory.arena)).toBeLessThanOrEqual(report.arenaBytes);
    expect(memory.weights.filter((a) => memory.weights.some((b) => a !== b && collide(a, b)))).toEqual([]);
  },
);

test('the largest loss follows the cause', async () => {
  const [onCpu] = (await profileModel(model, { fc: 'ps' })).losses;
  expect(onCpu.cause).toBe('cpu');
  expect(onCpu.layers[0]).toBe('scores');
  expect(onCpu.advice).toContain('--fc pl');

  const causes = async (resident: boolean) =>
    (await profileModel(model, { fc: 'pl', resident, clock: 1000 })).losses.map(({ cause }) => cause);
  expect(await causes(false)).toContain('weightStall');
  expect(await causes(true)).not.toContain('weightStall');
});

test('writes a trace whose slices never overlap on a track', async () => {
  expect((await zynapse(['profile', model, '--engine', tight, '-o', scratch.path('a.html')])).status).toBe(0);
  const { traceEvents } = JSON.parse(readFileSync(scratch.path('a.trace.json'), 'utf8'));
  const tracks = traceEvents.filter(({ name }) => name === 'thread_name');
  expect(tracks.map(({ args }) => args.name)).toEqual([
    'load weights',
    'load inputs',
    'compute',
    'store',
    'CPU',
  ]);
  for (const track of tracks) {
    const slices = traceEvents.filter(({ ph, tid }) => ph === 'X' && tid === track.tid);
    expect(slices.length).toBeGreaterThan(0);
    slices
      .slice(1)
      .forEach(({ ts }, index) => expect(ts + 1e-6).toBeGreaterThan(slices[index].ts + slices[index].dur));
  }
});

test.for([
  [['--waveform', 'b.fst'], /Only the RTL has a waveform. Add --on rtl/],
  [['--trace', 'b.html'], /Two outputs have the same name/],
] as const)('refuses %j and writes nothing', async ([[flag, name], message]) => {
  const { status, stderr } = await zynapse([
    'profile',
    model,
    '-o',
    scratch.path('b.html'),
    flag,
    scratch.path(name),
  ]);
  expect(status).toBe(2);
  expect(stderr).toMatch(message);
  expect(existsSync(scratch.path('b.html'))).toBe(false);
});

// It builds a simulator of its own, so only `npm run test:waveform` runs it.
test.runIf(process.env.ZYNAPSE_TEST_WAVEFORM)('records a waveform of the whole run', async () => {
  const { waveform, cycles, exact } = await profileModel(model, {
    engine: 'e256',
    on: 'rtl',
    waveform: true,
  });
  const FST_END_TIME = 17;
  const PS_PER_CYCLE = 4000;
  expect(exact).toBe(true);
  expect(Number(Buffer.from(waveform!).readBigUInt64BE(FST_END_TIME)) / PS_PER_CYCLE).toBeGreaterThan(cycles);
});
