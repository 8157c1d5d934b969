/**
 * The C library under an operating system: its simulator, its Linux port on a mock kernel, and the Python module.
 * @module-tag tools
 */
import { execFile } from 'node:child_process';
import { chmodSync, copyFileSync, mkdirSync } from 'node:fs';
import { join } from 'node:path';
import { promisify } from 'node:util';
import { beforeAll, describe, expect, test } from 'vitest';
import { pythonWithNumpy } from '../../host/api/doctor.js';
import { packagePath } from '../../host/base/package-root.js';
import { runTool } from '../../host/base/run-tool.js';
import { compileModel, prepareCard, runModel, saveCard, savePackage } from '../../host/index.js';
import { compiled, platformOf } from '../compiler/graphs.js';
import { carryingGraph } from '../compiler/selection-graphs.js';
import { examplePath, zynapseJson } from '../support/cli.js';
import { scratchFolder } from '../support/scratch.js';
import {
  checkedFiles,
  definitions,
  expectAllPassed,
  LIBRARY_CHECKS,
  REGISTER_DEFINITIONS,
  Sdk,
  testSource,
} from './builds.js';

const scratch = scratchFolder();
const platform = platformOf('e256');
const WARNINGS = '-DCMAKE_C_FLAGS=-Wall -Wextra';

interface Result {
  index: number;
  label: string;
  score: number;
  cycles: number;
}

let sdk: Sdk;
let native: string;
let card: string;
let frames: string[];
let results: Result[];

beforeAll(async () => {
  sdk = await Sdk.write(scratch);
  native = await sdk.build(
    [WARNINGS],
    ['libzynapse.a', 'classify', 'python/libzynapse.so', 'python/zynapse.py'],
  );
  card = scratch.path('card');
  const { models } = await zynapseJson<{ models: { samples: string[] }[] }>([
    ...[
      'sdcard',
      examplePath('fashion.onnx'),
      '--calibrate',
      examplePath('calibration'),
      '--labels',
      examplePath('labels.txt'),
    ],
    ...[
      '--mean',
      '0',
      '--std',
      '255',
      '--engine',
      'e256',
      '--inputs',
      examplePath('images'),
      '--limit',
      '2',
      '-o',
      card,
    ],
  ]);
  frames = models[0].samples.map((path) => join(card, path));
  ({ results } = await zynapseJson<{ results: Result[] }>([
    'run',
    join(card, 'fashion.zyn'),
    examplePath('images'),
    '--limit',
    '2',
  ]));
});

async function run(program: string, args: string[], env = {}): Promise<string> {
  const ZYNAPSE = `${process.execPath} --import tsx host/cli/main.ts`;
  const options = {
    cwd: packagePath(),
    env: { ...process.env, ZYNAPSE, PYTHONDONTWRITEBYTECODE: '1', ...env },
  };
  return (await promisify(execFile)(program, args, options)).stdout;
}

/** The files that the kernel would make for the overlay, and for PYNQ's own device tree. */
function mockKernel(name: string, pkg: string): Record<string, string> {
  const files = {
    'sys/class/uio/uio0/name': 'axi-pmon\n',
    'sys/class/uio/uio4/name': 'zynapse@a0000000\n',
    'sys/class/uio/uio4/maps/map0/size': '0x0000000000001000\n',
    'sys/class/uio/uio5/name': 'fabric\n',
    'sys/class/uio/uio5/maps/map0/size': '0x0000000000010000\n',
    ...Object.fromEntries(
      ['sync_for_device', 'sync_for_cpu'].map((file) => [`sys/class/u-dma-buf/zynapse/${file}`, '']),
    ),
    ...Object.fromEntries(['uio4', 'uio5', 'zynapse'].map((device) => [`dev/${device}`, ''])),
  };
  for (const [path, text] of Object.entries(files)) scratch.write(`${name}/root/${path}`, text);
  return { MOCK_ROOT: scratch.path(`${name}/root`), MOCK_PACKAGE: pkg };
}

/** The two ports are compiled again to reach the mock. The rest is the library as CMake has built it. */
async function linkWithMock(compiler: string, library: string, cwd: string, args: string[]): Promise<void> {
  const common = ['-fPIC', `-I${sdk.path('include')}`, `-I${sdk.path('src')}`];
  const gcc = (...more: string[]): Promise<string> => runTool(compiler, [...common, ...more], { cwd });
  await gcc(
    '-include',
    testSource('mock-kernel.h'),
    '-U_GNU_SOURCE',
    '-w',
    '-c',
    sdk.path('ports/linux.c'),
    '-o',
    'port.o',
  );
  await gcc('-Dzynapse_open=keep_simulator', '-c', sdk.path('ports/simulator.c'));
  const mock = [
    'port.o',
    'simulator.o',
    testSource('mock-kernel.c'),
    testSource('tap.c'),
    ...REGISTER_DEFINITIONS,
  ];
  await gcc(...args, ...mock, join(library, 'libzynapse.a'), '-lm');
}

test('the example gives the answers of `zynapse run` on the simulated fabric', async () => {
  const classify = scratch.path('classify');
  copyFileSync(join(native, 'classify'), classify);
  chmodSync(classify, 0o755);
  const expected = results.map(
    ({ index, label, score }, frame) => `${frames[frame]}: class ${index} ${label} (${score.toFixed(3)})\n`,
  );
  for (const target of ['model', 'rtl']) {
    expect(await run(classify, [target, join(card, 'fashion.zyn'), ...frames])).toBe(expected.join(''));
  }
  const unstarted = run(classify, ['model', join(card, 'fashion.zyn'), ...frames], { ZYNAPSE: 'false' });
  await expect(unstarted).rejects.toThrow('the simulator has not started');
});

test.each([
  ['aarch64', 'aarch64-linux-gnu-gcc'],
  ['arm', 'arm-linux-gnueabihf-gcc'],
])('the Linux port for %s passes every check on the mock kernel', async (processor, compiler) => {
  const settings = [
    '-DCMAKE_SYSTEM_NAME=Linux',
    `-DCMAKE_SYSTEM_PROCESSOR=${processor}`,
    `-DCMAKE_C_COMPILER=${compiler}`,
  ];
  const cwd = checkedFiles(scratch, processor, platform);
  await linkWithMock(compiler, await sdk.build([...settings, WARNINGS]), cwd, [
    ...[
      testSource('linux.c'),
      testSource('checks.c'),
      ...definitions({ MEMORY_BASE: platform.board.memoryBase }),
    ],
    ...['-static', '-o', 'program'],
  ]);
  const output = await run(
    `qemu-${processor}`,
    [join(cwd, 'program')],
    mockKernel(processor, join(cwd, 'package.bin')),
  );
  expectAllPassed(output, LIBRARY_CHECKS + 9);
});

test('the Python module passes its checks, on the simulator and through the Linux port', async () => {
  const mocked = scratch.path('python');
  mkdirSync(mocked);
  copyFileSync(join(native, 'python/zynapse.py'), join(mocked, 'zynapse.py'));
  await linkWithMock('gcc', native, mocked, ['-shared', '-o', 'libzynapse.so']);

  const CASE = JSON.stringify({
    package: join(card, 'fashion.zyn'),
    frames,
    results,
    memoryBase: platform.board.memoryBase,
  });
  const checks = (group: string, env: object): Promise<string> =>
    run(pythonWithNumpy()!, [packagePath('tests', 'sdk', 'checks.py'), group], { CASE, ...env });
  expect(await checks('Simulated', { PYTHONPATH: join(native, 'python') })).toBe('2 passed\n');
  expect(
    await checks('Linux', { PYTHONPATH: mocked, ...mockKernel('python', join(card, 'fashion.zyn')) }),
  ).toBe('4 passed\n');
});

describe('boxes and states', () => {
  const shapes = (path: string): string => packagePath('examples/shapes', path);
  const [detector, delay] = ['shapes.zyn', 'delay.zyn'].map((name) => scratch.path(name));
  let frame: string;
  let boxes: object[];

  beforeAll(async () => {
    const picture = shapes('images/train/00.jpg');
    const calibrate = [shapes('images/train')];
    savePackage(await compileModel(shapes('shapes.onnx'), { task: 'detect', calibrate }), detector);
    savePackage(compiled(carryingGraph([1, 4], 'float32', 'int16')), delay);
    const contents = await prepareCard([detector], { inputs: [picture] });
    saveCard(contents, scratch.path('shapes'));
    frame = scratch.path(`shapes/${contents.models[0].samples[0]}`);
    boxes = (await runModel(detector, [picture])).samples[0].boxes!.map(
      ({ index, label, score, x, y, width, height }) => ({
        index,
        label,
        ...Object.fromEntries(
          Object.entries({ score, x, y, width, height }).map(([name, value]) => [
            name,
            expect.closeTo(value, 3),
          ]),
        ),
      }),
    );
    expect(boxes.length).toBeGreaterThan(1);
  });

  /** Each program runs the picture and then a black one, and streams 0.25, 0.5 and, after a rewind, 0.75. */
  const expected = () => ({ boxes, blackBoxes: 0, states: [0, 0.25, 0] });

  test('are those of the host in C', async () => {
    const program = scratch.path('answers');
    const sources = [testSource('answers.c'), join(native, 'libzynapse.a')];
    await runTool('gcc', ['-Wall', '-Werror', `-I${sdk.path('include')}`, ...sources, '-lm', '-o', program]);
    expect(JSON.parse(await run(program, [detector, frame, delay]))).toEqual(expected());
  });

  test('and in Python', async () => {
    const args = [packagePath('tests', 'sdk', 'answers.py'), detector, frame, delay];
    const printed = await run(pythonWithNumpy()!, args, { PYTHONPATH: join(native, 'python') });
    expect(JSON.parse(printed)).toEqual(expected());
  });
});
