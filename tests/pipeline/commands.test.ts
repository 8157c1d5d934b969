/** From a float model to a folder, and then each command on its package. */
import { spawnSync } from 'node:child_process';
import { existsSync, readdirSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { beforeAll, expect, test } from 'vitest';
import { benchmark, compileModel, ConsoleClient, openConsole, runModel } from '../../host/index.js';
import { examplePath, zynapse } from '../support/cli.js';
import { scratchFolder } from '../support/scratch.js';

const scratch = scratchFolder();
const folder = scratch.path('my pipeline');
const file = join(folder, 'fashion.zyn');
const source = [examplePath('fashion.onnx'), '--mean', '0', '--std', '255'];
const calibration = [
  '--calibrate',
  examplePath('calibration', 'bag'),
  '--calibrate',
  examplePath('calibration', 'coat'),
];
const images = examplePath('images', 'bag');

// eslint-disable-next-line @typescript-eslint/no-explicit-any
type Fields = Record<string, any>;

async function json(...args: string[]): Promise<Fields> {
  const { status, stdout, stderr } = await zynapse([...args, '--json']);
  expect(status, stderr).toBe(0);
  return JSON.parse(stdout) as Fields;
}

let written: Fields;

beforeAll(async () => {
  const flags = [
    '--board',
    'zc706',
    '--dsp',
    '60',
    '--order',
    'backward',
    '--labels',
    examplePath('labels.txt'),
  ];
  written = await json('pipeline', ...source, ...calibration, ...flags, '-o', folder);
});

test('the test bench passes as C++14 with no optimiser, as in Vitis HLS, and fails on a wrong byte', () => {
  expect(written).toMatchObject({ file, cycleSource: 'modelled', budget: { dsp: 60, bram36: 436 } });
  const shell = (command: string) => spawnSync(command, { cwd: folder, shell: true, encoding: 'utf8' });
  const compiler = 'g++ -std=c++14 -pedantic -Wall -Werror -Wno-unknown-pragmas -Istand-ins';
  expect(shell(`${compiler} -c zyn_pipeline.cpp`)).toMatchObject({ status: 0, stderr: '' });
  const bench = `${compiler} testbench.cpp zyn_pipeline.o && ./a.out`;
  expect(shell(bench)).toMatchObject({ status: 0, stdout: '2 of 2 samples are exact.\n' });

  const golden = join(folder, 'golden.h');
  writeFileSync(
    golden,
    readFileSync(golden, 'utf8').replace(/-?\d+(?=\},\n\};)/, (last) => String(Number(last) ^ 1)),
  );
  expect(shell(bench)).toMatchObject({
    status: 1,
    stdout: expect.stringContaining('Sample 1, output 0, element 9'),
  });
});

test('run and eval give what the shared engine gives', async () => {
  const [own, shared] = [{}, { engine: 'e256' }].map((options) =>
    runModel(file, [images], { ...options, limit: 3 }),
  );
  const outputsOf = async (report: typeof own) => (await report).samples.map(({ outputs }) => outputs);
  expect(await outputsOf(own)).toEqual(await outputsOf(shared));
  expect((await shared).model.pipeline).toBeUndefined();
  expect(await json('eval', file, examplePath('images'), '--limit', '2')).toMatchObject({
    samples: 2,
    engine: 'pipeline',
    cycles: written.cycles,
    cycleSource: 'modelled',
  });
});

test('bench and inspect call every figure modelled', async () => {
  const [bench, inspect] = [await zynapse(['bench', file]), await zynapse(['inspect', file])];
  expect(bench.stdout).toMatch(/exact: equal[^]*Modelled in a simulation of the pipeline's C\+\+/);
  for (const { stdout } of [bench, inspect]) {
    expect(stdout).toContain(`${written.cycles.toLocaleString('en-US')} modelled cycles`);
    expect(stdout).not.toMatch(/counted|e1024/i);
  }
});

test("the board's ELF drives it in QEMU", async () => {
  const result = await benchmark(file, { on: 'qemu' });
  expect(result).toMatchObject({ exact: true, cycles: written.cycles, cycleSource: 'modelled' });
});

test('a card verifies at the console, and is refused by the shared engine', async () => {
  const card = scratch.path('card');
  await json('sdcard', file, '--inputs', images, '--limit', '2', '-o', card);
  const link = await openConsole({ card, pipeline: file });
  const client = new ConsoleClient(link);
  expect(await client.request('info')).toMatchObject({
    board: 'zc706',
    engine: 'pipeline',
    pipeline: written.fingerprint,
  });
  expect(await client.request('verify fashion')).toMatchObject({ samples: 2, exact: 2 });
  expect(await client.request('bench fashion 2')).toMatchObject({ cycles: written.cycles });
  const { tests } = await client.request<Fields>('selftest');
  expect(tests).toEqual(
    expect.arrayContaining([
      { test: 'registers', result: 'pass' },
      { test: 'dma', result: 'skipped' },
    ]),
  );
  await link.close();

  const shared = await openConsole({ card, board: 'zc706' });
  await expect(new ConsoleClient(shared).request('load fashion')).rejects.toThrow(
    'the fabric holds the shared engine',
  );
  await shared.close();
});

test('a project made from the package alone holds the same C++, and a monitor with its fingerprint', async () => {
  const project = scratch.path('project');
  expect(await json('project', '--pipeline', file, '-o', project)).toMatchObject({
    board: 'zc706',
    engine: 'pipeline',
  });
  const text = (...path: string[]): string => readFileSync(join(...path), 'utf8');
  for (const name of ['zyn_pipeline.cpp', 'stages.h', 'tables.h']) {
    expect(text(project, 'hls', name) === text(folder, name), name).toBe(true);
  }
  expect(text(project, 'rtl', 'zyn_monitor.v')).toContain(`32'd${written.fingerprint};`);
});

test('other preprocessing, labels or clock make a package for the same bitstream', async () => {
  const labels = scratch.write('labels.txt', [...'abcdefghij'].join('\n'));
  const model = await compileModel(file, { labels, mean: [10], clock: 100 });
  expect(model).toMatchObject({ labels: [...'abcdefghij'], pipeline: { fingerprint: written.fingerprint } });
  expect((await compileModel(file, { engine: 'e1024' })).pipeline).toBeUndefined();
});

test.each([
  [['bench', file, '--on', 'rtl'], 'A pipeline has no RTL'],
  [['bench', file, '--on', 'qemu', '--fabric', 'rtl'], 'A pipeline has no RTL'],
  [['bench', file, '--batch', '2'], '--batch is for the shared engine'],
  [['bench', file, '--board', 'zcu102'], 'zynapse pipeline --board zcu102'],
  [['verify', file], 'inner layers cannot be read'],
  [['profile', file, '-o', scratch.path('page.html')], 'has no counters'],
  [['console', '--pipeline', file, '--engine', 'e256'], 'either a pipeline or the shared engine'],
  [['pipeline', ...source, '-o', scratch.path('none')], '--calibrate'],
  [['pipeline', 'lenet', '--dsp', '9999', '-o', scratch.path('none')], "the zcu102's 2520"],
])('a wrong call: %j', async (args, message) => {
  expect(await zynapse(args)).toMatchObject({ status: 2, stderr: expect.stringContaining(message) });
});

test("a network that does not fit gets the numbers, and someone's own folder is left alone", async () => {
  const refusal = await zynapse(['pipeline', 'lenet', '--dsp', '11', '-o', scratch.path('none')]);
  expect(refusal).toMatchObject({
    status: 1,
    stderr: expect.stringMatching(/at least 12 DSP.*budget is 11.*shared engine/),
  });
  expect(existsSync(scratch.path('none'))).toBe(false);

  scratch.write('mine/README.md', 'mine');
  expect((await zynapse(['pipeline', 'lenet', '-o', scratch.path('mine')])).stderr).toContain(
    'new or empty folder',
  );
  expect(readdirSync(scratch.path('mine'))).toEqual(['README.md']);
});
