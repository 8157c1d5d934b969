/** What comes back from the board. */
import { expect, test } from 'vitest';
import { compileModel } from '../../host/api/compile.js';
import { fetchModel, learnModel } from '../../host/api/learn.js';
import { Random } from '../../host/base/random.js';
import type { ModelOptions } from '../../host/compiler/options.js';
import { softmaxTable } from '../../host/graph/operators/softmax.js';
import { exp } from '../../host/graph/reference/float/series.js';
import { runReference } from '../../host/graph/reference/interpreter.js';
import { toRescale } from '../../host/graph/rescale.js';
import { ConsoleClient } from '../../host/harness/console/client.js';
import { simulatedLink } from '../../host/harness/console/simulated-console.js';
import { openTarget } from '../../host/harness/target.js';
import { packageGraph, type Package } from '../../host/package/index.js';
import { learnedGraph } from '../../host/tools/learning/graft.js';
import { fetchImage } from '../../host/tools/learning/image.js';
import { trainablePackage } from '../../host/tools/learning/trainable.js';
import { loadModel } from '../../host/tools/subject.js';
import { compiled, GraphBuilder, randomInputs } from '../compiler/graphs.js';
import { RandomLstm } from '../fabric/random-lstm.js';
import { onnxFile, type NodeSpec } from '../import/onnx-file.js';
import { scratchFolder } from '../support/scratch.js';
import { classFolders, deskWith, graph, imageOf, packedClassifier, pkg, sampleOf } from './lessons.js';

const scratch = scratchFolder();

const NAMES = ['0', '1', '2', '3', '4'];
const CARD = { 'net.zyn': pkg.bytes, ...classFolders('pets', NAMES) };

const FC_HEAD = ['f = Flatten(x)', 'u = MatMul(f, first)', 'z = MatMul(h, second)'];

/** The nodes lead from u to h, and from z to y. */
function floatModel(
  [hidden, ending]: NodeSpec[],
  head = FC_HEAD,
  options: ModelOptions = {},
): Promise<Package> {
  const random = new Random(7);
  const weights = (...shape: number[]): { shape: number[]; values: number[] } => ({
    shape,
    values: Array.from({ length: shape[0] * shape[1] }, () => random.fraction() - 0.5),
  });
  const floats = {
    first: weights(48, 19),
    second: weights(19, 3),
    firstFilters: weights(19, 48, 1, 1),
    secondFilters: weights(3, 19, 1, 1),
    zero: { shape: [], values: [0] },
    six: { shape: [], values: [6] },
  };
  const nodes = [head[0], head[1], hidden, head[2], ending];
  const { bytes } = onnxFile({ input: [1, 48, 1, 1], nodes, floats, opset: 14 });
  return loadModel(scratch.write('model.onnx', bytes), { engine: 'e256', ...options }, 'noise');
}

/** Each lesson goes on from the one before. */
async function expectBoardEqualsPackage(base: Package, lessons: string[]): Promise<void> {
  const before = packageGraph(base);
  const desk = await deskWith(classFolders('pets', NAMES, before), base);
  const client = new ConsoleClient(simulatedLink(desk.simulated, desk.fabric));
  for (const flags of lessons) {
    expect(await client.request(`learn net pets net ${flags}`)).toMatchObject({ samples: 30, correct: 30 });
    const image = await fetchImage(client, 'net', base, {});
    const learned = learnedGraph(image);
    const model = compiled(learned, 'ps', base.platform);
    const target = await openTarget(model.bytes, { on: 'model' });
    for (const [pattern, name] of NAMES.entries()) {
      const unseen = [sampleOf(before, pattern, 100)];
      for (const inputs of [unseen, randomInputs(before, 50 + pattern)]) {
        const { outputs } = await image.remote.run(model, inputs);
        expect((await target.run(inputs)).outputs).toEqual(outputs);
        expect(runReference(learned, inputs)).toEqual(outputs);
      }
      const [scores] = runReference(learned, unseen);
      expect(scores.indexOf(Math.max(...scores))).toBe(Number(name));
    }
    await target.close();
  }
}

test.each([
  ['h = Relu(u)', 'y = Softmax(z)'],
  ['h = Clip(u, zero, six)', 'y = Identity(z)'],
  ['h = Sigmoid(u)', 'y = Sigmoid(z)'],
  ['h = Tanh(u)', 'y = Softmax(z)'],
  ['h = HardSwish(u)', 'y = Identity(z)'],
])('board, package and reference agree in every byte after %s and %s', async (...nodes) => {
  await expectBoardEqualsPackage(await floatModel(nodes), ['--layers 2', '--seed 1']);
});

test('so they do behind the fabric, with weights that have zero points, and with resident weights', async () => {
  const resident = await compileModel(scratch.write('net.zyn', pkg.bytes), { resident: true });
  await expectBoardEqualsPackage(resident, ['', '--layers 2']);
});

test('a head of 1 x 1 convolutions becomes FC layers that compute the same', async () => {
  const head = ['f = Identity(x)', 'u = Conv(f, firstFilters)', 'z = Conv(h, secondFilters)'];
  const original = await floatModel(['h = Relu(u)', 'y = Identity(z)'], head);
  const base = trainablePackage(original, 2, {});
  expect(base).not.toBe(original);
  const inputs = randomInputs(packageGraph(original), 1);
  expect(runReference(packageGraph(base), inputs)).toEqual(runReference(packageGraph(original), inputs));
  await expectBoardEqualsPackage(base, ['--layers 2']);
});

test('a bias in a layer of its own joins its FC layer, and changes the outputs by no more than rounding', async () => {
  const builder = new GraphBuilder();
  const sums = builder.reshape(builder.fc(builder.input([1, 48]), 3), [1, 1, 1, 3]);
  const original = builder.finish(builder.conv(sums, 3));
  const { multiplier, shift } = toRescale(0.7 / 127);
  Object.assign(original.nodes.at(-1)!, {
    ...{ groups: 3, kernel: [1, 1], padding: { top: 0, left: 0, bottom: 0, right: 0 } },
    ...{ weights: Int8Array.of(127, 100, 60), bias: Int32Array.of(3000, 0, -5000) },
    ...{ multipliers: new Int32Array(3).fill(multiplier), shifts: new Int8Array(3).fill(shift) },
  });
  const base = trainablePackage(compiled(original), 1, {});
  for (const seed of [1, 2, 3]) {
    const [[before], [after]] = [original, packageGraph(base)].map((each) =>
      runReference(each, randomInputs(each, seed)),
    );
    expect(Math.max(...before.map((value, index) => Math.abs(value - after[index])))).toBeLessThanOrEqual(1);
  }
  await expectBoardEqualsPackage(base, ['']);
});

test('a packed head is unpacked as far as it learns, and the rest stays packed', async () => {
  const base = trainablePackage(compiled(packedClassifier()), 1, {});
  expect(packageGraph(base).nodes.map((node) => 'weightBits' in node)).toEqual([false, true, false, false]);
  await expectBoardEqualsPackage(base, ['']);
});

test('a head learns behind an LSTM, whose state each sample starts afresh', async () => {
  const builder = new RandomLstm(new Random(7), { channels: 20 });
  const choices = { units: 40, hidden: { scale: 1 / 128, zeroPoint: 0 }, reverse: false, result: 'hidden' };
  const state = builder.lstm(builder.input([1, 3, 16]), choices);
  await expectBoardEqualsPackage(compiled(builder.finish(builder.fc(state)).graph), ['--random']);
});

test('a hidden function that the CPU does not know leaves it one layer, and the fabric trains two', async () => {
  const model = await floatModel(['h = Elu(u)', 'y = Softmax(z)']);
  await expectBoardEqualsPackage(model, ['']);
  await expectBoardEqualsPackage(trainablePackage(model, 2, {}), ['--layers 2']);
});

test("the firmware's exp gives the host's softmax table for every scale that it can choose", () => {
  for (let exponent = -20; exponent <= 16; exponent++) {
    for (let sixteenths = 16; sixteenths < 32; sixteenths++) {
      const scale = (sixteenths / 16) * 2 ** exponent;
      const table = Uint32Array.from({ length: 256 }, (_, distance) =>
        Math.round(exp(-distance * scale) * 2 ** 30),
      );
      expect(table, String(scale)).toEqual(softmaxTable(scale, 1));
    }
  }
});

test('fetch gives the package that learn gives, with its base at hand, without it, or with another', async () => {
  const base = scratch.write('net.zyn', pkg.bytes);
  const card = scratch.write(
    'card.img',
    imageOf({ ...CARD, 'autorun.txt': Buffer.from('learn net pets "my pets"') }),
  );
  const { model } = await learnModel(base, 'pets', { card });
  expect(model.labels).toEqual(['cat', 'Sea lion', 'dog', '3', '4']);
  await expect(learnModel(base, 'photos', { card })).rejects.toThrow(/no "photos" on the card.*--labelled/);

  const notices: string[] = [];
  const options = { card, engine: 'e256', notice: (text: string) => void notices.push(text) };
  for (const given of [base, undefined, scratch.write('other.zyn', compiled(graph, 'pl').bytes)]) {
    expect((await fetchModel('my pets', { ...options, base: given })).checksum).toBe(model.checksum);
  }
  expect(notices).toEqual([
    expect.stringContaining('no --base'),
    expect.stringContaining('not learned from'),
  ]);
  await expect(fetchModel('net', options)).rejects.toThrow(/not a result of "learn"/);
  await expect(fetchModel('learned', options)).rejects.toThrow(/is not loaded/);
});

test('the result keeps settings with which the firmware cannot learn', async () => {
  const card = scratch.write('card.img', imageOf(CARD));
  const base = scratch.write('net.zyn', pkg.bytes);
  const epochs: number[] = [];
  const progress = (task: string, done: number): void =>
    void (task.startsWith('Training') && epochs.push(done));
  const plain = await learnModel(base, 'pets', { card, progress });
  expect(new Set(epochs).size).toBe(21);
  const { model } = await learnModel(base, 'pets', { card, fc: 'pl', batch: 2 });
  expect(model).toMatchObject({ fc: 'pl', batch: 2 });
  // Compiling it again also recognises its task, which the base model does not name.
  expect({ ...packageGraph(model), task: undefined }).toEqual(packageGraph(plain.model));
});

test.each([
  { on: 'rtl', board: 'zcu102' },
  { on: 'qemu', fabric: 'model', board: 'zcu102' },
  { on: 'qemu', fabric: 'model', board: 'zc706' },
] as const)('$on learns the bytes that model does, for the $board', async ({ board, ...target }) => {
  const nodes = ['h = Sigmoid(u)', 'y = Sigmoid(z)'];
  const base = target.on === 'rtl' ? pkg : await floatModel(nodes, FC_HEAD, { board });
  const path = scratch.write('base.zyn', base.bytes);
  const card = scratch.write('card.img', imageOf({ ...CARD, 'net.zyn': base.bytes }));
  // At this rate the units saturate, which is where denormals would arise.
  const options = { card, layers: 2, rate: target.on === 'rtl' ? 1 : 100 };
  const [expected, actual] = [
    await learnModel(path, 'pets', options),
    await learnModel(path, 'pets', { ...options, ...target }),
  ];
  expect(actual.epochs).toEqual(expected.epochs);
  expect(actual.model.checksum).toBe(expected.model.checksum);
});
