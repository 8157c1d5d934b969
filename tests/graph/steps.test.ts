/** A model that is cut to fewer steps, and run in chunks with its state carried, against the whole. */
import { expect, test } from 'vitest';
import { importModel } from '../../host/frontend/front-end.js';
import type { Graph } from '../../host/graph/graph.js';
import type { CarriedStates } from '../../host/graph/operators/operator.js';
import { runReference } from '../../host/graph/reference/interpreter.js';
import { inputStepAxis, withSteps } from '../../host/graph/steps.js';
import { onnxFile } from '../import/onnx-file.js';
import { importTorchCase, storedInputs } from '../import/torch-lstm.js';
import { joinPieces, piecesOf } from './pieces.js';

const WHOLE = 6;
const STREAMING = [
  'last-step',
  'time-major',
  'stacked',
  'every-step',
  'tagger',
  'all-results',
  'learned-states',
  'after-pointwise-conv1d',
  'spectrogram',
];

function runInPieces(whole: Graph, steps: number, input: Int8Array, carried?: CarriedStates): Int8Array[] {
  const cut = withSteps(whole, steps);
  const runs = piecesOf(input, WHOLE / steps).map((piece) => runReference(cut, [piece], undefined, carried));
  return joinPieces(whole, cut, runs);
}

test.each(STREAMING)('%s gives the same bytes in chunks as whole', async (name) => {
  const graph = await importTorchCase(name);
  const [input] = storedInputs(name, graph);
  const expected = runReference(graph, [input]);
  for (const steps of [1, 2, 3]) expect(runInPieces(graph, steps, input, new Map())).toEqual(expected);
  expect(runInPieces(graph, 1, input), 'with no state carried').not.toEqual(expected);
});

test.each([
  ['every-step', [1, 2, 5], [1, 2, 3]],
  ['tagger', [2, 1, 5], [2, 1, 3]],
  ['after-pointwise-conv1d', [1, 2, 2], [1, 3]],
  ['spectrogram', [1, 1, 2, 5], [1, 2, 3]],
])("the ports of %s keep the model's own layout", async (name, input, output) => {
  const { inputs, outputs } = withSteps(await importTorchCase(name), 2);
  expect([inputs[0].shape, outputs[0].shape]).toEqual([input, output]);
});

test.each([
  ['every-step', 1],
  ['tagger', 0],
  ['after-pointwise-conv1d', 2],
  ['spectrogram', 2],
  ['after-conv1d', undefined],
])('the steps of the input of %s lie along the axis %s', async (name, axis) => {
  expect(inputStepAxis(await importTorchCase(name))).toBe(axis);
});

test.each([
  ['bidirectional-alone', /node "\/lstm\/LSTM\/reverse" \(lstm\): it starts from the last step/],
  ['after-conv1d', /node "\/conv\/Conv" \(conv\): its window reaches across steps/],
  ['time-major-mean', /node "\/ReduceMean" \(mean\): it looks across steps/],
  ['given-states', /\(lstm\): its initial state is a tensor/],
  ['text-line', /input "x0": \[1, 4, 8, 1\] does not begin with the LSTM's 6 steps/],
])('%s cannot run in chunks', async (name, reason) => {
  const graph = await importTorchCase(name);
  expect(() => withSteps(graph, 2)).toThrow(reason);
});

test('the number of steps is checked', async () => {
  const graph = await importTorchCase('last-step');
  expect(withSteps(graph, WHOLE)).toBe(graph);
  for (const steps of [0, 1.5, WHOLE + 1]) expect(() => withSteps(graph, steps)).toThrow('from 1 to 6');
  const plain = await importModel(onnxFile({ input: [1, 2], nodes: ['y = Tanh(x)'] }), {
    calibration: async () => ({ kind: 'tensors', samples: [Float32Array.of(1, -1)] }),
  });
  expect(() => withSteps(plain, 1)).toThrow('has no LSTM');
});
