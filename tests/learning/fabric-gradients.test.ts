/** The gradients that the engine leaves in DDR after one batch, against PyTorch's of the float network. */
import { readFileSync } from 'node:fs';
import { expect, test } from 'vitest';
import { packagePath } from '../../host/base/package-root.js';
import { packageGraph, type Package } from '../../host/package/index.js';
import { bytesOf, decodeRecord, type RecordValue } from '../../host/package/records.js';
import { trainablePackage } from '../../host/tools/learning/trainable.js';
import { trainingRecordIn } from '../../host/tools/learning/trained-layers.js';
import { sizeOfType } from '../../hw-design/interface/package.js';
import { compiled, platformOf } from '../compiler/graphs.js';
import { scratchFolder } from '../support/scratch.js';
import { deskWith } from './lessons.js';
import { KINDS, NETWORKS } from './networks.js';

const scratch = scratchFolder();
const AUTOGRAD = JSON.parse(
  readFileSync(packagePath('tests/learning/network-gradients.json'), 'utf8'),
) as Record<string, string[]>;

/** Each layer's, in the order of its weights, from the training program's arena. */
function gradientsIn(arena: Int8Array, { bytes }: Package): number[][] {
  const header = decodeRecord('header', bytes);
  const constants = bytesOf(bytes, header.constants);
  const listed = <Name extends 'trainedLayer' | 'tapPlaces'>(name: Name, span: RecordValue<'span'>) =>
    Array.from({ length: span.bytes / sizeOfType(name) }, (_, index) =>
      decodeRecord(name, constants, span.offset + index * sizeOfType(name)),
    );
  const offsetOf = ({ plane, lane }: RecordValue<'channelPlace'>, channel: number): number =>
    (channel >> 4) * plane + (channel & 15) * lane;

  return listed('trainedLayer', trainingRecordIn(constants, header.head)!.layers).map((layer) => {
    const gradient: number[] = [];
    const taps = listed('tapPlaces', layer.taps);
    for (let output = 0; output < layer.errors.channels; output++) {
      for (const { gradient: place } of taps) {
        for (let input = 0; input < layer.inputs; input++) {
          let [sum, at] = [0, place.first + offsetOf(place.output, output) + offsetOf(place.input, input)];
          for (let partial = 0; partial < layer.partialSums; partial++, at += layer.partialPitch)
            sum += 256 * arena[at + layer.highBytes] + (arena[at] & 255);
          gradient.push(sum);
        }
      }
    }
    return gradient;
  });
}

async function cosines(name: string, engine: string): Promise<number[]> {
  const network = NETWORKS[name]();
  const graph = packageGraph(await network.compile(scratch.write, { engine: 'e256' }));
  const model = trainablePackage(compiled(graph, 'ps', platformOf(engine)), 'all', {});
  const desk = await deskWith(network.files(model, 'pets'), model, { extraBytes: 1 << 22 });
  const reply = await desk.ask('learn net pets --layers all --epochs 1 --holdout 0 --rate 0.000001');
  expect(reply).toMatchObject({ ok: true });

  const [start, end] = (['writeWindowStart', 'writeWindowEnd'] as const).map((each) =>
    desk.fabric.written.get(each)!,
  );
  const arena = new Uint8Array(end - start);
  desk.fabric.readMemory(start, arena);
  const gradients = gradientsIn(new Int8Array(arena.buffer), model);
  expect(gradients).toHaveLength(AUTOGRAD[name].length);
  return gradients.map((gradient, layer) => {
    const expected = [...new Int8Array(Buffer.from(AUTOGRAD[name][layer], 'base64'))];
    expect(gradient).toHaveLength(expected.length);
    const dot = (a: number[], b: number[]): number =>
      a.reduce((sum, value, index) => sum + value * b[index], 0);
    return dot(gradient, expected) / Math.sqrt(dot(gradient, gradient) * dot(expected, expected));
  });
}

/** With and without a vector unit, with buffers that cut every layer up, and with a doubled clock. */
const ENGINES = ['e4096', 'e512', 'cramped4', 'd4096'];

test.for(Object.keys(KINDS).map((name, index) => [name, ENGINES[index % ENGINES.length]]))(
  'every gradient around %s on %s has a cosine of 0.98 with autograd',
  async ([name, engine], { annotate }) => {
    const found = await cosines(name, engine);
    await annotate(found.map((cosine) => cosine.toFixed(4)).join(' '));
    expect(Math.min(...found)).toBeGreaterThanOrEqual(0.98);
  },
);

test.for(['e256', 'd1280'])(
  'so has every layer of a residual network 0.9, on %s',
  async (engine, { annotate }) => {
    const found = await cosines('residual network', engine);
    await annotate(found.map((cosine) => cosine.toFixed(4)).join(' '));
    expect(Math.min(...found)).toBeGreaterThanOrEqual(0.9);
  },
);
