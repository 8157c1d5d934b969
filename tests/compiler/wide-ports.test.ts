/** Inputs and outputs that are int16 or float, through every command that handles them. */
import { readFileSync } from 'node:fs';
import { describe, expect, test } from 'vitest';
import { cutGraph } from '../../host/backend/pipeline/placement.js';
import type { ElementType, Graph } from '../../host/graph/graph.js';
import { runReference } from '../../host/graph/reference/interpreter.js';
import { bytesOfValues, valuesOf } from '../../host/graph/values.js';
import { openTarget } from '../../host/harness/target.js';
import { encodeNpy, readNpy } from '../../host/io/npy.js';
import { packageGraph } from '../../host/package/index.js';
import { trainablePackage } from '../../host/tools/learning/trainable.js';
import { Desk } from '../console/desk.js';
import { classFolders, deskWith } from '../learning/lessons.js';
import { zynapse, zynapseJson } from '../support/cli.js';
import { scratchFolder } from '../support/scratch.js';
import { compiled, GraphBuilder, randomInputs, smallClassifier } from './graphs.js';
import { WideBuilder } from './wide-graphs.js';

const scratch = scratchFolder();
const LABELS = ['a', 'b', 'c', 'd', 'e'];
const SAMPLES = 3;

function wideClassifier(inputType: ElementType, shape = [1, 6]): Graph {
  const builder = new WideBuilder();
  const input = builder.input(shape, inputType);
  const stored = inputType === 'float32' ? builder.quantise(input, 'int16') : input;
  return { ...builder.finish(builder.fc(stored, LABELS.length, 'int16')), labels: LABELS };
}

async function saturatedIn(graph: Graph, input: Int8Array | Uint8Array): Promise<number | undefined> {
  const target = await openTarget(compiled(graph).bytes, { on: 'model' });
  // The count is that of one run.
  await target.run([input]);
  const { saturatedInputs } = await target.run([input]);
  await target.close();
  return saturatedInputs;
}

describe.each(['int16', 'float32'] as const)('with an input of %s and an int16 output', (type) => {
  const graph = wideClassifier(type);
  const pkg = compiled(graph);
  const reals = Float32Array.from({ length: SAMPLES * 6 }, (_, index) => Math.sin(index * index) / 2);
  const values = type === 'int16' ? Int16Array.from(reals, (real) => real * 2 ** 15) : reals;
  const expected = Array.from({ length: SAMPLES }, (_, sample) => {
    const [output] = runReference(graph, [bytesOfValues(values.slice(6 * sample, 6 * sample + 6))]);
    return [...valuesOf(output, graph.tensors[graph.outputs[0].tensor])];
  });
  const classes = expected.map((scores) => scores.indexOf(Math.max(...scores)));
  const model = scratch.write(`${type}.zyn`, pkg.bytes);
  const data = scratch.write(`${type}.npy`, encodeNpy([SAMPLES, 6], values));

  test.each([[[]], [['--batch', '2']], [['--fc', 'pl']]])(
    'run %j writes int16 or real values',
    async (flags) => {
      const folder = scratch.path(`${type}${flags.join('')}`);
      await zynapseJson(['run', model, data, '--raw', '--output', folder, ...flags]);
      const raw = readNpy(`${folder}/out0.npy`);
      expect([raw.dtype, [...raw.values]]).toEqual(['int16', expected.flat()]);
      await zynapseJson(['run', model, data, '--output', folder, ...flags]);
      expect([...readNpy(`${folder}/out0.npy`).values]).toEqual(
        expected.flat().map((stored) => stored / 2 ** 15),
      );
    },
  );

  test('eval, verify and bench work', async () => {
    const truth = scratch.write(`${type}-truth.npy`, encodeNpy([SAMPLES], Uint8Array.from(classes)));
    expect(await zynapseJson(['eval', model, data, '--truth', truth])).toMatchObject({ top1: 1 });
    expect(await zynapseJson(['verify', model, data])).toMatchObject({ exact: true });
    expect(await zynapseJson(['bench', model, '--on', 'model'])).toMatchObject({ exact: true });
  });

  test('the console verifies a card, and names the top class', async () => {
    const card = scratch.path(`${type}.img`);
    await zynapseJson(['sdcard', model, '--inputs', data, '-o', card]);
    const desk = await Desk.open({ card, packages: [pkg] });
    expect(await desk.ask(`verify ${type}`)).toMatchObject({ samples: SAMPLES, exact: SAMPLES });
    const inputs = (await desk.names(type)).filter((name) => name.endsWith('.in')).sort();
    expect(inputs).toHaveLength(SAMPLES);
    for (const [sample, name] of inputs.entries()) {
      const reply = await desk.ask(`run ${type} ${type}/${name}`);
      expect(reply).toMatchObject({ label: LABELS[classes[sample]], saturatedInputs: 0 });
    }
    expect(await desk.ask(`bench ${type} 2`)).toMatchObject({ ok: true });
  });

  test('a byte for each value is refused', async () => {
    const target = await openTarget(pkg.bytes, { on: 'model' });
    await expect(target.run([new Int8Array(6)])).rejects.toThrow(
      `[${6 * values.BYTES_PER_ELEMENT}] bytes, but was given [6]`,
    );
  });

  test('the host converts pixels, once it is told how', async () => {
    const image = wideClassifier(type, [1, 2, 3, 1]);
    const path = scratch.write(`${type}-image.zyn`, compiled(image).bytes);
    const pixels = Uint8Array.of(0, 50, 100, 150, 200, 255);
    const picture = scratch.write('picture.pgm', Buffer.concat([Buffer.from('P5 3 2 255\n'), pixels]));
    expect(await zynapse(['run', path, picture])).toMatchObject({
      status: 1,
      stderr: expect.stringContaining('--mean and --std'),
    });

    const same = scratch.write(
      'same.npy',
      encodeNpy(
        [1, 2, 3, 1],
        Float32Array.from(pixels, (pixel) => (pixel - 128) / 256),
      ),
    );
    const [fromPixels, fromFloats] = [scratch.path('pixels'), scratch.path('floats')];
    await zynapseJson(['run', path, picture, '--mean', '128', '--std', '256', '--output', fromPixels]);
    await zynapseJson(['run', path, same, '--output', fromFloats]);
    expect(readFileSync(`${fromPixels}/out0.npy`)).toEqual(readFileSync(`${fromFloats}/out0.npy`));
  });
});

test('only a package with such ports needs program version 3', () => {
  const graphs = [smallClassifier(), wideClassifier('int8'), wideClassifier('float32')];
  expect(graphs.map((graph) => compiled(graph).programVersion)).toEqual([2, 3, 3]);
});

describe('the firmware counts', () => {
  test('integers at the ends of their range, but not real zeros there', async () => {
    const wide = new Int16Array(37).fill(-128);
    wide.set([32767, 32766, -32768], 34);
    expect(await saturatedIn(wideClassifier('int16', [1, 37]), bytesOfValues(wide))).toBe(2);

    const graph = wideClassifier('int8');
    const narrow = Int8Array.of(127, -128, -128, 126, -127, 0);
    expect(await saturatedIn(graph, narrow)).toBe(3);
    graph.tensors[0].zeroPoint = -128;
    expect(await saturatedIn(graph, narrow)).toBe(1);
  });

  test('floats that the first quantise step clips, and none that a later one does', async () => {
    const floats = bytesOfValues(Float32Array.of(1, -1, 0.9999, -7, NaN, Infinity));
    expect(await saturatedIn(wideClassifier('float32'), floats)).toBe(4);

    const builder = new WideBuilder();
    builder.quantise(builder.floatConv(builder.input([1, 6], 'float32'), 4), 'int8');
    expect(await saturatedIn(builder.finish(), floats)).toBe(0);
  });

  test('pixels only where their table clips', async () => {
    const builder = new GraphBuilder();
    const graph = builder.finish(builder.conv(builder.input([1, 2, 3, 1]), 2));
    const pixels = Uint8Array.of(0, 255, 255, 10, 128, 180);
    expect(await saturatedIn(graph, pixels)).toBe(0);
    const preprocessing = { mean: [128], std: [0.6 / graph.tensors[0].scale], bgr: false };
    graph.tensors[0].zeroPoint = 0;
    expect(await saturatedIn({ ...graph, preprocessing }, pixels)).toBe(4);
  });
});

describe('learning', () => {
  test('replaces a head whose int16 results leave as floats', async () => {
    const builder = new WideBuilder();
    const logits = builder.toFloat(builder.fc(builder.input([1, 48], 'int8'), 3, 'int16'));
    const graph = builder.finish(builder.add({ op: 'softmax', inputs: [logits], beta: 1 }));
    const trainable = trainablePackage(compiled(graph), 1, {});
    const inputs = randomInputs(graph, 1);
    const [before] = runReference(graph, inputs);
    const [after] = runReference(packageGraph(trainable), inputs);
    const shares = Array.from(after, (stored) => expect.closeTo((stored + 128) / 256, 1));
    expect([...new Float32Array(before.buffer)]).toEqual(shares);

    const desk = await deskWith(classFolders('pets', ['x', 'y', 'z'], graph), trainable);
    expect(await desk.ask('learn net pets mine')).toMatchObject({ samples: 18, correct: 18 });
  });

  test('refuses a head with an int16 input, with a way out', () => {
    expect(() => trainablePackage(compiled(wideClassifier('int16')), 1, {})).toThrow(
      /"fc0" has more than 8 bits.*--precision int8/,
    );
  });
});

test('a pipeline leaves wide ends to the CPU, and refuses a wide layer between its stages', () => {
  const ends = new WideBuilder();
  const features = ends.fc(ends.quantise(ends.input([1, 6], 'float32'), 'int8'), 8, 'int8');
  const graph = ends.finish(ends.toFloat(ends.fc(features, 3, 'int16')));
  expect(cutGraph(graph)).toMatchObject({ before: [0], inside: [1], after: [2, 3] });

  const inner = smallClassifier();
  Object.assign(inner.tensors[inner.nodes[0].output], { type: 'int16', zeroPoint: 0 });
  expect(() => cutGraph(inner)).toThrow(/"conv0" \(conv\): it works in int16\n.*--precision int8/s);
});

test.each([[['--weights', '4']], [['--skip-zeros']]])(
  '%j calibrates on a float input and int16 layers',
  async (flags) => {
    const builder = new WideBuilder();
    const hidden = builder.fc(builder.quantise(builder.input([1, 64], 'float32'), 'int16'), 64, 'int16');
    const path = scratch.write(
      'whole.zyn',
      compiled(builder.finish(builder.fc(builder.fc(hidden, 64, 'int16'), 40, 'int16'))).bytes,
    );
    const reals = Float32Array.from({ length: 64 * 64 }, () => builder.random.fraction() - 0.5);
    const data = scratch.write('calibration.npy', encodeNpy([64, 64], reals));
    const outputsWith = async (more: string[]): Promise<number[]> => {
      await zynapseJson(['run', path, data, '--output', scratch.path('compressed'), ...more]);
      return [...readNpy(scratch.path('compressed/out0.npy')).values];
    };
    const whole = await outputsWith([]);
    const compressed = await outputsWith([...flags, '--calibrate', data]);
    const power = (values: number[]): number => values.reduce((sum, value) => sum + value * value, 0);
    expect(power(whole.map((value, index) => value - compressed[index]))).toBeLessThan(0.05 * power(whole));
  },
);
