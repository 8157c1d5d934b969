import { expect, test } from 'vitest';
import { compileGraph } from '../../host/backend/engine/compile.js';
import { Random } from '../../host/base/random.js';
import type { Graph } from '../../host/graph/graph.js';
import { ConsoleClient, encodeFrame } from '../../host/harness/console/client.js';
import { simulatedLink } from '../../host/harness/console/simulated-console.js';
import { seal } from '../../host/package/checksums.js';
import { readPackage, type Package } from '../../host/package/index.js';
import { decodeRecord, EMPTY_SPAN, encodeRecord } from '../../host/package/records.js';
import { compiled, GraphBuilder } from '../compiler/graphs.js';
import type { Desk, Reply } from '../console/desk.js';
import { classFolders, classifier, deskWith, graph, packedClassifier, pkg, type Files } from './lessons.js';

const NAMES = ['zebra', 'dog', 'sea_LION', 'ant'];
const FILES = { ...classFolders('pets', NAMES), ...classFolders('others', NAMES, graph, 100) };

function labelsIn({ classes }: Reply): string[] {
  return classes.map(({ label, known }: Reply) => (known ? label : `+${label}`));
}

/** All that a failed training must leave as it was. */
async function stateOf(desk: Desk): Promise<object> {
  const { models, freeBytes } = await desk.ask('info');
  return { models, freeBytes, outputs: (await desk.ask('run net pets/dog/0.in')).outputs };
}

test('the result runs at once beside its base, with known classes first and new ones by name', async () => {
  const desk = await deskWith(FILES);
  const { outputs } = await desk.ask('run net pets/dog/0.in');
  const reply = await desk.ask('learn net pets');
  expect(reply).toMatchObject({ droppedClasses: 1, samples: 24, correct: 24, model: 'learned', ok: true });
  expect(labelsIn(reply)).toEqual(['Sea lion', 'dog', '+ant', '+zebra']);
  expect(reply.epochs).toHaveLength(21);
  expect(reply.epochs[20].loss).toBeLessThan(reply.epochs[0].loss / 5);

  expect(await desk.ask('run learned others/zebra/0.in')).toMatchObject({ class: 3, label: 'zebra' });
  expect(await desk.ask('eval learned others')).toMatchObject({ samples: 24, correct: 24 });
  expect((await desk.ask('run net pets/dog/0.in')).outputs).toEqual(outputs);
  await desk.ask('unload net');
  await desk.ask('selftest');
  expect(await desk.ask('eval learned others')).toMatchObject({ correct: 24 });
  expect(await desk.type('learn net pets --epochs 2\r')).toMatch(
    /^epoch +loss +correct\r\n0 +\d+\.\d{4} +\d+\r\n1 /m,
  );
});

test('folders may be class numbers', async () => {
  const labelled = await deskWith(classFolders('pets', ['10', '2', '9', '0']));
  expect(labelsIn(await labelled.ask('learn net pets'))).toEqual(['cat', 'dog', '+9', '+10']);
  // Its third class is now called "9", so "2" is no longer its number.
  expect(labelsIn(await labelled.ask('learn learned pets'))).toEqual(['cat', '9', '10', '+2']);
  const plain = await deskWith(classFolders('pets', ['2', 'x', '0']), compiled(classifier(undefined, 3)));
  expect(labelsIn(await plain.ask('learn net pets'))).toEqual(['0', '2', '+x']);
});

test('a number before an equals sign gives a class its place', async () => {
  const desk = await deskWith(classFolders('pets', ['10=cat', '0=zebra', '2=a=b', '1=DOG']));
  expect(labelsIn(await desk.ask('learn net pets'))).toEqual(['+zebra', 'dog', '+a=b', 'cat']);
  expect(await desk.ask('eval learned pets')).toMatchObject({ correct: 24 });
});

test('a model whose scores are in the thousands learns new classes too', async () => {
  const logits = graph.nodes.at(-1)!.inputs[0];
  const loud = { ...graph, tensors: graph.tensors.with(logits, { ...graph.tensors[logits], scale: 50 }) };
  const desk = await deskWith(FILES, compiled(loud));
  expect((await desk.ask('learn net pets')).correct).toBeGreaterThan(20);
});

test.each([1, 2])(
  'training %i layers starts from what the model knows, unless it is --random',
  async (layers) => {
    const desk = await deskWith(FILES);
    const first = await desk.ask('learn net pets first --layers 2');
    const again = await desk.ask(`learn first pets --layers ${layers} --epochs 1`);
    expect(again.epochs[0].correct).toBe(24);
    expect(Math.abs(again.epochs[0].loss - first.epochs.at(-1).loss)).toBeLessThan(0.005);
    const fresh = await desk.ask(`learn first pets --layers ${layers} --random`);
    expect(fresh.epochs[0].correct).toBeLessThan(15);
    expect(fresh.correct).toBe(24);
  },
);

test("the options decide the bytes, and the card's order and the model's address do not", async () => {
  const desk = await deskWith(FILES);
  const checksumOf = async (flags: string, at = desk): Promise<string> =>
    (await at.ask(`learn net pets ${flags}`)).checksum;
  const options = ['', '--seed 1', '--rate .5', '--epochs 3', '--layers 2', '--random'];
  const checksums: string[] = [];
  for (const flags of options) checksums.push(await checksumOf(flags));
  expect(new Set(checksums).size).toBe(options.length);

  const reversed = Object.fromEntries(Object.entries(FILES).reverse());
  const other = await deskWith({ ...reversed, 'filler.zyn': pkg.bytes }, pkg, {
    beforeBoot: (board) => board.memory.makeRestless(new Random(1)),
  });
  await other.ask('load filler');
  expect(await checksumOf('--rate 1.000 --seed 0 --epochs 20 --layers 1', other)).toBe(checksums[0]);
  expect(await other.ask('eval learned others')).toMatchObject({ correct: 24 });
});

test('Ctrl-C stops it while it reads and while it trains, and an earlier result stays', async () => {
  const desk = await deskWith(FILES);
  await desk.ask('learn net pets');
  const before = await stateOf(desk);
  const early = await desk.type('learn net pets --epochs 10000\r\x03');
  const late = await desk.type(`learn net pets --epochs 10000\r${' '.repeat(3000)}\x03`);
  expect([early, late].map((text) => text.includes('error: stopped by Ctrl-C.'))).toEqual([true, true]);
  expect([early, late].map((text) => /^3 +\d\.\d+/m.test(text))).toEqual([false, true]);
  expect(await stateOf(desk)).toEqual(before);
});

test('a new client on a cable stops a training that an earlier one left running', async () => {
  const desk = await deskWith(FILES);
  desk.board.uart.type(encodeFrame('old', 'learn net pets --epochs 10000'));
  const link = simulatedLink(desk.simulated, desk.fabric);
  // On the wire at once, as the simulated firmware does not yield while it trains.
  const write = (bytes: Uint8Array): void => desk.board.uart.type(bytes);
  const client = new ConsoleClient({ ...link, isCable: true, write });
  client.interrupt();
  expect(await client.request('info')).toMatchObject({ models: [{ model: 'net' }] });
});

test('wrong calls and bad samples are refused with their cause, and change nothing', async () => {
  const sample = FILES['pets/dog/0.in'];
  const crowd = Array.from({ length: 1025 }, (_, index) => [`crowd/c${index}/0.in`, sample]);
  const desk = await deskWith({
    ...FILES,
    ...classFolders('single', ['dog']),
    ...classFolders('twice', ['dog', '2']),
    ...classFolders('gap', ['dog', 'cat']),
    'gap/bird/photo.png': sample,
    ...classFolders('short', ['dog', 'cat']),
    'short/dog/cut.in': sample.subarray(1),
    ...(Object.fromEntries(crowd) as Files),
  });
  await desk.ask('learn net pets');
  const before = await stateOf(desk);
  const refusals = {
    'learn net nowhere': /there is no "nowhere"/,
    'learn net pets/dog': /holds no class folder/,
    'learn net single': /one class is too few/,
    'learn net twice': /"dog" and "2" name the same class/,
    'learn net gap': /"bird" holds no .pix or .in file/,
    'learn net short': /"dog\/cut.in" has 47 bytes/,
    'learn net crowd': /too many classes/,
    'learn net pets :1234': /cannot name a model/,
    'learn net pets --layers 0': /--layers. Give a number from 1 to/,
    'learn net pets --layers 3': /prepare it for so many layers/,
    'learn net pets --epochs': /--epochs. Give a number/,
    'learn net pets --epochs 1.5': /--epochs. Give a number/,
    'learn net pets --seed 4294967296': /--seed. Give a number/,
    'learn net pets --rate 0': /--rate. Give a number above 0/,
    'learn net pets --rate 1e-3': /--rate. Give a number above 0/,
    'learn net pets --rate 0.5.1': /--rate. Give a number above 0/,
    'learn net pets --squared': /for sigmoid outputs/,
    'learn net pets net --layers 2 --rate 1000': /has diverged/,
    'run net --epochs 3': /wrong arguments/,
    'eval net pets': /"ant" is no class of the model/,
  };
  for (const [command, message] of Object.entries(refusals)) {
    expect(await desk.ask(command), command).toMatchObject({
      ok: false,
      message: expect.stringMatching(message),
    });
  }
  expect(await stateOf(desk)).toEqual(before);
});

test('too little memory is refused before any sample is run', async () => {
  const desk = await deskWith(classFolders('pets', NAMES, graph, 0, 2000), pkg, { packages: [pkg] });
  expect(await desk.ask('learn net pets --layers 2')).toMatchObject({ error: 'noMemory' });
  expect(await desk.ask('stats')).toMatchObject({ inferences: 0 });
});

function built(end: (builder: GraphBuilder, features: number) => number[]): Graph {
  const builder = new GraphBuilder();
  return builder.finish(...end(builder, builder.conv(builder.input([1, 4, 4, 3]), 5)));
}

function edited(edit: (bytes: Uint8Array) => void): Package {
  const bytes = pkg.bytes.slice();
  edit(bytes);
  seal(bytes);
  return readPackage(bytes, 'edited.zyn');
}

test.each<[RegExp, () => Package]>([
  [/"fc2" runs on the fabric. Compile it with --fc ps/, () => compiled(graph, 'pl')],
  [/it ends in "conv0" \(conv\)/, () => compiled(built((_, features) => [features]))],
  [
    /follows "conv0" \(conv\).* Train one layer/,
    () => compiled(built((make, features) => [make.fc(features, 3)])),
  ],
  [/"fc2" has packed weights/, () => compiled(packedClassifier())],
  [/several outputs/, () => compiled(built((make, features) => [features, make.fc(features, 3)]))],
  [
    /--batch 1/,
    () => readPackage(compileGraph(graph, { platform: pkg.platform, fc: 'ps', batch: 2 }), 'batch'),
  ],
  [
    /earlier release/,
    () =>
      edited((bytes) =>
        bytes.set(encodeRecord('header', { ...decodeRecord('header', bytes), head: EMPTY_SPAN })),
      ),
  ],
])('a model that cannot learn says why: %s', async (message, model) => {
  const desk = await deskWith(FILES, model());
  expect((await desk.ask('learn net pets --layers 2')).message).toMatch(message);
});

test('no damage to the head record or its place makes the firmware trap or spoil the base model', async () => {
  const { head, constants } = decodeRecord('header', pkg.bytes);
  const values = [0, 1, 2, 0x7fc0_0000, 0xff80_0000, 0xffff_ffff];
  const damaged = Array.from({ length: head.bytes / 4 }, (_, word) =>
    values.map((value) =>
      edited((bytes) =>
        Buffer.from(bytes.buffer).writeUInt32LE(value, constants.offset + head.offset + 4 * word),
      ),
    ),
  ).flat();
  const header = decodeRecord('header', pkg.bytes);
  damaged.push(
    edited((bytes) =>
      bytes.set(encodeRecord('header', { ...header, head: { ...head, offset: 2 ** 32 - 8 } })),
    ),
  );
  const files = Object.fromEntries(damaged.map(({ bytes }, index) => [`${index}.zyn`, bytes]));
  const desk = await deskWith({ ...classFolders('pets', NAMES, graph, 0, 1), ...files });
  const { outputs } = await desk.ask('run net pets/dog/0.in');
  for (const index of damaged.keys()) {
    expect(await desk.ask(`learn ${index} pets --layers 2 --epochs 1`)).toHaveProperty('ok');
    expect((await desk.ask(`run ${index} pets/dog/0.in`)).outputs).toEqual(outputs);
    await desk.ask(`unload ${index}`);
  }
});
