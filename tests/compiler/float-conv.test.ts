import { expect, test } from 'vitest';
import { Random } from '../../host/base/random.js';
import { benchInputs } from '../../host/frontend/benchmarks/inputs.js';
import { checkGraph } from '../../host/graph/check.js';
import { floatsOf } from '../../host/graph/float-bytes.js';
import type { Graph, Pair } from '../../host/graph/graph.js';
import type { FloatConvNode } from '../../host/graph/operators/float-conv.js';
import { runReference } from '../../host/graph/reference/interpreter.js';
import { transposed } from '../../host/graph/transpose.js';
import { packageGraph } from '../../host/package/index.js';
import { onnxFile } from '../import/onnx-file.js';
import { runOnTarget } from '../support/on-target.js';
import { runOnnxruntime } from '../support/onnxruntime.js';
import { WideBuilder } from './wide-graphs.js';

function randomConvolution(seed: number): Graph {
  const random = new Random(seed);
  const pair = (most: number): Pair => [random.integer(1, most), random.integer(1, most)];
  const groups = random.pick([1, 1, 2, 5]);
  const [top, left, bottom, right] = [0, 1, 2, 3].map(() => random.integer(0, 3));
  const builder = new WideBuilder(seed);
  const input = builder.input(
    [1, random.integer(5, 8), random.integer(5, 8), groups * random.integer(1, 4)],
    'float32',
  );
  builder.floatConv(input, groups * random.integer(1, 3), {
    kernel: pair(3),
    stride: pair(3),
    dilation: pair(2),
    padding: { top, left, bottom, right },
    groups,
    limits: Float32Array.from(
      random.pick([
        [-Infinity, Infinity],
        [0, Infinity],
        [-0.25, 0.5],
      ]),
    ),
  });
  return builder.finish();
}

async function inOnnxruntime({ nodes, tensors }: Graph, input: Float32Array): Promise<Float32Array> {
  const { kernel, stride, dilation, padding, groups, weights, bias, limits } = nodes[0] as FloatConvNode;
  const [, height, width, channels] = tensors[0].shape;
  const length = weights.length / bias.length;
  const filters = [...bias.keys()].flatMap((filter) => [
    ...transposed(weights.slice(filter * length, (filter + 1) * length), kernel[0] * kernel[1]),
  ]);
  const pads = [padding.top, padding.left, padding.bottom, padding.right];
  const shape = [1, channels, height, width];
  const { bytes } = onnxFile({
    input: shape,
    nodes: [
      ['c = Conv(x, w, b)', { strides: stride, dilations: dilation, pads, group: groups }],
      'y = Clip(c, low, high)',
    ],
    floats: {
      w: { shape: [bias.length, channels / groups, ...kernel], values: filters },
      b: { shape: [bias.length], values: [...bias] },
      low: { shape: [], values: [limits[0]] },
      high: { shape: [], values: [limits[1]] },
    },
  });
  const [output] = await runOnnxruntime(bytes, [{ shape, values: transposed(input, height * width) }]);
  return transposed(output.values as Float32Array, bias.length);
}

test.each([1, 2, 3, 4, 5, 6, 7, 8, 9, 10])(
  "convolution %i is onnxruntime's, and exact in the firmware",
  async (seed) => {
    const graph = randomConvolution(seed);
    const inputs = benchInputs(graph);
    const expected = runReference(graph, inputs);
    const oracle = await inOnnxruntime(graph, floatsOf(inputs[0]));
    expect([...floatsOf(expected[0])]).toEqual(Array.from(oracle, (value) => expect.closeTo(value, 5)));
    expect((await runOnTarget(graph, [inputs])).outputs).toEqual([expected]);
  },
);

test('an FC layer has the whole input as its kernel, and its weights are in the package once', async () => {
  const builder = new WideBuilder();
  const graph = builder.finish(
    builder.floatConv(builder.input([1, 40, 50], 'float32'), 30, { kernel: [1, 40] }),
  );
  graph.tensors[1].shape = graph.outputs[0].shape = [1, 30];
  const inputs = benchInputs(graph);
  const { model, outputs } = await runOnTarget(graph, [inputs]);
  expect(outputs).toEqual([runReference(graph, inputs)]);
  expect(model.report.layers).toMatchObject([
    { where: 'cpu', macs: 60_000, encoding: 'float32', weightBytes: 240_000 },
  ]);
  expect(model.bytes.length).toBeLessThan(250_000);
  expect(
    Buffer.from((packageGraph(model).nodes[0] as FloatConvNode).weights.buffer).equals(
      Buffer.from((graph.nodes[0] as FloatConvNode).weights.buffer),
    ),
  ).toBe(true);
});

test.each<[Partial<FloatConvNode>, string]>([
  [{ weights: new Float32Array(5) }, 'it has 5 weights and needs 12'],
  [{ bias: new Float32Array(2) }, 'it has 2 biases for 3 output channels'],
  [{ groups: 2 }, '2 groups do not divide 4 input and 3 output channels'],
  [{ limits: Float32Array.of(1, NaN) }, 'its limits are 1 to NaN'],
])('a bad node is refused: %#', (changes, reason) => {
  const builder = new WideBuilder();
  builder.floatConv(builder.input([1, 2, 2, 4], 'float32'), 3, changes);
  expect(() => checkGraph(builder.finish())).toThrow(reason);
});
