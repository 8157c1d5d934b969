/** The patterns of files that are quantised already: QDQ pairs, and the operators on integers. */
import type { NodeSpec, OnnxSpec } from './onnx-file.js';
import { list, MAP, noise, random, scalar, type Pattern } from './onnx-patterns.js';

const byte = (
  values: Int8Array | Uint8Array | Int32Array,
  ...shape: number[]
): { shape: number[]; values: typeof values } => ({ shape, values });

const QUANTISED: Partial<OnnxSpec> = {
  floats: {
    s: scalar(1 / 250),
    fine: scalar(1 / 700),
    wide: scalar(1 / 90),
    probability: scalar(1 / 256),
    ws: list(0.004, 0.002, 0.003),
    w1: scalar(0.003),
    b: noise(3),
  },
  quantised: {
    z: byte(Uint8Array.of(120)),
    zero: byte(Uint8Array.of(0)),
    wz: byte(new Int8Array(3), 3),
    uz: byte(Uint8Array.of(100)),
    z1: byte(Int8Array.of(0)),
    w: byte(random.int8Array(54), 3, 6, 3, 1),
    uw: byte(new Uint8Array(random.int8Array(18).buffer), 3, 6, 1, 1),
    square: byte(random.int8Array(36), 6, 6, 1, 1),
    matrix: byte(random.int8Array(360), 3, 120),
    bias: byte(Int32Array.of(9000, -20000, 7), 3),
  },
};

/** From the integers `q` to the integers `r`, whose scale and zero point are `result`. */
function onIntegers(becomes: string, nodes: NodeSpec[], result: string): Pattern {
  return {
    input: MAP,
    ...QUANTISED,
    nodes: ['q = QuantizeLinear(x, s, z)', ...nodes, `y = DequantizeLinear(r, ${result})`],
    becomes,
  };
}

/** From the real values `a` to the real values `e`. */
function qdq(becomes: string, nodes: NodeSpec[], result: string): Pattern {
  return onIntegers(
    becomes,
    ['a = DequantizeLinear(q, s, z)', ...nodes, `r = QuantizeLinear(e, ${result})`],
    result,
  );
}

const CONV: NodeSpec[] = [['k = DequantizeLinear(w, ws, wz)', { axis: 0 }], 'c = Conv(a, k, b)'];
const OTHER_MAP: NodeSpec[] = [
  'k = DequantizeLinear(square, fine, z1)',
  'c = Conv(a, k)',
  'p = QuantizeLinear(c, wide, zero)',
  'o = DequantizeLinear(p, wide, zero)',
];
const microsoft = (becomes: string, call: string, result: string, attributes = {}): Pattern =>
  onIntegers(becomes, [[`r = com.microsoft.${call}`, attributes]], result);

export const QUANTISED_PATTERNS: Record<string, Pattern> = {
  'QDQ convolution and ReLU': qdq('conv', [...CONV, 'e = Relu(c)'], 'fine, zero'),
  'QDQ with rounding only after a leaky ReLU': qdq(
    'conv conv add',
    [...CONV, ['e = LeakyRelu(c)', { alpha: { float: 0.1 } }]],
    'fine, z',
  ),
  'QDQ with rounding only after a flatten': qdq('conv', [...CONV, 'e = Flatten(c)'], 'wide, z'),
  'QDQ average with a finer scale': qdq(
    'conv',
    [['e = AveragePool(a)', { kernel_shape: [3, 2] }]],
    'fine, z',
  ),
  'QDQ average with a finer scale and uncounted padding': qdq(
    'DEQUANTISE BLEND BLEND QUANTISE',
    [['e = AveragePool(a)', { kernel_shape: [3, 3], pads: [1, 1, 1, 1] }]],
    'fine, z',
  ),
  'QDQ around float arithmetic': qdq(
    'DEQUANTISE REDUCE FORMULA QUANTISE',
    [['e = ReduceL2(a)', { axes: [2] }]],
    'wide, zero',
  ),
  'QDQ between two float layers': qdq(
    'DEQUANTISE REDUCE FORMULA REDUCE QUANTISE',
    [
      ['n = ReduceL2(a)', { axes: [2] }],
      'p = QuantizeLinear(n, wide, zero)',
      'd = DequantizeLinear(p, wide, zero)',
      ['e = ReduceMin(d)', { axes: [3] }],
    ],
    'wide, zero',
  ),
  'QDQ difference': qdq('conv table add', [...OTHER_MAP, 'e = Sub(a, o)'], 'wide, zero'),
  'QDQ product and ReLU': qdq('conv product', [...OTHER_MAP, 'm = Mul(a, o)', 'e = Relu(m)'], 'wide, zero'),
  'QDQ softmax with a fine scale': qdq(
    'DEQUANTISE SOFTMAX QUANTISE',
    [['e = Softmax(a)', { axis: 1 }]],
    'fine, zero',
  ),
  'QLinearConv with weights that have a zero point': onIntegers(
    'conv',
    ['r = QLinearConv(q, s, z, uw, w1, uz, wide, z, bias)'],
    'wide, z',
  ),
  'integers read under another scale': onIntegers(
    'maxPool table',
    [['r = MaxPool(q)', { kernel_shape: [2, 2] }]],
    'wide, uz',
  ),
  QGemm: onIntegers(
    'fc',
    ['f = Flatten(q)', ['r = com.microsoft.QGemm(f, s, z, matrix, ws, wz, bias, wide, z)', { transB: 1 }]],
    'wide, z',
  ),
  QLinearAdd: onIntegers(
    'conv add',
    [
      'c = QLinearConv(q, s, z, square, w1, z1, wide, z)',
      'r = com.microsoft.QLinearAdd(q, s, z, c, wide, z, wide, uz)',
    ],
    'wide, uz',
  ),
  QLinearMul: microsoft('table', 'QLinearMul(q, s, z, q, s, z, fine, zero)', 'fine, zero'),
  QLinearConcat: microsoft('table table concat', 'QLinearConcat(wide, z, q, s, z, q, wide, z)', 'wide, z', {
    axis: 1,
  }),
  QLinearSigmoid: microsoft('table', 'QLinearSigmoid(q, s, z, probability, zero)', 'probability, zero'),
  QLinearLeakyRelu: microsoft('table', 'QLinearLeakyRelu(q, s, z, fine, z)', 'fine, z', {
    alpha: { float: 0.3 },
  }),
  QLinearGlobalAveragePool: microsoft('mean', 'QLinearGlobalAveragePool(q, s, z, fine, z)', 'fine, z'),
  QLinearAveragePool: microsoft('averagePool', 'QLinearAveragePool(q, s, z, s, z)', 's, z', {
    kernel_shape: [2, 2],
  }),
  QLinearSoftmax: microsoft('SOFTMAX', 'QLinearSoftmax(q, s, z, probability, zero)', 'probability, zero', {
    axis: 1,
    opset: 13,
  }),
};
