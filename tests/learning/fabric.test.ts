/** Training through convolutions: at the console, and what comes back from the board. */
import { beforeAll, expect, test } from 'vitest';
import { fetchModel, learnModel } from '../../host/api/learn.js';
import { Random } from '../../host/base/random.js';
import type { Graph } from '../../host/graph/graph.js';
import { runReference } from '../../host/graph/reference/interpreter.js';
import { ConsoleClient } from '../../host/harness/console/client.js';
import { simulatedLink } from '../../host/harness/console/simulated-console.js';
import { seal } from '../../host/package/checksums.js';
import { packageGraph, type Package } from '../../host/package/index.js';
import { bytesOf, decodeRecord, type Span } from '../../host/package/records.js';
import { learnedGraph } from '../../host/tools/learning/graft.js';
import { fetchImage } from '../../host/tools/learning/image.js';
import { trainablePackage } from '../../host/tools/learning/trainable.js';
import { trainingRecordIn } from '../../host/tools/learning/trained-layers.js';
import { sizeOfType } from '../../hw-design/interface/package.js';
import { compiled, GraphBuilder, platformOf, randomInputs } from '../compiler/graphs.js';
import type { Desk, DeskOptions } from '../console/desk.js';
import { zynapse } from '../support/cli.js';
import { scratchFolder } from '../support/scratch.js';
import { classFolders, deskWith, graph, imageOf, pkg, type Files } from './lessons.js';
import { mixedNetwork, Network } from './networks.js';

const scratch = scratchFolder();
const NAMES = ['zebra', 'dog', 'ant'];
const FILES = { ...classFolders('pets', NAMES, graph, 0, 10), ...classFolders('others', NAMES, graph, 100) };
const prepared = trainablePackage(pkg, 'all', {});

const network = mixedNetwork();
let mixed: Package;
beforeAll(async () => {
  mixed = await network.compile(scratch.write, { engine: 'e256' });
});

function open(files: Files, model: Package, options: DeskOptions = {}): Promise<Desk> {
  return deskWith(files, model, { extraBytes: 1 << 22, ...options });
}

/** The graph of the model "net", which has to give the board's bytes. */
async function fetched(desk: Desk, base: Package): Promise<Graph> {
  const client = new ConsoleClient(simulatedLink(desk.simulated, desk.fabric));
  const image = await fetchImage(client, 'net', base, {});
  const learned = learnedGraph(image);
  const model = compiled(learned, 'ps', base.platform);
  for (const seed of [1, 2, 3]) {
    const inputs = randomInputs(learned, seed);
    expect((await image.remote.run(model, inputs)).outputs).toEqual(runReference(learned, inputs));
  }
  return learned;
}

/** For each layer before the head, whether it has other weights. */
function changedLayers(before: Graph, after: Graph): boolean[] {
  const weightsOf = ({ nodes }: Graph): string[] =>
    nodes.flatMap((node) => ('weights' in node ? node.weights.join() : [])).slice(0, -1);
  return weightsOf(before).map((weights, layer) => weights !== weightsOf(after)[layer]);
}

test('it learns new classes through all layers, and reports what it held out and what each pass cost', async () => {
  const desk = await open(FILES, prepared);
  const reply = await desk.ask('learn net pets net --layers all');
  expect(reply).toMatchObject({ samples: 30, correct: 30, heldOut: 3, heldOutCorrect: 3, trainedLayers: 3 });
  expect(reply.epochs[20]).toMatchObject({ correct: 27 });
  expect(reply.epochs[20].loss).toBeLessThan(reply.epochs[0].loss / 5);
  const [convolution, hidden] = [4 * 4 * 5 * 27, 80 * 21];
  expect(reply.passes).toMatchObject([
    { pass: 'forward', macs: convolution + hidden, publishedMbPerGop: 1.94 },
    { pass: 'errors', macs: hidden, publishedMbPerGop: 3.45 },
    { pass: 'gradients', macs: convolution + hidden, publishedMbPerGop: 3.92 },
  ]);
  for (const { macs, cycles, ddrBytes, mbPerGop } of reply.passes) {
    expect(cycles).toBeGreaterThan(macs / 256);
    expect(mbPerGop / (ddrBytes / 1e6 / ((2 * macs) / 1e9))).toBeCloseTo(1, 3);
  }
  expect(reply.cpuMacs).toBe(3 * 21 * 3);
  expect(await desk.ask('eval net others')).toMatchObject({ samples: 18, correct: 18 });
  expect(changedLayers(packageGraph(prepared), await fetched(desk, prepared))).toEqual([true, true]);
  expect((await desk.ask('info')).models).toHaveLength(1);
});

test('the layers before the head do the learning where it cannot: from random weights, behind a mean', async () => {
  const base = trainablePackage(mixed, 'all', {});
  const desk = await open(network.files(base, 'pets'), base);
  const lossOf = async (flags: string): Promise<number> =>
    (await desk.ask(`learn net pets --random --holdout 0 --epochs 30 ${flags}`)).epochs[30].loss;
  expect(await lossOf('--layers all --rate 2')).toBeLessThan(
    (await lossOf('--layers 3 --rate 0.000001')) / 10,
  );
  await desk.ask('learn net pets net --random --holdout 0 --epochs 1 --layers all');
  await fetched(desk, base);
});

test.each([
  [4, 4, 'e4096'],
  [5, 5, 'd4096'],
  [6, 6, 'hybrid2'],
  [7, 7, 'sparse256'],
  ['all', 4, 'e512'],
] as const)('prepared for %s layers, %i learn on %s and the others stay', async (most, layers, engine) => {
  const base = trainablePackage(compiled(packageGraph(mixed), 'ps', platformOf(engine)), most, {});
  const desk = await open(network.files(base, 'pets'), base);
  expect(await desk.ask(`learn net pets net --layers ${layers} --epochs 2`)).toMatchObject({ ok: true });
  const changed = changedLayers(packageGraph(base), await fetched(desk, base));
  expect(changed).toEqual(changed.map((_, layer) => layer > changed.length - layers));
});

test('a result learns on from where it was, on the fabric or on the CPU', async () => {
  const desk = await open(FILES, prepared);
  let loss: number | undefined;
  for (const layers of ['all', '1', 'all', '2']) {
    const { epochs } = await desk.ask(`learn net pets net --layers ${layers} --epochs 2 --holdout 0`);
    expect(Math.abs(epochs[0].loss - (loss ?? epochs[0].loss))).toBeLessThan(0.02);
    loss = epochs[2].loss;
    await fetched(desk, prepared);
  }
  expect((await desk.ask('learn net pets --layers all')).message).toMatch(/two layers have been replaced/);
});

test('ranges follow activations that have grown or shrunk', async () => {
  const plain = new Network(2, 9, 8);
  plain.classify(plain.relu(plain.conv(plain.relu(plain.conv(plain.input, 8)), 8)));
  const original = packageGraph(await plain.compile(scratch.write, { engine: 'e256' }));
  for (const factor of [1 / 4, 4]) {
    // As if it had been calibrated on other data.
    const [first, second] = original.nodes.filter((node) => node.op === 'conv');
    const shifted = (node: typeof first, by: number) => ({
      ...node,
      shifts: node.shifts.map((shift) => shift + by),
    });
    const tensor = original.tensors[first.output];
    const wrong = {
      ...original,
      tensors: original.tensors.with(first.output, { ...tensor, scale: tensor.scale * factor }),
      nodes: original.nodes
        .with(0, shifted(first, Math.log2(factor)))
        .with(1, { ...shifted(second, -Math.log2(factor)), bias: second.bias.map((bias) => bias / factor) }),
    };
    const base = trainablePackage(compiled(wrong), 'all', {});
    const desk = await open(plain.files(base, 'pets'), base);
    await desk.ask('learn net pets net --layers all --epochs 3 --rate 0.01');
    const { scale } = (await fetched(desk, base)).tensors.find(({ name }) => name === tensor.name)!;
    expect(Math.abs(Math.log2(scale / tensor.scale))).toBeLessThan(1);
  }
});

test("the bytes depend on neither the card's order, the model's address nor the caches", async () => {
  const command = 'learn net pets --layers all --epochs 2';
  const { checksum } = await (await open(FILES, prepared)).ask(command);
  const files = { ...Object.fromEntries(Object.entries(FILES).reverse()), 'filler.zyn': pkg.bytes };
  const other = await open(files, prepared, {
    beforeBoot: (board) => board.memory.makeRestless(new Random(1)),
  });
  await other.ask('load filler');
  expect(await other.ask(command)).toMatchObject({ checksum });
  expect((await other.ask(`${command} --seed 1`)).checksum).not.toBe(checksum);
});

test('a run that is cancelled, diverges, stalls or is refused leaves everything as it was', async () => {
  const desk = await open({ ...FILES, 'plain.zyn': pkg.bytes }, prepared);
  await desk.ask('load plain');
  const stateOf = async (): Promise<object> => {
    const { outputs } = await desk.ask('run net pets/dog/0.in');
    const { models, freeBytes } = await desk.ask('info');
    return { models, freeBytes, outputs };
  };
  const before = await stateOf();
  const cancelled = await desk.type(
    `learn net pets net --layers all --epochs 10000\r${' '.repeat(3000)}\x03`,
  );
  expect(cancelled).toMatch(/^1 +\d\.\d+[^]*error: stopped by Ctrl-C/m);
  const refusals = {
    'learn net pets net --layers all --rate 1000 --epochs 1': /has diverged/,
    'learn net pets net --layers 4': /it has only 3 with weights. The most that works is --layers 3/,
    'learn net pets net --layers some': /"some" does not fit --layers.*"all"/,
    'learn net pets net --layers all --holdout 51': /--holdout. Give a number from 0 to 50/,
    'learn net nowhere net --layers all': /there is no "nowhere"/,
    'learn plain pets --layers all': /prepare it .* zynapse sdcard --labelled and --layers/,
  };
  for (const [command, message] of Object.entries(refusals))
    expect((await desk.ask(command)).message, command).toMatch(message);
  desk.fabric.hangs = true;
  expect(await desk.ask('learn net pets net --layers all')).toMatchObject({ error: 'timeout' });
  desk.fabric.hangs = false;
  expect(await stateOf()).toEqual(before);
});

test('a job that does not fit is refused with the numbers, before any sample is run', async () => {
  const base = trainablePackage(mixed, 'all', {});
  const tight = await deskWith(network.files(base, 'pets'), base, { packages: [] });
  const crowded = await deskWith(classFolders('pets', NAMES, graph, 0, 3000), prepared, {
    packages: [prepared],
  });
  for (const [desk, message] of [
    [tight, /needs \d+ bytes in one piece for a batch alone, and \d+ are free/],
    [crowded, /needs \d+ bytes in one piece and \d+ for a batch, and \d+ are free/],
  ] as const) {
    expect(await desk.ask('learn net pets --layers all')).toMatchObject({
      error: 'noMemory',
      message: expect.stringMatching(message),
    });
    expect(await desk.ask('stats')).toMatchObject({ inferences: 0 });
    expect((await desk.ask('info')).models).toHaveLength(1);
  }
});

test('a layer that training cannot pass is named, with the most layers that work', async () => {
  const builder = new GraphBuilder();
  const reshaped = builder.reshape(builder.conv(builder.input([1, 4, 4, 3]), 6), [1, 2, 4, 12]);
  const model = compiled(builder.finish(builder.fc(builder.conv(builder.conv(reshaped, 5), 5), 3)));
  const message =
    /cannot pass "reshape1" \(reshape\): it gives a map another shape. The most that works is --layers 3/;
  expect(() => trainablePackage(model, 'all', {})).toThrow(message);
  const desk = await open(
    { ...FILES, 'two.zyn': trainablePackage(model, 2, {}).bytes },
    trainablePackage(model, 3, {}),
  );
  expect((await desk.ask('learn net pets --layers all')).message).toMatch(message);
  expect((await desk.ask('learn two pets --layers 3')).message).toMatch(/prepared for 2 layers/);
  expect(await desk.ask('learn net pets --layers 3 --epochs 1')).toMatchObject({ ok: true });
});

test('an engine without multipliers is refused', () => {
  const model = compiled(graph, 'ps', platformOf('shift256'));
  expect(() => trainablePackage(model, 'all', {})).toThrow(/training needs multipliers/);
});

test('one and two layers learn the same from a package that is prepared for more', async () => {
  const plain = compiled({ ...packageGraph(prepared) });
  for (const layers of [1, 2]) {
    const graphs: Graph[] = [];
    for (const base of [plain, prepared]) {
      const desk = await open(FILES, base);
      expect(await desk.ask(`learn net pets net --layers ${layers}`)).not.toHaveProperty('passes');
      graphs.push(await fetched(desk, base));
    }
    expect(graphs[1]).toEqual(graphs[0]);
  }
});

test('the command gives an ordinary package, and fetch gives the same with its base or without', async () => {
  const base = scratch.write('net.zyn', prepared.bytes);
  const autorun = Buffer.from('learn net pets --layers all --epochs 2');
  const card = scratch.write(
    'card.img',
    imageOf({ ...FILES, 'net.zyn': prepared.bytes, 'autorun.txt': autorun }),
  );
  const { model } = await learnModel(base, 'pets', { card, layers: 'all', epochs: 2 });
  expect(decodeRecord('header', model.bytes).head.bytes).toBe(sizeOfType('head'));
  for (const given of [base, undefined])
    expect((await fetchModel('learned', { card, engine: 'e256', base: given })).checksum).toBe(
      model.checksum,
    );

  const flags = ['--card', card, '--layers', 'all', '--epochs', '2', '-o', scratch.path('out.zyn')];
  const { stdout } = await zynapse(['learn', scratch.write('plain.zyn', pkg.bytes), 'pets', ...flags]);
  expect(stdout).toMatch(
    /^errors +1,680 .* 3\.45$[^]*does 98\.\d% of the MACs[^]*of the 3 that it has not trained on/m,
  );
});

test(
  'no damage to the training records makes the firmware trap or spoil the base model',
  { tags: 'slow' },
  async () => {
    const header = decodeRecord('header', prepared.bytes);
    const constants = bytesOf(prepared.bytes, header.constants);
    const { layers, inputs, watches } = trainingRecordIn(constants, header.head)!;
    const last = { offset: layers.offset + layers.bytes / 2, bytes: layers.bytes / 2 };
    const { taps, turnedParameters } = decodeRecord('trainedLayer', constants, last.offset);
    const first = ({ offset }: Span, record: string): Span => ({ offset, bytes: sizeOfType(record) });
    const spans = [
      first({ ...header.head, offset: header.head.offset + sizeOfType('head') }, 'training'),
      ...[
        last,
        inputs,
        first(watches, 'watch'),
        first(taps, 'tapPlaces'),
        first(turnedParameters, 'parameterPlace'),
      ],
    ];
    const damaged = spans.flatMap(({ offset, bytes }) =>
      Array.from({ length: bytes / 4 }, (_, word) =>
        [0, 0x7fc0_0000, 0xffff_ffff].map((value) => {
          const copy = Buffer.from(prepared.bytes);
          copy.writeUInt32LE(value, header.constants.offset + offset + 4 * word);
          seal(copy);
          return copy;
        }),
      ).flat(),
    );
    const files = Object.fromEntries(damaged.map((bytes, index) => [`${index}.zyn`, bytes]));
    const desk = await open({ ...classFolders('pets', NAMES, graph, 0, 1), ...files }, prepared);
    const { outputs } = await desk.ask('run net pets/dog/0.in');
    for (const index of damaged.keys()) {
      expect(await desk.ask(`learn ${index} pets --layers all --epochs 1`), String(index)).toHaveProperty(
        'ok',
      );
      expect((await desk.ask(`run ${index} pets/dog/0.in`)).outputs).toEqual(outputs);
      await desk.ask(`unload ${index}`);
    }
  },
);
