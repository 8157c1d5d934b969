/** Small TFLite models, each in float and most in int8 and 16x8 too. TensorFlow Lite's own results are stored beside this file. */
import { packagePath } from '../../host/base/package-root.js';
import { Random } from '../../host/base/random.js';
import { elementCount } from '../../host/graph/shape.js';
import type { ModelFile } from '../../host/io/model-file.js';
import { tfliteFile, type OperatorSpec, type TensorSpec } from './tflite-file.js';

export const STORED_RESULTS = packagePath('tests', 'import', 'tflite-results.json');

const INPUT = { shape: [1, 3, 4, 4], scale: 1 / 64, zeroPoint: -5 };
const WEIGHT_SCALE = 1 / 256;
const PROBABILITY = { scale: 1 / 256, zeroPoint: -128 };
const RESCALED = { scale: 0.021, zeroPoint: 7 };
const X = 0;
const MAP = INPUT.shape;

type Options = OperatorSpec['options'];

/** Collects a model's tensors and operators. Its methods return tensor numbers. */
class Sketch {
  readonly tensors: TensorSpec[] = [];
  readonly operators: OperatorSpec[] = [];
  private readonly random = new Random(5);

  constructor(readonly type: 'float32' | 'int8' | 'int16') {
    this.tensor(INPUT);
  }

  tensor(spec: TensorSpec): number {
    const quantised = { scale: INPUT.scale, zeroPoint: INPUT.zeroPoint, ...spec };
    const own = {
      float32: { shape: spec.shape, type: 'float32', data: spec.data },
      int8: quantised,
      // A probability keeps its range of 0 to 1, and so loses the negative half of the steps.
      int16: {
        ...quantised,
        type: 'int16',
        scale: quantised.scale / (spec.scale === PROBABILITY.scale ? 128 : 256),
        zeroPoint: 0,
      },
    }[this.type];
    return this.tensors.push(spec.type ? spec : own) - 1;
  }

  ints(values: number[], shape = [values.length]): number {
    return this.tensor({ shape, type: 'int32', data: Int32Array.from(values) });
  }

  /** An operand of arithmetic, which has the activations' type. */
  constant(shape: number[]): number {
    if (this.type !== 'int16') return this.weights(shape);
    const data = Int16Array.from({ length: elementCount(shape) }, () => this.random.integer(-32767, 32767));
    return this.tensor({ shape, data, scale: 2 * WEIGHT_SCALE });
  }

  weights(shape: number[], lowest = -127): number {
    const stored = this.random.int8Array(elementCount(shape), lowest, 127);
    if (this.type === 'float32')
      return this.tensor({ shape, data: Float32Array.from(stored, (value) => value * WEIGHT_SCALE) });
    return this.tensor({ shape, type: 'int8', data: stored, scale: WEIGHT_SCALE });
  }

  bias(length: number): number {
    if (this.type === 'float32') return this.weights([length]);
    const data = Int32Array.from({ length }, () => this.random.integer(-5000, 5000));
    if (this.type === 'int16') return this.wideBias(Array.from(data, (value) => value * 256));
    return this.tensor({ shape: [length], type: 'int32', scale: INPUT.scale * WEIGHT_SCALE, data });
  }

  wideBias(values: number[]): number {
    const scale = this.tensors[X].scale! * WEIGHT_SCALE;
    return this.tensor({
      shape: [values.length],
      type: 'int64',
      scale,
      data: BigInt64Array.from(values, BigInt),
    });
  }

  /** `options` go by their position in the operator's table. */
  add(
    type: string,
    inputs: number[],
    shape: number[],
    options?: Options,
    result?: Partial<TensorSpec>,
  ): number {
    const output = this.tensor({ shape, ...result });
    this.operators.push({ type, inputs, output, options });
    return output;
  }

  /** Returns the last output. */
  addParts(type: string, inputs: number[], shapes: number[][], options: Options): number {
    const output = shapes.map((shape) => this.tensor({ shape }));
    this.operators.push({ type, inputs, output, options });
    return output.at(-1)!;
  }

  pointwiseConv(weights: number): number {
    const zeros = this.tensor({ shape: [2], data: new Float32Array(2) });
    return this.add('CONV_2D', [X, weights, zeros], [1, 3, 4, 2], { 0: 1, 1: 1, 2: 1 });
  }
}

type Build = (model: Sketch) => unknown;

const INT32 = { type: 'int32' };
const INT32_CODE = 2;

const resize =
  (type: string, size: number[], options: Options): Build =>
  (m) =>
    m.add(type, [X, m.ints(size)], [1, ...size, 4], options);
const transposedConv =
  (kernel: number[], size: number[], options: Options): Build =>
  (m) =>
    m.add(
      'TRANSPOSE_CONV',
      [m.ints([1, ...size, 2]), m.weights([2, ...kernel, 4]), X, m.bias(2)],
      [1, ...size, 2],
      options,
      RESCALED,
    );
const pad =
  (type: string, options?: Options): Build =>
  (m) =>
    m.add(type, [X, m.ints([0, 0, 2, 1, 0, 1, 1, 0], [4, 2])], [1, 6, 5, 5], options);

const IN_BOTH_TYPES: Record<string, Build> = {
  'transposed convolution, SAME': transposedConv([3, 3], [6, 8], { 0: 0, 1: 2, 2: 2 }),
  'transposed convolution, VALID': transposedConv([2, 4], [6, 7], { 0: 1, 1: 1, 2: 2 }),
  'squeeze-and-excite': (m) => {
    const pooled = m.add('MEAN', [X, m.ints([1, 2])], [1, 1, 1, 4], { 0: 1 });
    m.add('MUL', [X, m.add('LOGISTIC', [pooled], [1, 1, 1, 4], {}, PROBABILITY)], MAP, {}, RESCALED);
  },
  'SiLU spelled out': (m) =>
    m.add('MUL', [X, m.add('LOGISTIC', [X], MAP, {}, PROBABILITY)], MAP, {}, RESCALED),
  'channel shuffle': (m) => {
    const groups = m.add('RESHAPE', [X, m.ints([1, 3, 4, 2, 2])], [1, 3, 4, 2, 2]);
    const swapped = m.add('TRANSPOSE', [groups, m.ints([0, 1, 2, 4, 3])], [1, 3, 4, 2, 2]);
    m.add('RESHAPE', [swapped, m.ints(MAP)], MAP);
  },
  'a shape from SHAPE, STRIDED_SLICE and PACK': (m) => {
    const shape = m.add('SHAPE', [X], [4], { 0: INT32_CODE }, INT32);
    const batch = m.add('STRIDED_SLICE', [shape, m.ints([0]), m.ints([1]), m.ints([1])], [], { 4: 1 }, INT32);
    m.add('RESHAPE', [X, m.add('PACK', [batch, m.ints([-1], [])], [2], { 0: 2 }, INT32)], [1, 48]);
  },
  'add a constant for each channel, with ReLU': (m) =>
    m.add('ADD', [X, m.constant([4])], MAP, { 0: 1 }, RESCALED),
  'subtract from a constant map': (m) => m.add('SUB', [m.constant([3, 1, 4]), X], MAP, {}, RESCALED),
  'maximum of two tensors': (m) =>
    m.add('MAXIMUM', [X, m.add('TRANSPOSE', [X, m.ints([0, 1, 3, 2])], MAP)], MAP),
  PReLU: (m) => m.add('PRELU', [X, m.constant([1, 1, 4])], MAP, {}, RESCALED),
  'hard swish': (m) => m.add('HARD_SWISH', [X], MAP, {}, RESCALED),
  'leaky ReLU': (m) => m.add('LEAKY_RELU', [X], MAP, { 0: { float: 0.2 } }, RESCALED),
  GELU: (m) => m.add('GELU', [X], MAP, {}, RESCALED),
  split: (m) =>
    m.addParts(
      'SPLIT',
      [m.ints([3], []), X],
      [
        [1, 3, 4, 2],
        [1, 3, 4, 2],
      ],
      { 0: 2 },
    ),
  'split by sizes': (m) =>
    m.addParts(
      'SPLIT_V',
      [X, m.ints([1, -1]), m.ints([2], [])],
      [
        [1, 3, 1, 4],
        [1, 3, 3, 4],
      ],
      { 0: 2 },
    ),
  unpack: (m) =>
    m.addParts(
      'UNPACK',
      [X],
      [
        [1, 4, 4],
        [1, 4, 4],
        [1, 4, 4],
      ],
      { 0: 3, 1: 1 },
    ),
  slice: (m) => m.add('SLICE', [X, m.ints([0, 1, 0, 1]), m.ints([1, -1, 3, 2])], [1, 2, 3, 2]),
  'strided slice with masks': (m) =>
    m.add(
      'STRIDED_SLICE',
      [X, m.ints([0, -1, 0, 1]), m.ints([0, 0, 0, 0]), m.ints([1, 1, -2, 1])],
      [1, 2, 3],
      { 0: 0b0101, 1: 0b1101, 4: 0b0010 },
    ),
  'strided slice with an ellipsis and a new axis': (m) =>
    m.add('STRIDED_SLICE', [X, m.ints([0, 0, 1]), m.ints([0, 0, 3]), m.ints([1, 1, 1])], [1, 3, 4, 1, 2], {
      2: 0b001,
      3: 0b010,
    }),
  gather: (m) => m.add('GATHER', [X, m.ints([3, 0, 0])], [1, 3, 3, 4], { 0: 2 }),
  'concatenate rows': (m) => m.add('CONCATENATION', [X, X], [1, 6, 4, 4], { 0: 1 }),
  'pad channels too': pad('PAD'),
  'mirror, reflect': pad('MIRROR_PAD', { 0: 0 }),
  'mirror, symmetric': pad('MIRROR_PAD', { 0: 1 }),
  'nearest, doubled': resize('RESIZE_NEAREST_NEIGHBOR', [6, 8], { 1: 1 }),
  'nearest, aligned corners': resize('RESIZE_NEAREST_NEIGHBOR', [5, 3], { 0: 1 }),
  'nearest, half pixel': resize('RESIZE_NEAREST_NEIGHBOR', [2, 7], { 1: 1 }),
  bilinear: resize('RESIZE_BILINEAR', [6, 3], {}),
  'bilinear, aligned corners': resize('RESIZE_BILINEAR', [5, 7], { 2: 1 }),
  'bilinear, half pixel': resize('RESIZE_BILINEAR', [6, 5], { 3: 1 }),
  'depth to space and back': (m) => {
    const spread = m.add('DEPTH_TO_SPACE', [X], [1, 6, 8, 1], { 0: 2 });
    const moved = m.add('TRANSPOSE', [spread, m.ints([0, 2, 1, 3])], [1, 8, 6, 1]);
    m.add('SPACE_TO_DEPTH', [moved], [1, 4, 3, 4], { 0: 2 });
  },
  'mean over channels': (m) => m.add('MEAN', [X, m.ints([-1])], [1, 3, 4], {}, RESCALED),
  'global maximum': (m) => m.add('REDUCE_MAX', [X, m.ints([1, 2])], [1, 4]),
  'minimum over rows': (m) => m.add('REDUCE_MIN', [X, m.ints([1])], [1, 1, 4, 4], { 0: 1 }),
  argmax: (m) => m.add('ARG_MAX', [X, m.ints([3], [])], [1, 3, 4], { 0: INT32_CODE }, INT32),
  'log softmax': (m) => m.add('LOG_SOFTMAX', [X], MAP, {}, { scale: 1 / 16, zeroPoint: 127 }),
  'L2 normalisation': (m) => m.add('L2_NORMALIZATION', [X], MAP, {}, { scale: 1 / 128, zeroPoint: 0 }),
  'batch matmul': (m) => m.add('BATCH_MATMUL', [X, m.weights([2, 4])], [1, 3, 4, 2], { 1: 1 }, RESCALED),
};

const IN_FLOAT: Record<string, Build> = {
  'float16 weights': (m) => {
    // 1, -2, 0.5, the smallest denormal, 0.333, -0, 3 and -0.1
    const data = Uint16Array.of(0x3c00, 0xc000, 0x3800, 0x0001, 0x3555, 0x8000, 0x4200, 0xae66);
    m.pointwiseConv(
      m.add('DEQUANTIZE', [m.tensor({ shape: [2, 1, 1, 4], type: 'float16', data })], [2, 1, 1, 4]),
    );
  },
  'dynamic-range weights': (m) => {
    const data = Int8Array.of(127, -64, 3, 0, -127, 90, 11, -1);
    m.pointwiseConv(m.tensor({ shape: [2, 1, 1, 4], type: 'int8', scale: 0.01, data }));
  },
  'local response normalisation': (m) =>
    m.add('LOCAL_RESPONSE_NORMALIZATION', [X], MAP, {
      0: 1,
      1: { float: 2 },
      2: { float: 0.3 },
      3: { float: 0.75 },
    }),
  'box arithmetic': (m) => {
    const sizes = m.add('MUL', [m.add('EXP', [X], MAP), m.weights([3, 4, 4])], MAP);
    const spread = m.add('RSQRT', [m.add('SQUARED_DIFFERENCE', [X, m.weights([4], 1)], MAP)], MAP);
    m.add('DIV', [sizes, m.add('POW', [spread, m.weights([1], 1)], MAP)], MAP);
  },
  'sum and product': (m) =>
    m.add('REDUCE_PROD', [m.add('SUM', [X, m.ints([2, 3])], [1, 3]), m.ints([1])], [1]),
  tile: (m) => m.add('TILE', [X, m.ints([1, 2, 1, 1])], [1, 6, 4, 4]),
};

const SAME_SIZE = { 1: 1, 2: 1, 3: 1 };
const transposed = (m: Sketch, result?: Partial<TensorSpec>): number =>
  m.add('QUANTIZE', [m.add('TRANSPOSE', [X, m.ints([0, 1, 3, 2])], MAP)], MAP, {}, result);

const IN_16X8: Record<string, Build> = {
  'convolution with ReLU6': (m) =>
    m.add('CONV_2D', [X, m.weights([3, 3, 3, 4]), m.bias(3)], [1, 3, 4, 3], { 1: 1, 2: 1, 3: 3 }, RESCALED),
  depthwise: (m) =>
    m.add('DEPTHWISE_CONV_2D', [X, m.weights([1, 3, 3, 4]), m.bias(4)], MAP, SAME_SIZE, RESCALED),
  FC: (m) => m.add('FULLY_CONNECTED', [X, m.weights([10, 48]), m.bias(10)], [1, 10], {}, { scale: 0.05 }),
  'sums beyond 32 bits': (m) => {
    const positive = m.add(
      'RELU',
      [m.add('CONCATENATION', Array(100).fill(X), [1, 3, 4, 400], { 0: 3 })],
      [1, 3, 4, 400],
    );
    m.add('FULLY_CONNECTED', [positive, m.weights([10, 4800], 0), m.bias(10)], [1, 10], {}, { scale: 8 });
  },
  'biases beyond 32 bits': (m) =>
    m.add(
      'DEPTHWISE_CONV_2D',
      [X, m.weights([1, 3, 3, 4]), m.wideBias([2 ** 33, -(2 ** 31) - 9, 1000, 2 ** 40])],
      MAP,
      SAME_SIZE,
      { scale: 32 },
    ),
  'maximum pooling': (m) => m.add('MAX_POOL_2D', [X], MAP, { ...SAME_SIZE, 3: 2, 4: 2 }),
  'average pooling': (m) => m.add('AVERAGE_POOL_2D', [X], MAP, { ...SAME_SIZE, 3: 3, 4: 3 }),
  'mean of a map': (m) => m.add('MEAN', [X, m.ints([1, 2])], [1, 4], {}, { scale: 0.005 }),
  'add, with ReLU': (m) => m.add('ADD', [X, transposed(m, RESCALED)], MAP, { 0: 1 }, { scale: 0.013 }),
  subtract: (m) => m.add('SUB', [X, transposed(m, RESCALED)], MAP, {}, RESCALED),
  multiply: (m) => m.add('MUL', [X, transposed(m, RESCALED)], MAP, {}, RESCALED),
  'multiply by a constant for each channel': (m) => m.add('MUL', [X, m.constant([4])], MAP),
  'add one number, with ReLU': (m) => m.add('ADD', [X, m.constant([1])], MAP, { 0: 1 }, RESCALED),
  ReLU6: (m) => m.add('RELU6', [X], MAP, {}, RESCALED),
  sigmoid: (m) => m.add('LOGISTIC', [X], MAP, {}, PROBABILITY),
  tanh: (m) => m.add('TANH', [X], MAP, {}, PROBABILITY),
  softmax: (m) => m.add('SOFTMAX', [X], MAP, { 0: { float: 1 } }, PROBABILITY),
  'pad a map': (m) => m.add('PAD', [X, m.ints([0, 0, 1, 0, 0, 1, 0, 0], [4, 2])], [1, 4, 5, 4]),
  'to int8': (m) => m.add('QUANTIZE', [X], MAP, {}, { type: 'int8', ...RESCALED }),
  'through float': (m) =>
    m.add(
      'QUANTIZE',
      [m.add('NEG', [m.add('DEQUANTIZE', [X], MAP, {}, { type: 'float32' })], MAP, {}, { type: 'float32' })],
      MAP,
    ),
};

/** TensorFlow Lite 2.9 has no int16 kernel for these. */
const NOT_IN_16X8: string[] = [
  'PReLU',
  'hard swish',
  'GELU',
  'mirror, reflect',
  'mirror, symmetric',
  'depth to space and back',
  'argmax',
  'log softmax',
  'L2 normalisation',
  'batch matmul',
];

export interface TfliteCase {
  name: string;
  file: ModelFile;
  /** In the model's own element type. */
  input: Float32Array | Int8Array | Int16Array;
}

function tfliteCase(name: string, build: Build, type: Sketch['type']): TfliteCase {
  const sketch = new Sketch(type);
  build(sketch);
  const stored = new Random(9).int8Array(elementCount(INPUT.shape));
  const input = {
    float32: Float32Array.from(stored, (value) => (value + 0.3) * INPUT.scale),
    int8: stored,
    int16: Int16Array.from(stored, (value) => value * 251),
  }[type];
  return { name: `${name} (${type})`, file: tfliteFile(sketch.tensors, sketch.operators), input };
}

export const TFLITE_CASES: TfliteCase[] = [
  ...Object.entries({ ...IN_BOTH_TYPES, ...IN_FLOAT }).map(([name, build]) =>
    tfliteCase(name, build, 'float32'),
  ),
  ...Object.entries(IN_BOTH_TYPES).map(([name, build]) => tfliteCase(name, build, 'int8')),
  ...Object.entries({ ...IN_BOTH_TYPES, ...IN_16X8 })
    .filter(([name]) => !NOT_IN_16X8.includes(name))
    .map(([name, build]) => tfliteCase(name, build, 'int16')),
];
