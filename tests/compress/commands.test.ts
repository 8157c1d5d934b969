import { existsSync } from 'node:fs';
import { beforeAll, describe, expect, test } from 'vitest';
import { Random } from '../../host/base/random.js';
import { hasFilters, isPowerOfTwo, rescalesByShifts } from '../../host/frontend/compress/encodings.js';
import type { Graph } from '../../host/graph/graph.js';
import { runReference } from '../../host/graph/reference/interpreter.js';
import {
  benchmark,
  compileModel,
  evaluateModel,
  savePackage,
  type CompressionReport,
  type Package,
} from '../../host/index.js';
import { encodeNpy } from '../../host/io/npy.js';
import { packageGraph } from '../../host/package/index.js';
import { compiled, GraphBuilder } from '../compiler/graphs.js';
import { singleFc } from '../fabric/random-graph.js';
import { examplePath, zynapse } from '../support/cli.js';
import { scratchFolder } from '../support/scratch.js';
import { sparseInputs } from './graphs.js';

const scratch = scratchFolder();
const FASHION = scratch.path('fashion.zyn');
const SMALL = scratch.path('small.zyn');
const OUTPUT = scratch.path('out.zyn');
const [DATA, TRUTH] = [scratch.path('data.npy'), scratch.path('truth.npy')];
const SAMPLES = 120;

function encodingsOf({ report }: Package): string[] {
  return report.layers.flatMap(({ encoding }) => encoding ?? []);
}

async function compressionBy(...flags: string[]): Promise<CompressionReport> {
  const { status, stdout, stderr } = await zynapse(['compile', SMALL, '-o', OUTPUT, '--json', ...flags]);
  expect(status, stderr).toBe(0);
  return (JSON.parse(stdout) as { compression: CompressionReport }).compression;
}

beforeAll(async () => {
  const options = {
    calibrate: [examplePath('calibration')],
    labels: examplePath('labels.txt'),
    mean: [0],
    std: [255],
  };
  savePackage(await compileModel(examplePath('fashion.onnx'), options), FASHION);

  // Its layers are conv0, conv1, fc2 and fc3, and the truth is what it says itself.
  const builder = new GraphBuilder();
  const features = builder.conv(builder.conv(builder.input([1, 4, 4, 2]), 16), 16);
  const graph = builder.finish(builder.fc(builder.fc(features, 64), 5));
  savePackage(compiled(graph, 'pl'), SMALL);
  const values = new Random(1).int8Array(SAMPLES * 32);
  const classes = new Uint8Array(SAMPLES).map((_, sample) => {
    const [scores] = runReference(graph, [values.subarray(32 * sample, 32 * (sample + 1))]);
    return scores.indexOf(Math.max(...scores));
  });
  scratch.write('data.npy', encodeNpy([SAMPLES, 4, 4, 2], values));
  scratch.write('truth.npy', encodeNpy([SAMPLES], classes));
});

describe('--weights', () => {
  test('spares small first and last layers, and says so', async () => {
    const { stdout, stderr } = await zynapse(['inspect', SMALL, '--weights', 'ternary']);
    expect(stderr).toContain('leaves out the first and last layers, "conv0", "fc3"');
    expect(stdout).toMatch(/fc2 .* 4\.1 kB ternary/);
    expect(stdout).toMatch(/fabric cycles, predicted +[\d,]+ +[\d,]+ +-\d/);
  });

  test('takes layers by name, and a package keeps them when it is retargeted', async () => {
    const { layers } = await compressionBy('--weights', '4,fc*=pow2', '--weights', 'fc2=1');
    expect(layers.map(({ name, weightBytes }) => [name, weightBytes])).toEqual([
      ['conv1', 2304 / 2],
      ['fc2', 16384 / 8],
      ['fc3', 320 / 2],
    ]);
    const retargeted = await benchmark(OUTPUT, { engine: 'e1024', fc: 'ps', skipZeros: true });
    expect(encodingsOf(retargeted.model)).toEqual(['int8', '4-bit', 'binary', 'powers of two']);
    expect(retargeted.exact).toBe(true);
    const unpacked = await compileModel(OUTPUT, { weights: 8 });
    expect(unpacked.compression?.isLossy).toBe(false);
    expect(packageGraph(retargeted.model).nodes).toMatchObject(packageGraph(unpacked).nodes);
  });

  test(
    'of 4 bits costs the example at most 2 points on images that it has not seen',
    { tags: 'slow' },
    async () => {
      const options = { weights: 4 as const, calibrate: [examplePath('calibration')], limit: 100 };
      const { top1, uncompressed } = await evaluateModel(FASHION, examplePath('images'), options);
      expect(uncompressed!.agreement).toBeGreaterThan(0.95);
      expect(top1).toBeGreaterThan(uncompressed!.top1 - 0.021);
    },
  );
});

test('--block-float leaves shifts for the rescales of layers and adds, and keeps the accuracy', async () => {
  const { model, uncompressed } = await evaluateModel(FASHION, examplePath('images'), {
    blockFloat: true,
    limit: 50,
  });
  const { nodes, tensors } = packageGraph(model);
  expect(nodes.filter(hasFilters).map(rescalesByShifts)).toEqual(Array(8).fill(true));
  expect(nodes.every((node) => isPowerOfTwo(tensors[node.output].scale))).toBe(true);
  const adds = nodes.flatMap((node) =>
    node.op === 'add' ? [...node.inputRescales, node.outputRescale] : [],
  );
  expect(adds.map(({ multiplier }) => multiplier)).toEqual(Array(6).fill(2 ** 30));
  expect(uncompressed!.agreement).toBeGreaterThan(0.95);
});

test('--low-rank makes two layers of one, which --weights can pack', async () => {
  const { before, after, layers } = await compressionBy(
    '--low-rank',
    '16',
    '--weights',
    'fc2=4',
    '--calibrate',
    DATA,
  );
  expect(before!.fcWeights - after.fcWeights).toBe(256 * 64 - 16 * (256 + 64));
  expect(layers).toMatchObject([{ name: 'fc2', rank: 16, encoding: '4-bit', weightBytes: 8 * (256 + 64) }]);
  expect((await benchmark(OUTPUT)).exact).toBe(true);
});

test('--skip-zeros changes nothing, and counts the zeros of the calibration data', async () => {
  const { isLossy, zeros, accuracy } = await compressionBy(
    '--skip-zeros',
    '--calibrate',
    DATA,
    '--truth',
    TRUTH,
  );
  expect({ isLossy, accuracy }).toMatchObject({ isLossy: false, accuracy: { before: 1, after: 1 } });
  expect(zeros!.map(({ layer }) => layer)).toEqual(['fc2', 'fc3']);
  expect((await compileModel(OUTPUT, { engine: 'e512' })).skipZeros).toBe(true);
});

test.each([
  ['pl', 'predictedCycles'],
  ['ps', 'cpuMs'],
] as const)(
  'with --fc %s and nine zeros in ten, --skip-zeros reports under half the %s',
  async (fc, figure) => {
    const graph = singleFc(1, [1, 2048], 256).graph as Graph;
    const values = Array.from({ length: 3 }, (_, seed) => [...sparseInputs(graph, 0.9, seed)[0]]).flat();
    const calibrate = [scratch.write('sparse.npy', encodeNpy([3, 2048], Int8Array.from(values)))];
    const path = scratch.write('fc.zyn', compiled(graph, fc).bytes);
    const { before, zeros, withZeros } = (await compileModel(path, { skipZeros: true, calibrate }))
      .compression!;
    expect(zeros![0].share).toBeCloseTo(0.9, 1);
    expect(withZeros![figure]).toBeLessThan(before![figure] / 2);
  },
);

describe('--max-drop', () => {
  const within = (points: string, ...flags: string[]): Promise<CompressionReport> =>
    compressionBy('--max-drop', points, '--calibrate', DATA, '--truth', TRUTH, ...flags);

  test('keeps to its budget as eval measures it, and a larger one gives fewer bytes', async () => {
    const loose = await within('40');
    const tight = await within('12');
    const { top1 } = await evaluateModel(OUTPUT, DATA, { truth: TRUTH });
    expect(tight.accuracy).toMatchObject({ samples: SAMPLES, before: 1, after: top1 });
    expect(top1).toBeGreaterThanOrEqual(0.88);
    expect(tight.after.constantBytes).toBeLessThan(tight.before!.constantBytes);
    expect(loose.after.constantBytes).toBeLessThan(tight.after.constantBytes);
  });

  test('with no limit takes the smallest encodings, apart from named layers', async () => {
    await within('100', '--weights', 'fc3=8');
    expect(encodingsOf(await compileModel(OUTPUT))).toEqual(['ternary', 'binary', 'binary', 'int8']);
  });
});

test.each([
  [['--weights', '3'], 2, 'Give 8, 4, 2, 1, pow2, exact'],
  [['--weights', 'fc9=4'], 2, 'none is named "fc9". Name any of "conv0", "conv1", "fc2", "fc3"'],
  [['--low-rank', 'conv1=4'], 2, 'is for FC layers, and "conv1" is not one'],
  [['--low-rank', '100%'], 2, 'a share of the energy such as 90%'],
  [['--low-rank', '60'], 2, 'Give a rank of at most 51'],
  [['--low-rank', '8'], 2, 'with --calibrate'],
  [['--max-drop', '-1'], 2, 'from 0 to 100'],
  [['--max-drop', '1'], 2, 'Give class folders with --calibrate'],
  [['--max-drop', '1', '--calibrate', DATA], 2, 'needs the right class of each sample'],
  [['--max-drop', '1', '--weights', '4'], 2, 'only for layers by name'],
  [
    ['--max-drop', '1', '--low-rank', '1', '--calibrate', DATA, '--truth', TRUTH],
    1,
    'the other options alone',
  ],
])('%j is refused with a way out', async (flags, status, message) => {
  const outcome = await zynapse(['compile', SMALL, '-o', scratch.path('refused.zyn'), ...flags]);
  expect(outcome.stderr).toContain(message);
  expect(outcome.status).toBe(status);
  expect(existsSync(scratch.path('refused.zyn'))).toBe(false);
});
