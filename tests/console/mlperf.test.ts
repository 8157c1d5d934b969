/** MLPerf Tiny's protocol, with a client that reads answers as the runner of mlcommons/tiny does. */
import { expect, test } from 'vitest';
import { fatImage } from '../../host/deploy/card/fat-image.js';
import type { Graph } from '../../host/graph/graph.js';
import { pixelsToInput } from '../../host/graph/ports.js';
import { dequantise, quantise } from '../../host/graph/quantisation.js';
import { runReference } from '../../host/graph/reference/interpreter.js';
import { mediumOf } from '../../host/harness/board/sd-card.js';
import { compiled, GraphBuilder, randomInputs, smallClassifier } from '../compiler/graphs.js';
import { Desk } from './desk.js';

const BYTES_PER_COMMAND = 31;

class Runner {
  constructor(readonly desk: Desk) {}

  static async start(graph: Graph, benchmark: string): Promise<Runner> {
    const pkg = compiled(graph);
    const files = [
      { path: 'net.zyn', bytes: pkg.bytes },
      { path: 'autorun.txt', bytes: Buffer.from(`mlperf net ${benchmark}`) },
    ];
    return new Runner(await Desk.open({ card: mediumOf(fatImage(files)), packages: [pkg] }));
  }

  async send(command: string): Promise<string[]> {
    const lines = (await this.desk.type(`${command}%`)).split('\r\n').filter(Boolean);
    expect(lines.pop()).toBe('m-ready');
    return lines;
  }

  async infer(values: ArrayBufferView): Promise<{ microseconds: number; results: number[] }> {
    const data = Buffer.from(values.buffer, values.byteOffset, values.byteLength);
    let lines = await this.send(`db load ${data.length}`);
    expect(lines).toEqual([`m-[Expecting ${data.length} bytes]`]);
    for (let start = 0; start < data.length; start += BYTES_PER_COMMAND) {
      lines = await this.send(`db ${data.toString('hex', start, start + BYTES_PER_COMMAND)}`);
    }
    expect(lines).toEqual(['m-load-done']);
    const answer =
      /^m-warmup-start-2\nm-warmup-done\nm-infer-start-3\nm-lap-us-(\d+)\nm-lap-us-(\d+)\nm-infer-done\nm-results-\[(.+)\]$/;
    const [, start, end, results] = answer.exec((await this.send('infer 3 2')).join('\n'))!;
    return { microseconds: Number(end) - Number(start), results: results.split(',').map(Number) };
  }
}

function realOutputs(graph: Graph, input: Int8Array): number[] {
  return Array.from(runReference(graph, [input])[0], (stored) =>
    dequantise(stored, graph.tensors[graph.outputs[0].tensor]),
  );
}

const near = (values: number[], digits = 5): unknown[] =>
  values.map((value) => expect.closeTo(value, digits));

function picturesModel(): Graph {
  const builder = new GraphBuilder();
  const graph = builder.finish(builder.fc(builder.conv(builder.input([1, 6, 6, 3]), 8), 10));
  return { ...graph, preprocessing: { mean: [128], std: [64], bgr: false } };
}

test('ic01 names itself, takes pixels, and gives times and the real outputs', async () => {
  const graph = picturesModel();
  const runner = await Runner.start(graph, 'ic01');
  expect(await runner.send('name')).toEqual(['m-name-dut-[Zynapse on the zcu102, emulated]']);
  expect(await runner.send('profile')).toEqual([
    expect.stringMatching(/^m-profile-\[.+\]$/),
    'm-model-[ic01]',
  ]);
  const pixels = new Uint8Array(randomInputs(graph, 1)[0]);
  const { microseconds, results } = await runner.infer(pixels);
  expect(results).toEqual(near(realOutputs(graph, pixelsToInput(graph, pixels))));
  expect((await runner.send('db print'))[0]).toBe(
    `m-buffer-${Buffer.from(pixels.subarray(0, 8)).toString('hex').match(/../g)!.join('-')}`,
  );

  await runner.desk.type('\x03');
  const { inferences, fabricCycles } = await runner.desk.ask('stats');
  expect(inferences).toBe(5);
  expect(microseconds).toBeGreaterThanOrEqual(Math.floor(((3 / 5) * fabricCycles) / 250));
});

test('kws01 takes stored values, and ad01 takes floats and gives their mean squared error', async () => {
  const classifier = smallClassifier();
  const [stored] = randomInputs(classifier, 2);
  expect((await (await Runner.start(classifier, 'kws01')).infer(stored)).results).toEqual(
    near(realOutputs(classifier, stored)),
  );

  const builder = new GraphBuilder();
  const coder = builder.finish(builder.fc(builder.fc(builder.input([1, 40]), 8), 40));
  const floats = Float32Array.from({ length: 40 }, (_, index) => Math.sin(index));
  const output = realOutputs(
    coder,
    Int8Array.from(floats, (value) => quantise(value, coder.tensors[coder.inputs[0].tensor])),
  );
  const error = output.reduce((sum, value, index) => sum + (value - floats[index]) ** 2, 0) / floats.length;
  expect((await (await Runner.start(coder, 'ad01')).infer(floats)).results).toEqual(near([error], 4));
});

test('each wrong command gets an error, and the next inference works', async () => {
  const graph = picturesModel();
  const runner = await Runner.start(graph, 'ic01');
  for (const command of [
    'results',
    'infer 1 0',
    'infer 0',
    'db load 5',
    'db',
    'db 0',
    'db zz',
    'dance',
    'x'.repeat(300),
  ]) {
    expect(await runner.send(command), command).toEqual([expect.stringMatching(/^e-\[.+\]$/)]);
  }
  expect((await runner.infer(new Uint8Array(108))).results).toHaveLength(10);
  await runner.desk.type('\x03');
  expect((await runner.desk.ask('mlperf net ad01')).message).toContain('not those of ad01');
  expect((await runner.desk.ask('mlperf net ic02')).message).toContain('Choose ic01');
});
