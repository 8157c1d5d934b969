/** Files that carry spectra, the example, and `--dataflow`. */
import { existsSync } from 'node:fs';
import { expect, test } from 'vitest';
import { tabulate } from '../../host/backend/pipeline/hardware.js';
import { packagePath } from '../../host/base/package-root.js';
import { Random } from '../../host/base/random.js';
import { readNetwork } from '../../host/frontend/import/read-network.js';
import { simplify } from '../../host/frontend/simplify/simplify.js';
import { evaluateModel, writePipeline, type Pipeline } from '../../host/index.js';
import { largestDifference, runAsFile } from '../import/float-run.js';
import { onnxFile, type OnnxSpec } from '../import/onnx-file.js';
import { examplePath, zynapse, zynapseJson } from '../support/cli.js';
import { runOnnxruntime } from '../support/onnxruntime.js';
import { scratchFolder } from '../support/scratch.js';

const scratch = scratchFolder();
const random = new Random(1);
const noise = (length: number): number[] => tabulate(length, () => random.fraction() - 0.5);

const [INPUTS, OUTPUTS] = [2, 3];
const INPUT = [1, INPUTS, 12, 8];

/** With kernels of 3 x 5, whose tiles of 6 x 4 divide the input. */
function spectralSpec(attributes = {}, shape = [OUTPUTS, INPUTS, 8, 5, 2]): OnnxSpec {
  const count = shape.reduce((product, size) => product * size);
  const values = tabulate(count / 2, () => (random.chance(0.2) ? noise(2) : [0, 0])).flat();
  return {
    input: INPUT,
    nodes: [['y = zynapse.SpectralConv(x, w, b)', { kernel_shape: [3, 5], ...attributes }]],
    floats: { w: { shape, values }, b: { shape: [OUTPUTS], values: noise(OUTPUTS) } },
  };
}

/** The same in standard operators: a tile's circular convolution for each of 64 places, and then their overlap. */
function inStandardOperators({ floats }: OnnxSpec, pads: number[]): OnnxSpec {
  const spatial = (kernel: number, row: number, column: number): number =>
    tabulate(40, (place) => {
      const [down, across] = [Math.floor(place / 5), place % 5];
      const angle = (2 * Math.PI * (down * row + across * column)) / 8;
      const [real, imaginary] = floats!.w.values.slice(2 * (40 * kernel + place));
      return ((across % 4 === 0 ? 1 : 2) * (real * Math.cos(angle) - imaginary * Math.sin(angle))) / 64;
    }).reduce((sum, term) => sum + term);
  const circular = tabulate(OUTPUTS * 64 * INPUTS * 24, (index) => {
    const [tap, input, place] = [
      index % 24,
      Math.floor(index / 24) % INPUTS,
      Math.floor(index / (24 * INPUTS)),
    ];
    const kernel = Math.floor(place / 64) * INPUTS + input;
    return spatial(kernel, Math.floor((place % 64) / 8) - Math.floor(tap / 4), (place % 8) - (tap % 4));
  });
  const placing = tabulate(OUTPUTS * 64 * 64, (index) => Number(Math.floor(index / 64) % 64 === index % 64));
  const crops = pads.map((size, side) => [2, 4][side % 2] - size);
  return {
    input: INPUT,
    nodes: [
      ['t = Conv(x, circular)', { strides: [6, 4] }],
      ['y = ConvTranspose(t, placing, b)', { strides: [6, 4], group: OUTPUTS, pads: crops }],
    ],
    floats: {
      b: floats!.b,
      circular: { shape: [OUTPUTS * 64, INPUTS, 6, 4], values: circular },
      placing: { shape: [OUTPUTS * 64, 1, 8, 8], values: placing },
    },
  };
}

test("pruned spectra, with a batch norm folded in, give what onnxruntime makes of the node's definition", async () => {
  const pads = [1, 0, 2, 3];
  const own = spectralSpec({ pads });
  const channels = { shape: [OUTPUTS], values: [0.5, 1, 2] };
  const [file, standard] = [own, inStandardOperators(own, pads)].map((spec) =>
    onnxFile({
      ...spec,
      nodes: [...spec.nodes, 'n = BatchNormalization(y, c, c, c, c)', 'z = Relu(n)'],
      floats: { ...spec.floats, c: channels },
      outputs: ['z'],
    }),
  );
  const values = Float32Array.from(noise(INPUTS * 12 * 8));
  const [expected] = await runOnnxruntime(standard.bytes, [{ shape: INPUT, values }]);
  const network = simplify(readNetwork(file, {}));
  expect(network.nodes.map(({ op }) => op)).toEqual(['spectralConv']);
  expect(largestDifference(runAsFile(network, [values])[0], expected.values)).toBeLessThan(1e-5);
});

test.each([
  [spectralSpec({}, [OUTPUTS, INPUTS, 8, 8, 2]), /spectra are .*8, 8, 2.* should be .*8, 5, 2/],
  [spectralSpec({ kernel_shape: [8, 3] }), 'room for 7 a side'],
  [spectralSpec({ kernel_shape: [3] }), 'kernel_shape of two axes'],
  [spectralSpec({ pads: [3, 0, 0, 0] }), 'padding is as wide as its kernel'],
  [spectralSpec({ dilations: [2, 2] }), 'dilations is not supported'],
])('a wrong node is refused: %#', (spec, reason) => {
  expect(() => readNetwork(onnxFile(spec), {})).toThrow(reason);
});

/** Of the example before pruning, in PyTorch, on all test images. */
const DENSE_TOP1 = 0.9023;

const example = packagePath('examples', 'fashion-spectral', 'spectral.onnx');
const pictures = [
  '--mean',
  '0',
  '--std',
  '255',
  '--calibrate',
  examplePath('calibration', 'bag'),
  '--calibrate',
  examplePath('calibration', 'coat'),
];

test('the example keeps a quarter of its weights, 90% of its multipliers busy, and its accuracy', async () => {
  const { file, dataflows } = await writePipeline(example, scratch.path('example'), {
    board: 'zc706',
    order: 'raster',
    calibrate: [examplePath('calibration')],
    labels: examplePath('labels.txt'),
    mean: [0],
    std: [255],
  });
  expect(dataflows).toHaveLength(3);
  for (const { choices } of dataflows.slice(1)) {
    const [window, grid, spectral] = choices;
    expect(spectral).toMatchObject({ dataflow: 'spectral', isChosen: true });
    expect(spectral.utilisation).toBeGreaterThanOrEqual(0.9);
    expect(spectral.lanes.copies).toBeLessThan(spectral.lanes.outputs);
    // Four tiles and 24 x 24 kernels, each with 8 bins, which with their mirror images are at most 16 of 64.
    expect(spectral.utilisation * spectral.cycles * spectral.lanes.outputs).toBeCloseTo(4 * 24 * 24 * 8);
    expect(4 * spectral.cycles).toBeLessThan(Math.min(window.cycles, grid.cycles));
  }
  const evaluation = await evaluateModel(file, examplePath('images'));
  expect(evaluation.top1).toBeGreaterThanOrEqual(DENSE_TOP1 - 0.015);

  for (const args of [
    ['compile', example, ...pictures],
    ['compile', file, '--engine', 'e256'],
  ]) {
    expect(await zynapse([...args, '-o', scratch.path('shared.zyn')])).toMatchObject({
      status: 1,
      stderr: expect.stringMatching(/kernels of "\/first\/SpectralConv", .* are spectra.*zynapse pipeline/),
    });
  }
  expect(existsSync(scratch.path('shared.zyn'))).toBe(false);
});

test(
  '--dataflow by name, with the distance and the fidelity of a spectral stage',
  { tags: 'slow' },
  async () => {
    const model = scratch.write(
      'three.onnx',
      onnxFile({
        input: [1, 1, 28, 28],
        nodes: [
          ['a = Conv(x, first)', { strides: [3, 3] }],
          'b = Conv(a, second)',
          ['y = Conv(b, third)', { group: 4 }],
        ],
        floats: {
          first: { shape: [4, 1, 3, 3], values: noise(36) },
          second: { shape: [4, 4, 3, 3], values: noise(144) },
          third: { shape: [4, 1, 3, 3], values: noise(36) },
        },
      }).bytes,
    );
    const call = (dataflow: string): string[] => [
      'pipeline',
      model,
      ...pictures,
      '--dsp',
      '60',
      '--dataflow',
      dataflow,
      '-o',
      scratch.path('three'),
    ];
    const chosenIn = ({ dataflows }: Pipeline): string[] =>
      dataflows.map(({ choices }) => choices.find(({ isChosen }) => isChosen)!.dataflow);
    type Fields = Pipeline & { fidelity: { snrDb: number }[] };

    const plain = await zynapseJson<Fields>(call('window'));
    // A package has no original to measure against, so its figure cannot outlive the change.
    const again = [
      'pipeline',
      plain.file,
      '--dsp',
      '60',
      '--dataflow',
      'b=spectral',
      '-o',
      scratch.path('again'),
    ];
    expect((await zynapseJson<Fields>(again)).fidelity).toMatchObject([{ snrDb: null }]);
    const mixed = await zynapseJson<Fields>(call('window,b=spectral,y=row-stationary'));
    expect(chosenIn(mixed)).toEqual(['window', 'spectral', 'row-stationary']);
    expect(plain.spectralDistances).toEqual([]);
    expect(mixed.spectralDistances).toEqual([
      { name: 'b', largestSteps: expect.toSatisfy((steps) => steps <= 1), snrDb: expect.any(Number) },
    ]);
    expect(Math.abs(mixed.fidelity[0].snrDb - plain.fidelity[0].snrDb)).toBeLessThan(1);
    expect(mixed.dataflows[2].refusals).toEqual([{ dataflow: 'spectral', reason: 'it has 4 groups' }]);

    const text = await zynapse(call('*=spectral,a=window'));
    expect(text.stderr).toContain('"y" cannot have a spectral stage, as it has 4 groups');
    expect(text.stdout).toMatch(
      /cycles +DSP +BRAM +accesses +busy\n(a +\S+.*\n){3}b +window.*\nb +row-stationary.*\nb +spectral \*/,
    );
    for (const [dataflow, message] of [
      ['y=spectral', 'it has 4 groups. Leave it out of --dataflow'],
      ['z=window', 'none is named "z"'],
      ['winograd', 'Give one of window, row-stationary, spectral'],
    ])
      expect(await zynapse(call(dataflow))).toMatchObject({
        status: 2,
        stderr: expect.stringContaining(message),
      });
  },
);
