import { existsSync, readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, test } from 'vitest';
import { Random } from '../../host/base/random.js';
import { readNetwork } from '../../host/frontend/import/read-network.js';
import { runFloat } from '../../host/frontend/quantise/float-interpreter.js';
import { backPropagate } from '../../host/frontend/quantise/gradients.js';
import { runPasses, simplify } from '../../host/frontend/simplify/simplify.js';
import { compileModel, runModel } from '../../host/index.js';
import { largestDifference, largestMagnitude } from '../import/float-run.js';
import { onnxFile } from '../import/onnx-file.js';
import { zynapse, zynapseJson } from '../support/cli.js';
import { runOnnxruntime } from '../support/onnxruntime.js';
import { scratchFolder } from '../support/scratch.js';
import { readNpy } from '../support/shared.js';
import { files, generate, normal } from '../warnings/data.js';
import { INT8_MODELS, MODELS, PLAIN } from './models.js';

const scratch = scratchFolder();
const make = files(scratch);
const SAMPLES = 40;

function prepare({ data, ...spec }) {
  const shapes = [spec.input, ...Object.values(spec.moreInputs ?? {})];
  const some = (count) => shapes.map((shape, index) => make.floats([count, ...shape.slice(1)], data[index]));
  return { path: make.model(spec), shapes, calibrate: some(200), inputs: some(SAMPLES) };
}

/** The worst channel's ratio of signal to noise, about its mean, against onnxruntime. */
async function measure({ path, shapes, calibrate, inputs }, options = {}) {
  const [warnings, notices] = [[], []];
  const listeners = { warning: (warning) => warnings.push(warning), notice: (text) => notices.push(text) };
  const { model, samples } = await runModel(path, inputs, { calibrate, ...listeners, ...options });
  const columns = inputs.map((file) => readNpy(file));
  const channels = model.outputs[0].channelsFirst ? model.outputs[0].shape[1] : model.outputs[0].shape.at(-1);
  const pairs = Array.from({ length: channels }, () => []);
  for (const [index, { outputs }] of samples.entries()) {
    const given = columns.map((column, input) => ({ shape: shapes[input], values: column.rows[index] }));
    const [{ values }] = await runOnnxruntime(readFileSync(path), given);
    values.forEach((value, at) =>
      pairs[Math.floor((at * channels) / values.length)].push([value, outputs[0][at]]),
    );
  }
  const ratios = pairs.map((all) => {
    const mean = all.reduce((sum, [value]) => sum + value, 0) / all.length;
    const noise = all.reduce((sum, [value, found]) => sum + (value - found) ** 2, 0);
    return noise === 0
      ? Infinity
      : 10 * Math.log10(all.reduce((sum, [value]) => sum + (value - mean) ** 2, 0) / noise);
  });
  const unfaithful = warnings
    .filter(({ code }) => code === 'unfaithful-output')
    .map(({ message }) => message);
  return { model, snrDb: Math.min(...ratios), unfaithful, notices };
}

const typesOf = ({ tensors }) => new Set(tensors.map(({ type = 'int8' }) => type));

describe.for(Object.keys(MODELS))('%s', (name) => {
  test('is right with no flag, and says what that costs', async () => {
    const { snrDb, unfaithful, notices, model } = await measure(prepare(MODELS[name]));
    expect(unfaithful).toEqual([]);
    expect(snrDb).toBeGreaterThan(25);
    expect(model.outputs[0].fidelity).toMatchObject({ samples: 25, heldOut: true });
    expect(model.outputs[0].fidelity.snrDb).toBeGreaterThan(20);
    expect(notices.join()).toMatch(/more precision than int8.*--precision int8 would take/);
  });

  test('is wrong in int8, with a warning', async () => {
    const { snrDb, unfaithful } = await measure(prepare(MODELS[name]), { precision: 'int8' });
    expect(snrDb).toBeLessThan(15);
    expect(unfaithful).toEqual([expect.stringMatching(/first layer at fault is "[^"]+".*--precision auto/)]);
  });
});

test.for(Object.keys(INT8_MODELS))('%s: int8 is enough', async (name) => {
  const { snrDb, unfaithful, model } = await measure(prepare(INT8_MODELS[name]));
  expect({ unfaithful, types: typesOf(model) }).toEqual({ unfaithful: [], types: new Set(['int8']) });
  expect(snrDb).toBeGreaterThan(22);
});

describe('--precision', () => {
  test('int16 and named layers get what they ask for', async () => {
    const subject = prepare(PLAIN);
    const [auto, wide] = [await measure(subject), await measure(subject, { precision: 'int16', fc: 'pl' })];
    expect(typesOf(auto.model)).toEqual(new Set(['int8']));
    expect(Math.abs(wide.model.outputs[0].fidelity.snrDb - wide.snrDb)).toBeLessThan(3);
    expect(wide.snrDb).toBeGreaterThan(auto.snrDb + 3);

    const [first, last] = auto.model.report.layers.filter(({ macs }) => macs > 0).map(({ name }) => name);
    const mixed = await measure(subject, { precision: { [first]: 'float', [last]: 'int16' } });
    expect(mixed.model.report.layers.find(({ name }) => name === first)).toMatchObject({
      op: 'floatConv',
      where: 'cpu',
    });
    expect(typesOf(mixed.model)).toContain('int16');
    expect(mixed.snrDb).toBeGreaterThan(auto.snrDb);
  });

  test.for([
    ['nothing=int16', /none is named "nothing"/],
    ['float', /NAME=float/],
    ['int4', /Give auto, int8 or int16/],
  ])('%s is a wrong call', async ([choice, message]) => {
    const { path, calibrate } = prepare(PLAIN);
    const { status, stderr } = await zynapse([
      'inspect',
      path,
      '--calibrate',
      calibrate[0],
      '--precision',
      choice,
    ]);
    expect({ status, stderr }).toEqual({ status: 2, stderr: expect.stringMatching(message) });
  });

  test('a model that is calibrated on noise stays int8, with a notice', async () => {
    const { path } = prepare(MODELS['outputs of unlike size']);
    const { stdout, stderr } = await zynapse(['inspect', path, '--json']);
    expect(JSON.parse(stdout).fidelity).toEqual([{ name: 'y', snrDb: null }]);
    expect(JSON.parse(stdout).layers.map(({ op }) => op)).toEqual(['fc']);
    expect(stderr).toMatch(/stays in int8\. Real data may show/);
  });
});

test('the package keeps its figures, --strict writes none for a poor one, and --dump shows each pass', async () => {
  const { path, calibrate } = prepare(MODELS['outputs of unlike size']);
  const [output, folder] = [scratch.path('kept.zyn'), scratch.path('passes')];
  const compile = ['compile', path, '--calibrate', calibrate[0], '-o', output, '--strict'];
  const refused = await zynapse([...compile, '--precision', 'int8']);
  expect(refused).toMatchObject({ status: 1, stderr: expect.stringMatching(/unfaithful-output/) });
  expect(existsSync(output)).toBe(false);

  const { fidelity } = await zynapseJson([...compile, '--dump', folder]);
  expect(fidelity).toMatchObject([{ name: 'y', heldOut: true }]);
  expect((await zynapseJson(['inspect', output, '--engine', 'e256'])).fidelity).toEqual(fidelity);
  expect((await zynapse(['inspect', output])).stdout).toContain(`Fidelity of "y": ${fidelity[0].snrDb} dB`);
  const passes = readdirSync(folder);
  expect([passes[0], passes.at(-1)]).toEqual(['00-import.txt', expect.stringMatching(/quantise/)]);
  expect(readFileSync(join(folder, passes.at(-1)), 'utf8')).toMatch(/float32 = toFloat\(%\d+\)/);
});

test('compression is measured too, and a package that it changes loses its old figures', async () => {
  const { path, calibrate } = prepare(PLAIN);
  const warnings = [];
  const weights = { '*': 1 };
  const plain = await compileModel(path, { calibrate });
  const binary = await compileModel(path, {
    calibrate,
    weights,
    warning: ({ message }) => warnings.push(message),
  });
  expect(binary.outputs[0].fidelity.snrDb).toBeLessThan(plain.outputs[0].fidelity.snrDb - 10);
  expect(warnings).toEqual([expect.stringMatching(/Without --weights it has/)]);
  const again = await compileModel(scratch.write('plain.zyn', plain.bytes), { weights });
  expect(again.outputs[0].fidelity).toBeUndefined();
});

test('the backward run gives the slopes that small changes of the input show', () => {
  for (const { data, ...spec } of [
    PLAIN,
    INT8_MODELS['joined branches of unlike size'],
    MODELS['a square and a logarithm'],
  ]) {
    const network = simplify(readNetwork(onnxFile(spec)));
    const input = generate(spec.input, normal);
    const values = new Map();
    const [output] = runFloat(network, [input], (id, own) => values.set(id, own));
    const weights = generate([1, output.length], normal, 2);
    let slopes;
    backPropagate(network, values, [weights.slice()], new Random(1), (id, _, gradient) => {
      if (id === network.inputs[0].tensor) slopes = gradient;
    });

    const lossAt = (at, change) =>
      runFloat(network, [input.with(at, input[at] + change)])[0].reduce(
        (sum, value, index) => sum + value * weights[index],
        0,
      );
    const expected = input.map((_, at) => (lossAt(at, 1e-3) - lossAt(at, -1e-3)) / 2e-3);
    expect(largestDifference(slopes, expected)).toBeLessThan(0.03 * largestMagnitude(expected));
  }
});

test('a pass that breaks the network is named', () => {
  const { data, ...spec } = PLAIN;
  const reverseLayers = (network) => void network.nodes.reverse();
  expect(() => runPasses(readNetwork(onnxFile(spec)), [reverseLayers])).toThrow(
    /after the compiler's pass reverseLayers/,
  );
});
