import { expect, test } from 'vitest';
import { importModel, type ImportOptions } from '../../host/frontend/front-end.js';
import { readNetwork } from '../../host/frontend/import/read-network.js';
import { simplify } from '../../host/frontend/simplify/simplify.js';
import type { Graph } from '../../host/graph/graph.js';
import { splitWeights } from '../../host/graph/lstm.js';
import type { LstmNode } from '../../host/graph/operators/lstm.js';
import { outputToFloat, tensorToInput } from '../../host/graph/ports.js';
import { runReference } from '../../host/graph/reference/interpreter.js';
import { largestDifference, runAsFile } from '../import/float-run.js';
import { FEATURES, lstmWeights, randomValues, UNITS } from '../import/lstm-file.js';
import { onnxFile, type OnnxSpec } from '../import/onnx-file.js';

function lstmSpec(steps: number, floats = lstmWeights(), operands = 'x, w, r, b'): OnnxSpec {
  return { input: [steps, 1, FEATURES], nodes: [[`y = LSTM(${operands})`, { hidden_size: UNITS }]], floats };
}

/** `samples` has the one sample of each input. */
function quantised(spec: OnnxSpec, samples: number[][], options: ImportOptions = {}): Promise<Graph> {
  return importModel(onnxFile(spec), {
    ...options,
    precision: 'int8',
    calibration: async (_, { index }) => ({ kind: 'tensors', samples: [Float32Array.from(samples[index])] }),
  });
}

function lstmOf({ nodes }: Graph): LstmNode {
  return nodes.find((node) => node.op === 'lstm')!;
}

function errorOn(spec: OnnxSpec, graph: Graph, inputs: number[][]): number {
  const stored = inputs.map((values, index) => tensorToInput(graph, graph.inputs[index], values, true));
  const found = outputToFloat(graph, graph.outputs[0], runReference(graph, stored)[0]);
  return largestDifference(found, runAsFile(simplify(readNetwork(onnxFile(spec))), inputs)[0]);
}

/** Its cells add up the first feature's sign. `forget` is that gate's sum. */
function counter(steps: number, forget = 20): OnnxSpec {
  const floats = lstmWeights(1, 0);
  // ONNX's gates are input, output, forget and candidate.
  floats.b.values.fill(20, 0, 2 * UNITS).fill(forget, 2 * UNITS, 3 * UNITS);
  for (let unit = 0; unit < UNITS; unit++) floats.w.values[(3 * UNITS + unit) * FEATURES] = 6;
  return lstmSpec(steps, floats);
}

function upThenDown(up: number, down: number): number[] {
  return Array.from({ length: up + down }, (_, step) => [step < up ? 1 : -1, 0, 0]).flat();
}

test('input weights fill the int8 range in every row, and recurrent ones in every gate', async () => {
  const floats = lstmWeights();
  floats.w.values = floats.w.values.map((weight, index) => weight / (1 + Math.floor(index / FEATURES)));
  floats.r.values = floats.r.values.map((weight, index) => weight / 3 ** Math.floor(index / UNITS ** 2));
  const node = lstmOf(await quantised(lstmSpec(8, floats), [randomValues([8, FEATURES], 1)]));
  const [input, recurrent] = splitWeights(node, FEATURES);
  const peaks = (weights: Int8Array, count: number, groupOf: (index: number) => number): number[] =>
    Array.from({ length: count }, (_, group) =>
      Math.max(...weights.filter((_, index) => groupOf(index) === group).map(Math.abs)),
    );
  expect(new Set(peaks(input, 4 * UNITS, (index) => Math.floor(index / FEATURES)))).toEqual(new Set([127]));
  expect(peaks(recurrent, 4, (index) => Math.floor(index / UNITS) % 4)).toEqual([127, 127, 127, 127]);
});

test.each([
  [4, 0],
  [7, 1],
  [30, 3],
  [60, 4],
])('a cell that counts to %i gets the shift %i, and counts down again', async (peak, shift) => {
  const [spec, input] = [counter(2 * peak), upThenDown(peak, peak)];
  const graph = await quantised(spec, [input]);
  expect(lstmOf(graph).cellShift).toBe(shift);
  // A forget gate is at most sigmoid(8), so the count leaks a little.
  const leak = peak ** 2 * Math.exp(-8);
  expect(errorOn(spec, graph, [input])).toBeLessThan(0.02 + leak);
});

test('a cell that is still growing gets room for a stream, and one that has settled gets none', async () => {
  const shiftWith = async (forget: number): Promise<number> =>
    lstmOf(await quantised(counter(4, forget), [upThenDown(4, 0)])).cellShift;
  expect([await shiftWith(20), await shiftWith(0)]).toEqual([3, 0]);
});

test('inputs of states that were zero in calibration still take any state', async () => {
  const state = [1, 1, UNITS];
  const spec = { ...lstmSpec(8, lstmWeights(), 'x, w, r, b, _, h, c'), moreInputs: { h: state, c: state } };
  const [sequence, zeros] = [randomValues([8, FEATURES], 1), randomValues(state, 1, 0)];
  const graph = await quantised(spec, [sequence, zeros, zeros]);
  const [, hidden, cell] = graph.inputs.map(({ tensor }) => graph.tensors[tensor]);
  expect(hidden).toMatchObject(lstmOf(graph).hidden);
  expect(cell).toMatchObject({ scale: 1 / 16, zeroPoint: 0 });
});

test('a hidden state keeps its own steps beside much larger values', async () => {
  const spec = lstmSpec(8);
  spec.floats!.k = { shape: [], values: [50] };
  spec.integers = { axes: [1] };
  spec.nodes = [
    ['s = LSTM(x, w, r, b)', { hidden_size: UNITS }],
    'h = Squeeze(s, axes)',
    'big = Mul(x, k)',
    ['joined = Concat(h, big)', { axis: 2 }],
    'y = MatMul(joined, m)',
  ];
  spec.floats!.m = { shape: [UNITS + FEATURES, 2], values: randomValues([UNITS + FEATURES, 2], 4) };
  expect(lstmOf(await quantised(spec, [randomValues([8, FEATURES], 1)])).hidden.scale).toBeLessThan(2 / 255);
});

test('an LSTM that is silent on every sample still compiles', async () => {
  const [spec, input] = [lstmSpec(3, lstmWeights(1, 1e-7)), randomValues([3, FEATURES], 1)];
  expect(errorOn(spec, await quantised(spec, [input]), [input])).toBeLessThan(1e-4);
});

test('an input or an initial state that is far too large is refused', async () => {
  await expect(quantised(lstmSpec(3), [randomValues([3, FEATURES], 1, 1e5)])).rejects.toThrow(
    /node "y" cannot be quantised: one step of its input .* Scale the input or the weights down/,
  );
  const floats = { ...lstmWeights(), h: { shape: [1, 1, UNITS], values: [300, 0, 0, 0] } };
  await expect(quantised(lstmSpec(3, floats, 'x, w, r, b, _, h'), [upThenDown(3, 0)])).rejects.toThrow(
    'An initial state should lie within +-1',
  );
});

test('what the formats cannot follow gets a notice', async () => {
  const noticesOf = async (spec: OnnxSpec, input: number[]): Promise<string[]> => {
    const notices: string[] = [];
    await quantised(spec, [input], { notice: (text) => notices.push(text), warning: () => undefined });
    return notices;
  };
  const input = randomValues([40, FEATURES], 1);
  expect(await noticesOf(lstmSpec(40), input)).toEqual([]);
  expect(await noticesOf(lstmSpec(40, lstmWeights(1, 10)), input)).toEqual([
    expect.stringContaining('cancel from beyond +-8'),
  ]);
  expect(await noticesOf(counter(1100), upThenDown(1100, 0))).toEqual([
    expect.stringContaining('reaches 1100, and will stop at 1024'),
  ]);
});
