import { readFileSync } from 'node:fs';
import { beforeAll, describe, expect, it } from 'vitest';
import { ENGINES } from '../../hw-design/interface/engines.js';
import { examplePath, zynapse, zynapseJson, zynapseProcess } from '../support/cli.js';
import { scratchFolder } from '../support/scratch.js';
import { readNpy } from '../support/shared.js';

const scratch = scratchFolder();
const ONNX = examplePath('fashion.onnx');
const PACKAGE = scratch.path('fashion.zyn');
const SNEAKER = examplePath('images', 'sneaker', '00009.png');
const SNEAKER_CLASS = 7;
/** The convolutions and the FC layer of train.py. */
const MACS = 9 * (784 * 16 + 196 * 32 * (16 + 2 * 32) + 49 * 48 * (32 + 2 * 48)) + 48 * 10;

beforeAll(async () => {
  const flags = ['--calibrate', examplePath('calibration'), '--labels', examplePath('labels.txt')];
  await zynapseJson(['compile', ONNX, ...flags, '--engine', 'e256', '-o', PACKAGE]);
});

describe('run', () => {
  it('prints the label, the confidence and cycles that are marked as predicted', async () => {
    const { status, stdout, stderr } = await zynapse(['run', PACKAGE, SNEAKER]);
    expect([status, stderr]).toEqual([0, '']);
    expect(stdout).toMatch(/00009.png +sneaker +\d+\.\d% +[\d,]+\n/);
    expect(stdout).toMatch(/predicted cycles.*on the CPU.\nAssumes e256 on zcu102 at 250 MHz/);
  });

  it('counts cycles on rtl, and writes the same outputs as on model', async () => {
    for (const [on, cycleSource] of Object.entries({ model: 'predicted', rtl: 'counted' })) {
      const flags = ['--logits', '--on', on, '--output', scratch.path(on)];
      expect(await zynapseJson(['run', PACKAGE, SNEAKER, ...flags])).toMatchObject({
        cycleSource,
        samples: 1,
      });
    }
    expect(readFileSync(scratch.path('rtl/out0.npy'))).toEqual(readFileSync(scratch.path('model/out0.npy')));
  });

  it('writes probabilities, or with --logits what they are made from', async () => {
    const args = ['run', PACKAGE, examplePath('images', 'sneaker'), '--limit', '3', '--output'];
    await zynapseJson([...args, scratch.path('softmax')]);
    await zynapseJson([...args, scratch.path('logits'), '--logits']);
    const probabilities = readNpy<Float32Array>(scratch.path('softmax/out0.npy'));
    expect(probabilities.shape).toEqual([3, 10]);
    const powers = readNpy<Float32Array>(scratch.path('logits/out0.npy')).rows[0].map(Math.exp);
    const total = powers.reduce((sum, power) => sum + power);
    expect(probabilities.rows[0][SNEAKER_CLASS]).toBeCloseTo(powers[SNEAKER_CLASS] / total, 1);
  });

  it('calibrates a float model on its inputs if it has to, and says so', async () => {
    const { stdout, stderr } = await zynapse(['run', ONNX, SNEAKER, '--json']);
    expect(stderr).toMatch(/calibrated on 1 of the inputs/);
    expect(JSON.parse(stdout)).toMatchObject({ engine: 'e4096', results: [{ index: SNEAKER_CLASS }] });
  });

  it('keeps control characters in labels away from the terminal', async () => {
    const labels = scratch.write('labels.txt', '\x1b[2Jname\n'.repeat(10));
    const { stdout } = await zynapse(['run', PACKAGE, SNEAKER, '--labels', labels]);
    expect(stdout).toContain('\\u{1b}[2Jname');
    expect(stdout).not.toContain('\x1b');
  });
});

describe('eval', () => {
  it('classifies nine in ten of the example images', { tags: 'slow' }, async () => {
    const { samples, top1 } = await zynapseJson(['eval', PACKAGE, examplePath('images')]);
    expect(samples).toBe(200);
    expect(top1).toBeGreaterThanOrEqual(0.9);
  });

  it('uses the preprocessing that the flags give', async () => {
    const { samples, top1 } = await zynapseJson([
      'eval',
      PACKAGE,
      examplePath('images'),
      '--mean',
      '255',
      '--limit',
      '20',
    ]);
    // Every image is then black, so one class is right, and --limit has taken two of each.
    expect({ samples, top1 }).toEqual({ samples: 20, top1: 0.1 });
  });
});

describe('compile', () => {
  it('copies a package that needs no change', async () => {
    await zynapseJson(['compile', PACKAGE, '--engine', 'e256', '-o', scratch.path('copy.zyn')]);
    expect(readFileSync(scratch.path('copy.zyn')).equals(readFileSync(PACKAGE))).toBe(true);
  });

  it('retargets a package and back without loss', async () => {
    const other = scratch.path('other.zyn');
    const { stdout, stderr } = await zynapse(['compile', PACKAGE, '--board', 'zc706', '-o', other, '--json']);
    expect(stderr).toMatch(/Retargeting it to e1024 on zc706/);
    expect(JSON.parse(stdout)).toMatchObject({ board: 'zc706', engine: 'e1024', clockMHz: 200 });
    await zynapseJson(['compile', other, '--board', 'zcu102', '--engine', 'e256', '-o', other]);
    expect(readFileSync(other).equals(readFileSync(PACKAGE))).toBe(true);
  });
});

describe('inspect', () => {
  it('needs no data for a float model, and shows where the FC layer runs', async () => {
    expect(await zynapseJson(['inspect', ONNX])).toMatchObject({
      macs: MACS,
      fabricMacs: MACS - 480,
      weightBytes: expect.any(Number),
      arenaBytes: expect.any(Number),
      layers: expect.arrayContaining([expect.objectContaining({ op: 'fc', where: 'cpu' })]),
    });
    expect((await zynapse(['inspect', PACKAGE, '--fc', 'pl'])).stdout).toMatch(
      / fc +1x10 +480 +[\d,]+ +fabric/,
    );
  });
});

describe('bench', () => {
  it("reports exact, consistent figures on a user's own engine", async () => {
    const engine = scratch.write('mine.json', JSON.stringify({ ...ENGINES[1], name: 'mine', pixels: 3 }));
    const report = await zynapseJson(['bench', PACKAGE, '--engine', engine, '--clock', '100', '--fc', 'pl']);
    expect(report).toMatchObject({ engine: 'mine', exact: true, macs: MACS, fabricMacs: MACS });
    expect(report.ms).toBeCloseTo(report.cycles / 100_000);
    expect(report.utilisation).toBeCloseTo(MACS / (report.cycles * 768));
    expect(report.ddrBytes).toBe(report.predictedDdrBytes);
    expect(report.predictedCycles).toBeGreaterThan(MACS / 768);
    expect(report.cpuMs).toBeGreaterThan(0);
  });

  it('prints counters and assumptions for a named network', { tags: 'slow' }, async () => {
    const { status, stdout } = await zynapse(['bench', 'squeezenet', '--board', 'zc706']);
    expect(status).toBe(0);
    expect(stdout).toMatch(/^fire2_squeeze +[\d,]+ +\d+\.\d%/m);
    expect(stdout).toMatch(/exact: equal.*not on a board.*200 MHz.*64 bits, 3 GB\/s/s);
  });
});

describe('doctor', () => {
  it('says how to install a missing tool', async () => {
    const env = { ...process.env, PATH: scratch.path('nothing') };
    const { status, stdout } = await zynapseProcess(['doctor'], { env });
    expect(status).toBe(0);
    expect(stdout).toMatch(/verilator.*missing: sudo apt-get install verilator/);
  });

  it('finds the tools that the tests use', async () => {
    const { tools } = await zynapseJson<{ tools: object[] }>(['doctor']);
    expect(tools).toContainEqual(expect.objectContaining({ name: 'verilator', ok: true }));
  });
});
