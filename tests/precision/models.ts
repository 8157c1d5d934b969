/** Small float models, each with a trait that plain int8 cannot follow. */
import { lstmWeights, FEATURES, UNITS } from '../import/lstm-file.js';
import { generate, normal, readings } from '../warnings/data.js';

let seed = 0;
const constant = (shape, value = normal) => ({ shape, values: [...generate(shape, value, ++seed)] });
const listed = (values) => ({ shape: [values.length], values });
const dense = (output, input, weights) => [`${output} = Gemm(${input}, ${weights})`, { transB: 1 }];
const conv = (line) => [line, { pads: [1, 1, 1, 1] }];
const [MEANS, SPREADS] = [
  [101_300, 20, 0.02],
  [500, 5, 0.005],
];

/** `data` has a generator for each input. */
export const MODELS = {
  'readings that the model normalises': {
    input: [1, 3],
    floats: { mean: listed(MEANS), std: listed(SPREADS), w: constant([16, 3]), v: constant([2, 16]) },
    nodes: ['c = Sub(x, mean)', 'n = Div(c, std)', dense('h', 'n', 'w'), 'r = Relu(h)', dense('y', 'r', 'v')],
    data: [readings],
  },
  'readings whose normalisation is in the weights': {
    input: [1, 3],
    floats: { w: constant([4, 3], (random, column) => normal(random) / SPREADS[column]) },
    nodes: [dense('y', 'x', 'w')],
    data: [readings],
  },
  'a square and a logarithm': {
    input: [1, 16],
    floats: { w: constant([8, 16]), v: constant([3, 8]), tiny: listed([0.05]) },
    nodes: [dense('s', 'x', 'w'), 'p = Mul(s, s)', 'q = Add(p, tiny)', 'l = Log(q)', dense('y', 'l', 'v')],
    data: [(random, _, sample) => normal(random) * 10 ** ((sample % 4) / 2)],
  },
  'outputs of unlike size': {
    input: [1, 6],
    floats: { w: constant([3, 6], (random, _, row) => normal(random) * 1000 ** -row) },
    nodes: [dense('y', 'x', 'w')],
    data: [normal],
  },
  'channels of unlike size behind SiLU': {
    input: [1, 2, 6, 6],
    floats: {
      w: constant([4, 2, 3, 3], (random, _, filter) => normal(random) * (filter < 2 ? 300 : 0.1)),
      v: constant([4, 1, 3, 3], (random, _, filter) => normal(random) * (filter < 2 ? 0.001 : 3)),
    },
    nodes: [conv('s = Conv(x, w)'), 'g = Sigmoid(s)', 'a = Mul(s, g)', ['y = Conv(a, v)', { group: 4 }]],
    data: [normal],
  },
  'an LSTM that is handed a large cell': {
    input: [1, 1, FEATURES],
    moreInputs: { h: [1, 1, UNITS], c: [1, 1, UNITS] },
    floats: lstmWeights(),
    nodes: [['_, y = LSTM(x, w, r, b, _, h, c)', { hidden_size: UNITS }]],
    data: [
      normal,
      (random) => 2 * random.fraction() - 1,
      (random, unit) => normal(random) * (unit === 0 ? 300 : 1),
    ],
  },
};

/** These need better scales, and no more bits. */
export const INT8_MODELS = {
  'joined branches of unlike size': {
    input: [1, 2, 6, 6],
    floats: {
      a: constant([2, 2, 3, 3]),
      b: constant([2, 2, 3, 3], (random) => normal(random) / 500),
      v: constant([3, 4, 3, 3], (random, at) => normal(random) * (at < 18 ? 1 : 500)),
    },
    nodes: [
      conv('p = Conv(x, a)'),
      conv('q = Conv(x, b)'),
      ['j = Concat(p, q)', { axis: 1 }],
      'r = Relu(j)',
      ['m = MaxPool(r)', { kernel_shape: [2, 2] }],
      'y = Conv(m, v)',
    ],
    data: [normal],
  },
  'logits far beyond where their sigmoid is flat': {
    input: [1, 6],
    floats: {
      w: constant([2, 6], (random, _, row) => normal(random) * (row === 0 ? 1 : 0.01)),
      b: listed([0, -900]),
    },
    nodes: [['s = Gemm(x, w, b)', { transB: 1 }], 'y = Sigmoid(s)'],
    data: [normal],
  },
};

export const PLAIN = {
  input: [1, 2, 6, 6],
  floats: { w: constant([4, 2, 3, 3]), v: constant([3, 36]) },
  nodes: [
    conv('s = Conv(x, w)'),
    'r = Relu(s)',
    ['m = MaxPool(r)', { kernel_shape: [2, 2], strides: [2, 2] }],
    'f = Flatten(m)',
    dense('y', 'f', 'v'),
  ],
  data: [normal],
};
