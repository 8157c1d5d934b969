/** The application's API on the simulated board, through tests/application/probe. */
import { beforeAll, describe, expect, onTestFinished, test } from 'vitest';
import { packagePath } from '../../host/base/package-root.js';
import { compileApplication, type Application } from '../../host/deploy/application/compile.js';
import { dequantise } from '../../host/graph/quantisation.js';
import { mediumOf } from '../../host/harness/board/sd-card.js';
import { fatImage } from '../../host/deploy/card/fat-image.js';
import { ConsoleClient } from '../../host/harness/console/client.js';
import { startQemu } from '../../host/harness/qemu/index.js';
import { trainablePackage } from '../../host/tools/learning/trainable.js';
import { compiled, platformOf } from '../compiler/graphs.js';
import { Desk, graph, NET_FILES, outputs, pkg, VERIFIED, type Reply } from '../console/desk.js';
import * as lessons from '../learning/lessons.js';
import { resealed } from '../package/edits.js';
import { scratchFolder } from '../support/scratch.js';

const scratch = scratchFolder();
const PROBE = packagePath('tests', 'application', 'probe');
const OUTPUT = `${NET_FILES['net/a.out'].toString('hex')}\n`;

const damaged = Buffer.from(pkg.bytes);
damaged[damaged.length - 1] ^= 1;

function cardWith(files: Record<string, Uint8Array>) {
  const all = { ...NET_FILES, 'bad.zyn': damaged, 'note.txt': Buffer.from('one "two"'), ...files };
  return mediumOf(fatImage(Object.entries(all).map(([path, bytes]) => ({ path, bytes }))));
}

describe('on the simulated board', { tags: 'slow' }, () => {
  let application: Application;
  beforeAll(async () => {
    application = await compileApplication(PROBE, [scratch.write('inside.zyn', pkg.bytes)]);
  });

  async function open(files = {}): Promise<Desk> {
    const desk = await Desk.open({ card: cardWith(files), application });
    expect(await desk.ask('open net')).toEqual({ ok: true });
    return desk;
  }

  test("gives the reference's bytes, from the card or the image, waiting or polling", async () => {
    const desk = await open();
    expect(await desk.ask('infer')).toEqual({ output: OUTPUT, ok: true });
    expect(await desk.ask('poll')).toEqual({ output: `polled\n${OUTPUT}`, ok: true });
    await desk.ask('reset');
    expect(await desk.ask('embedded inside')).toEqual({ ok: true });
    expect(await desk.ask('infer')).toEqual({ output: OUTPUT, ok: true });
    expect((await desk.ask('info')).models).toMatchObject([{ model: 'inside' }]);
    expect((await desk.ask('embedded other')).message).toContain('--embed');
  });

  test('converts real values as the host does', async () => {
    const { output } = await (await open()).ask('reals');
    const { scale, zeroPoint } = graph.tensors[graph.outputs[0].tensor];
    const expected = Array.from(outputs[0], (stored) =>
      dequantise(stored, { scale: Math.fround(scale), zeroPoint }),
    );
    expect(Float32Array.from(output.split(','))).toEqual(Float32Array.from(expected));
  });

  test("learns the console's bytes, from a folder or from samples in memory", async () => {
    const samples = lessons.classFolders('pets', ['dog', 'ant'], lessons.graph, 0, 10);
    const { bytes } = trainablePackage(lessons.pkg, 'all', {});
    const card = cardWith({ ...samples, 'net.zyn': bytes });
    const desk = await Desk.open({ card, application, packages: Array(40).fill(pkg) });
    const { checksum, passes } = await desk.ask('learn net pets first --layers all --epochs 3');
    const cycles = passes.reduce((sum: number, pass: Reply) => sum + pass.cycles, 0);
    const expectTaught = async (command: string): Promise<void> => {
      expect((await desk.ask(command)).output).toBe(`20 of 20, 2 held out, ${cycles} cycles\nant\n`);
      expect((await desk.ask('info')).models.at(-1)).toMatchObject({ model: 'learned', checksum });
      await desk.ask('unload learned');
    };
    await desk.ask('open net');
    expect((await desk.ask('teach 3')).message).toMatch(/either added samples or a folder/);
    expect(await desk.ask('teach 0 pets')).toMatchObject({ error: 'wrongCall' });
    await expectTaught('teach 3 pets');
    for (const path of Object.keys(samples)) await desk.ask(`keep ${path.split('/')[1]} ${path}`);
    await expectTaught('teach 3');
  });

  test('has its commands in help, checked like the others, and for autorun.txt', async () => {
    const desk = await open({ 'autorun.txt': Buffer.from('cat note.txt') });
    expect(desk.greeting).toContain('one "\r\ntwo"\r\n');
    expect(await desk.ask('cat note.txt')).toEqual({ output: 'one "\ntwo"\n', ok: true });
    expect((await desk.ask('help')).commands).toContainEqual({
      name: 'cat',
      arguments: 'FILE',
      purpose: 'in parts of five bytes',
    });
    expect((await desk.ask('cat')).message).toBe('wrong arguments. Type: cat FILE');
    expect(await desk.ask('cat nothing')).toMatchObject({ error: 'notFound' });
    expect(await desk.type('nap\r\x03')).toMatch(/error: woken after 20\.0 ms/);
    expect(await desk.ask('churn')).toEqual({ ok: true });
  });

  test('gets an error for each call out of order, and the next run works', async () => {
    const desk = await open();
    const codes = (await desk.ask('misuse')).output.trim().split('\n');
    expect(codes).toEqual([...Array(3).fill('wrongCall'), 'badInput', ...Array(5).fill('wrongCall')]);
    expect(await desk.ask('infer')).toEqual({ output: OUTPUT, ok: true });
    expect(await desk.ask('leave')).toEqual({ ok: true });
    expect(await desk.ask('verify net')).toMatchObject(VERIFIED);
    await desk.ask('unload net');
    expect((await desk.ask('infer')).message).toContain('not loaded');
  });

  test('gets an error for a damaged package, a lack of memory and a stalled fabric, and the next run works', async () => {
    const huge = resealed(pkg.bytes, (header) => (header.arenaBytes = 2 ** 30));
    const desk = await open({ 'huge.zyn': huge });
    expect(await desk.ask('open bad')).toMatchObject({ error: 'badPackage' });
    expect(await desk.ask('open huge')).toMatchObject({ error: 'noMemory' });
    await desk.ask('open net');
    desk.fabric.hangs = true;
    expect(await desk.ask('infer')).toMatchObject({ error: 'timeout' });
    expect(await desk.ask('poll')).toMatchObject({ error: 'timeout' });
    desk.fabric.hangs = false;
    expect(await desk.ask('infer')).toEqual({ output: OUTPUT, ok: true });
  });

  test.each([
    ['trap throw', /no such thing \(main.ts:\d+\)/],
    ['trap index', /Index out of range/],
    ['trap memory', /WASM trap: memory access out of bounds/],
    ['trap stack', /the stack has overflowed/],
    ['trap heap', /WASM trap: unreachable/],
    ['trap name', /there is a command "run" already/],
    ['trap running', /WASM trap: unreachable/],
    ['register 0x10', /no register of yours at 0x10/],
  ])('"%s" is reported, and ends at a working prompt', async (command, cause) => {
    const desk = await open();
    const text = await desk.type(`${command}\r`);
    expect(text).toMatch(/\nfault: in the application: .*\nzynapse> $/s);
    expect(text).toMatch(cause);
    expect(await desk.ask('verify net')).toMatchObject(VERIFIED);
    for (const next of ['start', 'open net']) expect(await desk.ask(next)).toEqual({ ok: true });
    expect(await desk.ask('infer')).toEqual({ output: OUTPUT, ok: true });
  });
});

test.each(['zcu102', 'zc706'])("does the same in the %s's ELF", { tags: 'tools' }, async (boardName) => {
  const platform = platformOf('e256', boardName);
  const { bytes } = compiled(graph, 'ps', platform);
  const embed = [scratch.write(`${boardName}/inside.zyn`, bytes)];
  const link = await startQemu(platform, {
    app: PROBE,
    embed,
    card: cardWith({ 'net.zyn': bytes }),
    fabric: 'model',
  });
  onTestFinished(() => link.close());
  const client = new ConsoleClient(link);

  const address = platform.board.acceleratorBase + 0x3c0_0000;
  expect(await client.request(`register ${address} 77`)).toMatchObject({ output: '77\n' });
  for (const [kind, cause] of [
    ['throw', 'no such thing'],
    ['memory', 'WASM trap: memory access'],
    ['stack', 'CPU exception: data abort'],
  ]) {
    await expect(client.request(`trap ${kind}`)).rejects.toThrow(`fault: in the application: ${cause}`);
    await client.request('start');
    await client.request('embedded inside');
    expect((await client.request<Reply>('infer')).output).toBe(OUTPUT);
  }
  expect((await client.request<Reply>('poll')).output).toContain(OUTPUT);
});
