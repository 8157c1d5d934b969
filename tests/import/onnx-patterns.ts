/** The patterns that exporters write for float models, as small ONNX models with seeded weights. */
import { Random } from '../../host/base/random.js';
import { elementCount } from '../../host/graph/shape.js';
import type { NodeSpec, OnnxSpec } from './onnx-file.js';

export interface Pattern extends OnnxSpec {
  /** The graph's operators, reshapes aside. Those on the CPU are in capitals. */
  becomes: string;
}

export const random = new Random(11);

export function noise(...shape: number[]): { shape: number[]; values: number[] } {
  return { shape, values: Array.from({ length: elementCount(shape) }, () => random.fraction() - 0.5) };
}

export const scalar = (value: number): { shape: number[]; values: number[] } => ({
  shape: [],
  values: [value],
});
export const list = (...values: number[]): { shape: number[]; values: number[] } => ({
  shape: [values.length],
  values,
});

export const MAP = [1, 6, 5, 4];
const MIX = noise(6, 6, 1, 1);

/** Between two convolutions, from `a` to `z`, so that the pattern is neither at an input nor in a tail. */
function inBody(becomes: string, nodes: NodeSpec[], rest: Partial<OnnxSpec> = {}, channels = 6): Pattern {
  return {
    input: MAP,
    ...rest,
    floats: { mix: MIX, last: noise(2, channels, 1, 1), ...rest.floats },
    nodes: ['a = Conv(x, mix)', ...nodes, 'y = Conv(z, last)'],
    becomes: ['conv', becomes, 'conv'].filter(Boolean).join(' '),
  };
}

/** After one convolution, from `a` to `y`. */
function inTail(becomes: string, nodes: NodeSpec[], rest: Partial<OnnxSpec> = {}): Pattern {
  return {
    input: MAP,
    ...rest,
    floats: { mix: MIX, ...rest.floats },
    nodes: ['a = Conv(x, mix)', ...nodes],
    becomes: `conv ${becomes}`,
  };
}

const SHUFFLE: NodeSpec[] = [
  'g = Reshape(a, groups)',
  ['t = Transpose(g)', { perm: [0, 2, 1, 3, 4] }],
  's = Reshape(t, whole)',
];
const SHUFFLE_SHAPES = { groups: [1, 2, 3, 5, 4], whole: MAP };
const NORM = { gamma: noise(4), beta: noise(4), mean: noise(4), variance: list(1, 2, 0.5, 3) };

const SLOPES = { floats: { slopes: noise(6, 1, 1), half: scalar(0.5) } };

/** Four slices of slices, with a step of 2, joined along the channels. */
function focus(input: string, output: string): NodeSpec[] {
  const corners = ['even, even', 'odd, even', 'even, odd', 'odd, odd'].map((corner) => corner.split(', '));
  return [
    ...corners.flatMap(([row, column], index) => [
      `r${index} = Slice(${input}, ${row}, end, rows, two)`,
      `c${index} = Slice(r${index}, ${column}, end, columns, two)`,
    ]),
    [`${output} = Concat(c0, c1, c2, c3)`, { axis: 1 }],
  ];
}
const FOCUS = {
  input: [1, 6, 6, 8],
  integers: { even: [0], odd: [1], end: [99], rows: [2], columns: [3], two: [2] },
};

export const FLOAT_PATTERNS: Record<string, Pattern> = {
  SiLU: inBody('table', ['s = Sigmoid(a)', 'z = Mul(a, s)']),
  'hard swish as arithmetic': inBody(
    'table',
    ['p = Add(a, three)', 'c = Clip(p, zero, six)', 'm = Mul(a, c)', 'z = Div(m, six)'],
    {
      floats: { three: scalar(3), zero: scalar(0), six: scalar(6) },
    },
  ),
  'GELU by erf': inBody(
    'table',
    ['d = Div(a, root)', 'e = Erf(d)', 'p = Add(e, one)', 'm = Mul(a, p)', 'z = Mul(m, half)'],
    {
      floats: { root: scalar(Math.SQRT2), one: scalar(1), half: scalar(0.5) },
    },
  ),
  Mish: inBody('table', ['s = Softplus(a)', 't = Tanh(s)', 'z = Mul(a, t)']),
  'squeeze-and-excite': inBody('mean conv table scaleChannels', [
    'p = GlobalAveragePool(a)',
    'e = Conv(p, mix)',
    'g = HardSigmoid(e)',
    'm = Mul(g, a)',
    'z = Relu(m)',
  ]),
  'squeeze-and-excite through an FC': inBody(
    'mean fc table scaleChannels',
    [
      ['p = ReduceMean(a)', { axes: [2, 3], keepdims: 0 }],
      'e = MatMul(p, w)',
      's = Sigmoid(e)',
      'g = Reshape(s, gate)',
      'z = Mul(a, g)',
    ],
    { floats: { w: noise(6, 6) }, integers: { gate: [1, 6, 1, 1] } },
  ),
  'a shuffle and a split are one selection': inBody(
    'selectChannels',
    [...SHUFFLE, ['u, z = Split(s)', { axis: 1 }]],
    { integers: SHUFFLE_SHAPES },
    3,
  ),
  'a shuffle': inBody('selectChannels', [...SHUFFLE, 'z = Identity(s)'], { integers: SHUFFLE_SHAPES }),
  'a slice and a gather of channels': inBody(
    'selectChannels',
    [
      's = Slice(a, from, to, axis, step)',
      ['g = Gather(a, some)', { axis: 1 }],
      ['z = Concat(s, g)', { axis: 1 }],
    ],
    { integers: { from: [-1], to: [0], axis: [1], step: [-2], some: [4] } },
    4,
  ),
  'transposed convolution with batch norm and ReLU': inBody(
    'conv depthToSpace',
    [
      ['t = ConvTranspose(a, w, b)', { strides: [2, 3], pads: [1, 0, 1, 2], output_padding: [1, 0] }],
      'n = BatchNormalization(t, gamma, beta, mean, variance)',
      'z = Relu(n)',
    ],
    { floats: { w: noise(6, 4, 3, 4), b: noise(4), ...NORM } },
    4,
  ),
  'grouped, dilated transposed convolution': inBody(
    'conv selectChannels depthToSpace',
    [['z = ConvTranspose(a, w)', { strides: [2, 2], dilations: [1, 3], group: 2, pads: [3, 1, 0, 0] }]],
    { floats: { w: noise(6, 2, 2, 2) } },
    4,
  ),
  'pixel shuffle': inBody(
    'conv selectChannels depthToSpace',
    ['e = Conv(a, w)', ['z = DepthToSpace(e)', { blocksize: 2, mode: 'CRD' }]],
    { floats: { w: noise(8, 6, 1, 1) } },
    2,
  ),
  'a depth multiplier': inBody(
    'conv',
    [['z = Conv(a, w)', { group: 6, pads: [1, 1, 1, 1] }]],
    { floats: { w: noise(12, 1, 3, 3) } },
    12,
  ),
  'counted padding with ceil mode': inBody(
    'conv averagePool',
    [
      [
        'z = AveragePool(a)',
        { kernel_shape: [3, 3], strides: [2, 2], pads: [1, 1, 1, 1], ceil_mode: 1, count_include_pad: 1 },
      ],
    ],
    { opset: 19 },
  ),
  'nearest upsampling': inBody('upsample', ['z = Resize(a, _, scales)'], {
    floats: { scales: list(1, 1, 2, 3) },
  }),
  'bilinear resize': inBody(
    'resize',
    [['z = Resize(a, _, _, sizes)', { mode: 'linear', coordinate_transformation_mode: 'align_corners' }]],
    { integers: { sizes: [1, 6, 8, 9] } },
  ),
  PReLU: inBody('', ['z = PRelu(a, slopes)'], SLOPES),
  'PReLU behind an add': inBody(
    'conv add prelu',
    ['b = Conv(a, mix)', 's = Add(a, b)', 'z = PRelu(s, slopes)'],
    SLOPES,
  ),
  'PReLU as Relu, Abs, Sub and Mul': inBody(
    '',
    ['r = Relu(a)', 'b = Abs(a)', 'd = Sub(a, b)', 'm = Mul(slopes, d)', 'h = Mul(m, half)', 'z = Add(r, h)'],
    SLOPES,
  ),
  'PReLU as two ReLUs': inBody(
    '',
    ['r = Relu(a)', 'n = Neg(a)', 'q = Relu(n)', 'm = Mul(q, slopes)', 'z = Sub(r, m)'],
    SLOPES,
  ),
  'the difference of two maps': inBody('conv table add', [
    'b = Conv(a, mix)',
    'd = Sub(a, b)',
    'z = Relu(d)',
  ]),
  'the product of two maps': inBody('conv product', ['b = Conv(a, mix)', 'z = Mul(a, b)']),
  'a map times a value for each pixel': inBody(
    'conv table product',
    ['b = Conv(a, one)', 's = Sigmoid(b)', 'z = Mul(s, a)'],
    {
      floats: { one: noise(1, 6, 1, 1) },
    },
  ),
  'a map times its rows and its columns': inBody('averagePool product maxPool product', [
    ['r = AveragePool(a)', { kernel_shape: [1, 4] }],
    'p = Mul(a, r)',
    ['c = MaxPool(a)', { kernel_shape: [5, 1] }],
    'z = Mul(p, c)',
  ]),
  'padding of channels': inBody(
    'rearrange',
    ['z = Pad(a, pads)'],
    { integers: { pads: [0, 1, 0, 0, 0, 12, 0, 0] } },
    19,
  ),
  'space to depth': inBody(
    'rearrange',
    [['z = SpaceToDepth(a)', { blocksize: 2 }]],
    { input: [1, 6, 6, 4] },
    24,
  ),
  "YOLO's focus inside a network": inBody('rearrange', focus('a', 'z'), FOCUS, 24),
  "YOLO's focus on the input": {
    ...FOCUS,
    floats: { w: noise(5, 24, 3, 3) },
    nodes: [...focus('x', 'f'), ['y = Conv(f, w)', { pads: [1, 1, 1, 1] }]],
    becomes: 'conv',
  },
  'a pixel shuffle': inTail(
    'conv rearrange',
    [
      'b = Conv(a, wide)',
      'r = Reshape(b, blocks)',
      ['t = Transpose(r)', { perm: [0, 1, 4, 2, 5, 3] }],
      'y = Reshape(t, large)',
    ],
    { floats: { wide: noise(8, 6, 1, 1) }, integers: { blocks: [1, 2, 2, 2, 5, 4], large: [1, 2, 10, 8] } },
  ),
  'maps joined top to bottom': inTail('table stack', ['r = Relu(a)', ['y = Concat(a, r, a)', { axis: 2 }]]),
  'a split that is joined again': inBody(
    'selectChannels table concat',
    [['u, v = Split(a)', { axis: 1 }], 'r = Relu(v)', ['z = Concat(u, v, r)', { axis: 1 }]],
    {},
    9,
  ),
  'pixels as channels': inBody(
    'transpose',
    ['r = Reshape(a, tokens)', ['t = Transpose(r)', { perm: [0, 2, 1] }], 'z = Reshape(t, mixed)'],
    { integers: { tokens: [1, 6, 20], mixed: [1, 20, 1, 6] } },
    20,
  ),
  LRN: inBody('DEQUANTISE BLEND DEQUANTISE FORMULA QUANTISE', [
    ['z = LRN(a)', { size: 3, alpha: { float: 2 } }],
  ]),
  'spatial attention': inBody('DEQUANTISE REDUCE FORMULA QUANTISE product', [
    ['m = ReduceMax(a)', { axes: [1] }],
    's = Sigmoid(m)',
    'z = Mul(a, s)',
  ]),
  'reflected padding': inBody('rearrange', [['z = Pad(a, pads)', { mode: 'reflect' }]], {
    integers: { pads: [0, 0, 2, 1, 0, 0, 1, 3] },
  }),
  'padding with a value': inBody('rearrange', ['z = Pad(a, pads, two)'], {
    floats: { two: scalar(2) },
    integers: { pads: [0, 0, 1, 0, 0, 0, -1, 1] },
  }),
  'rows and columns swapped': inBody('rearrange', [['z = Transpose(a)', { perm: [0, 1, 3, 2] }]]),
  'maps joined side by side': inBody('table stack', ['r = Relu(a)', ['z = Concat(a, r)', { axis: 3 }]]),
  'a grid of constants joined on': inBody(
    'constant concat',
    [['z = Concat(a, grid)', { axis: 1 }]],
    { floats: { grid: noise(1, 2, 5, 4) } },
    8,
  ),
  'frames as a batch': inBody(
    'selectChannels selectChannels conv conv concat selectChannels',
    ['f = Reshape(a, frames)', 'c = Conv(f, w)', 'z = Reshape(c, whole)'],
    { floats: { w: noise(3, 3, 1, 1) }, integers: { frames: [2, 3, 5, 4], whole: MAP } },
  ),
  'a signal with its features last': {
    input: [1, 7, 4],
    floats: { w: noise(5, 4, 3) },
    nodes: [
      ['t = Transpose(x)', { perm: [0, 2, 1] }],
      ['c = Conv(t, w)', { strides: [2] }],
      'y = GlobalMaxPool(c)',
    ],
    becomes: 'conv maxPool',
  },
  'two inputs': {
    input: MAP,
    moreInputs: { other: [1, 3] },
    floats: { w: noise(3, 6) },
    integers: { gate: [1, 6, 1, 1] },
    nodes: ['e = MatMul(other, w)', 'g = Reshape(e, gate)', 'y = Mul(x, g)'],
    becomes: 'fc scaleChannels',
  },
  'a YOLO head': inTail(
    'DEQUANTISE SELECTCHANNELS SELECTCHANNELS FORMULA FORMULA CONCAT REARRANGE',
    [
      'r = Reshape(a, anchors)',
      ['t = Transpose(r)', { perm: [0, 1, 3, 4, 2] }],
      's = Sigmoid(t)',
      ['xy, wh = Split(s, parts)', { axis: 4 }],
      'o = Add(xy, grid)',
      'c = Mul(o, two)',
      'p = Pow(wh, two)',
      ['j = Concat(c, p)', { axis: 4 }],
      'y = Reshape(j, rows)',
    ],
    {
      floats: { grid: noise(1, 1, 5, 4, 2), two: scalar(2) },
      integers: { anchors: [1, 2, 3, 5, 4], parts: [2, 1], rows: [1, -1, 3] },
    },
  ),
  'softmax along rows': inTail('rearrange DEQUANTISE SOFTMAX REARRANGE', [['y = Softmax(a)', { axis: 2 }]]),
  'log softmax': inTail(
    'DEQUANTISE REDUCE SELECTCHANNELS FORMULA FORMULA REDUCE FORMULA SELECTCHANNELS FORMULA',
    [['y = LogSoftmax(a)', { axis: 1 }]],
  ),
  'an L2-normalised embedding': inTail('DEQUANTISE REARRANGE REDUCE FORMULA transpose DEQUANTISE FORMULA', [
    'f = Flatten(a)',
    ['n = ReduceL2(f)', { axes: [1] }],
    'y = Div(f, n)',
  ]),
};
