import { describe, expect, test } from 'vitest';
import { examine } from '../../host/compiler/warnings/calibration.js';
import { withPortNotes } from '../../host/compiler/warnings/port-notes.js';
import type { Graph, Port } from '../../host/graph/graph.js';
import { storedRange } from '../../host/graph/quantisation.js';
import { runModel } from '../../host/index.js';
import { compiled } from '../compiler/graphs.js';
import { WideBuilder } from '../compiler/wide-graphs.js';
import { scratchFolder } from '../support/scratch.js';
import { files, generate, heard, readings, uniform, type Generator } from './data.js';

const scratch = scratchFolder();
const { floats } = files(scratch);
const SHAPE = [1, 24];
const saying = (text: string) => expect.stringContaining(text);

function running(graph: Graph, value: Generator) {
  const path = scratch.write('wide.zyn', compiled(graph).bytes);
  return heard((listeners) => runModel(path, [floats([40, 24], value)], listeners));
}

/** A model that hands its input on, with the notes that calibration on such data would leave. */
function calibratedOn(type: 'int16' | 'float32', value: Generator): Graph {
  const builder = new WideBuilder();
  const graph = builder.finish(
    builder.add({ op: 'reshape', inputs: [builder.input(SHAPE, type, { elementType: 'float32' })] }),
  );
  const samples = Array.from({ length: 64 }, (_, seed) => generate(SHAPE, value, seed + 100));
  const column = examine({
    input: { shape: SHAPE, image: undefined },
    source: 'data.npy',
    names: samples.map(() => 'data.npy'),
    data: { kind: 'tensors', samples },
  });
  return withPortNotes(graph, { ...graph, nodes: [] }, [column]);
}

describe.each(['int16', 'float32'] as const)('an input of %s', (type) => {
  const scaled =
    (factor: number): Generator =>
    (random) =>
      factor * uniform(random);
  const graph = calibratedOn(type, scaled(0.25));

  test('is compared with its calibration, though its type holds more and finer values', async () => {
    expect(await running(graph, scaled(0.25))).toEqual({});
    expect(await running(graph, scaled(0.9))).toEqual({ 'input-saturated': saying('to 0.2') });
    expect(await running(graph, scaled(0.002))).toEqual({ 'input-few-steps': saying('spans 3 steps') });
  });
});

test('each feature is compared with its own range', async () => {
  const graph = calibratedOn('float32', readings);
  const inKelvin: Generator = (...place) => readings(...place) + (place[1] === 1 ? 273 : 0);
  expect(await running(graph, readings)).toEqual({});
  expect(await running(graph, inKelvin)).toEqual({ 'input-saturated': saying('feature 1 of input') });
});

test('the firmware counts what the front of a model clips', async () => {
  const builder = new WideBuilder();
  const graph = builder.finish(builder.quantise(builder.input(SHAPE, 'float32'), 'int8'));
  const third =
    (large: number): Generator =>
    (random, element) =>
      element < 8 ? large : uniform(random) / 2;
  expect(await running(graph, third(0.5))).toEqual({});
  expect((await running(graph, third(5)))['input-saturated']).toMatch(
    /clipped 320 values .* of 960 input values/,
  );
});

test('a float output is cut off by the int16 behind it, unless that is meant', async () => {
  const builder = new WideBuilder();
  const sums = builder.fc(builder.input(SHAPE, 'int8'), 4, 'int16');
  const graph = builder.finish(builder.toFloat(sums));
  const [fc, toFloat] = graph.nodes;
  if (fc.op !== 'fc' || toFloat.op !== 'toFloat') throw new Error('The builder made other nodes.');
  fc.weights.fill(120);
  fc.clamp = storedRange(graph.tensors[sums]);
  const large: Generator = (random) => 0.3 + uniform(random) / 2;

  expect(await running(graph, (random) => 0.3 * (uniform(random) - 0.5))).toEqual({});
  expect(await running(graph, large)).toEqual({ 'output-saturated': saying('the top of its range') });
  const cut: Port = { ...graph.outputs[0], limits: Array.from(toFloat.scales, (scale) => 32767 * scale) };
  expect(await running({ ...graph, outputs: [cut] }, large)).toEqual({});
});
