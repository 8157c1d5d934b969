import { copyFileSync, existsSync, mkdirSync } from 'node:fs';
import { beforeAll, expect, test } from 'vitest';
import { packagePath } from '../../host/base/package-root.js';
import {
  compileModel,
  evaluateModel,
  learnModel,
  prepareCard,
  saveCard,
  savePackage,
} from '../../host/index.js';
import { readLabels } from '../../host/io/labels.js';
import { examplePath, zynapse, zynapseJson, zynapseProcess } from '../support/cli.js';
import { scratchFolder } from '../support/scratch.js';

const scratch = scratchFolder();
const SAMPLES = packagePath('examples/fashion-learn/samples');
const PIXELS = { mean: [0], std: [255] };

const backbone = scratch.path('backbone.zyn');

beforeAll(async () => {
  const [path, labels] = ['backbone.onnx', 'labels.txt'].map((name) =>
    packagePath('examples/fashion-learn', name),
  );
  const model = await compileModel(path, { ...PIXELS, labels, calibrate: [examplePath('calibration')] });
  expect(model.labels).toHaveLength(8);
  savePackage(model, backbone);
});

test(
  'a backbone of eight classes learns all ten from 50 samples each, on the host and at the console alike',
  { tags: 'slow' },
  async () => {
    const learned = scratch.path('ten.zyn');
    const { labels, samples } = await zynapseJson(['learn', backbone, SAMPLES, '-o', learned]);
    expect([labels, samples]).toEqual([
      expect.objectContaining({ 8: 'ankle-boot', 9: 'bag', length: 10 }),
      500,
    ]);
    const { top1, correct } = await evaluateModel(learned, examplePath('images'));
    expect(top1).toBeGreaterThanOrEqual(0.8);

    const card = scratch.path('card');
    saveCard(await prepareCard([backbone], { labelled: [SAMPLES, examplePath('images')] }), card);
    const script = 'learn backbone backbone/samples\neval learned backbone/images\n';
    const { stdout } = await zynapseProcess(['console', '--card', card, '--json'], { input: script });
    const evaluation = JSON.parse(stdout.split('\n')[1]);
    expect(evaluation).toMatchObject({ samples: 200, correct });
    for (const newClass of evaluation.classes.slice(8)) expect(newClass.correct).toBeGreaterThanOrEqual(16);
  },
);

test.each([{}, { squared: true, rate: 3, epochs: 50 }])(
  'the 128-32-26 perceptron learns letters from random weights, and reads another font: %o',
  async (rule) => {
    const path = (name: string): string => packagePath('examples/letters', name);
    const { model, epochs, samples, correct } = await learnModel(
      path('perceptron.onnx'),
      path('dejavu.npy'),
      {
        ...{ ...PIXELS, ...rule, layers: 2, random: true },
        truth: path('dejavu-truth.npy'),
        labels: path('labels.txt'),
      },
    );
    expect(model.report.layers.map(({ op, shape }) => `${op} ${shape[1]}`).join()).toBe(
      'fc 32,table 32,fc 26,table 26',
    );
    expect(epochs[0].correct / samples).toBeLessThan(0.1);
    expect(correct / samples).toBeGreaterThan(0.98);
    const learned = scratch.write('letters.zyn', model.bytes);
    const { top1 } = await evaluateModel(learned, path('lato.npy'), { truth: path('lato-truth.npy') });
    expect(top1).toBeGreaterThan(0.85);
  },
);

test('--classes gives the result its order, for folders and for class numbers', async () => {
  const classes = examplePath('labels.txt');
  const fromFolders = await learnModel(backbone, SAMPLES, { classes, perClass: 2 });
  expect(fromFolders.model.labels).toEqual(readLabels(classes));

  const path = (name: string): string => packagePath('examples/letters', name);
  const names = ['T-shirt/top', 'hat', ...'CDEFGHIJKLMNOPQRSTUVWXY', 'dress'];
  const fromNumbers = await learnModel(backbone, path('lato.npy'), {
    ...{ truth: path('lato-truth.npy'), resize: 'stretch', perClass: 1 },
    classes: scratch.write('classes.txt', names.join('\n')),
  });
  expect(fromNumbers.model.labels).toEqual(names.with(0, 'T-shirt_top'));
  expect(fromNumbers.classes.map(({ known }) => known)).toEqual(names.map((name) => name === 'dress'));
});

test('bad data and wrong options are named', async () => {
  const refusal = (data: string, options: object = {}): Promise<string> =>
    learnModel(backbone, data, { perClass: 1, ...options }).then(
      () => 'accepted',
      (error: Error) => error.message,
    );
  expect(await refusal(examplePath('images', 'bag'))).toMatch(/is in no class folder/);
  expect(await refusal(examplePath('labels.txt'))).toMatch(/--truth/);
  expect(
    await refusal(SAMPLES, {
      classes: scratch.write('more.txt', `${readLabels(examplePath('labels.txt')).join('\n')}\nhat`),
    }),
  ).toMatch(/no sample of "hat"/);
  expect(await refusal(SAMPLES, { rate: 0 })).toMatch(/--rate 0 is out of range/);
  expect(await refusal(SAMPLES, { layers: 0 })).toMatch(/--layers 0 is out of range/);
  expect(await refusal('samples', { on: 'serial:/no/port' })).toMatch(/is a folder of the card/);
  expect(await refusal(SAMPLES, { squared: true })).toMatch(/^backbone: --squared is for sigmoid/);

  const gappy = scratch.path('gappy');
  for (const name of ['bag', 'hat']) mkdirSync(`${gappy}/${name}`, { recursive: true });
  copyFileSync(examplePath('images', 'sneaker', '00009.png'), `${gappy}/bag/0.png`);
  const output = scratch.path('none.zyn');
  const { status, stderr } = await zynapse(['learn', backbone, gappy, '-o', output]);
  expect([status, stderr, existsSync(output)]).toEqual([
    1,
    expect.stringMatching(/"hat" holds no images/),
    false,
  ]);
});
