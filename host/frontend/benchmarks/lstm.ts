import { GATE_SUM_FRACTION_BITS, GATES, LARGEST_CELL } from '../../../hw-design/interface/gates.js';
import { Random } from '../../base/random.js';
import type { Graph, Port, Tensor } from '../../graph/graph.js';
import { joinWeights } from '../../graph/lstm.js';
import { toRescale } from '../../graph/rescale.js';
import { uniformSample } from './activation-sample.js';
import { randomWeights, seededWeights } from './seeded-weights.js';

const SEED = 1;
const [STEPS, FEATURES, UNITS] = [1000, 1000, 256];

/** Standard deviations of the stored weights and hidden states, which give the recurrent sums one of about 1. */
const WEIGHT_SPREAD = 73;
const HIDDEN_SPREAD = 32;

/**
 * The speech network of "A Neural Network Accelerator Based on FPGA" (a master's thesis, 2023). Its number of steps
 * follows from the operations that the thesis reports.
 */
export function lstm256(name: string): Graph {
  const random = new Random(SEED);
  const input: Tensor = { name: 'features', shape: [1, STEPS, FEATURES], scale: 2 ** -8, zeroPoint: -128 };
  const hidden = { scale: 2 ** -7, zeroPoint: 0 };
  const tensors = [input, { name: 'lstm', shape: [1, STEPS, UNITS], ...hidden }];
  const { weights, bias, multipliers, shifts } = seededWeights(random, {
    outputChannels: GATES * UNITS,
    weightsPerChannel: FEATURES,
    coverage: 1,
    input,
    inputSample: uniformSample(random),
    output: { scale: 2 ** -GATE_SUM_FRACTION_BITS, zeroPoint: 0 },
  }).parameters;
  const recurrentRescale = toRescale(
    2 ** GATE_SUM_FRACTION_BITS / (Math.sqrt(UNITS) * WEIGHT_SPREAD * HIDDEN_SPREAD),
  );
  const port = (tensor: number): Port => {
    const { name, shape } = tensors[tensor];
    return { name, tensor, elementType: 'int8', shape, channelsFirst: false };
  };
  return {
    name,
    tensors,
    inputs: [port(0)],
    outputs: [port(1)],
    nodes: [
      {
        op: 'lstm',
        name: 'lstm',
        inputs: [0],
        output: 1,
        weights: joinWeights(weights, randomWeights(random, GATES * UNITS * UNITS), GATES * UNITS),
        bias,
        multipliers,
        shifts,
        recurrentRescales: Array.from({ length: GATES }, () => recurrentRescale),
        hidden,
        cellShift: 0,
        cellLimit: LARGEST_CELL,
        initialHidden: new Int8Array(UNITS),
        initialCell: new Int16Array(UNITS),
        reverse: false,
        result: 'sequence',
      },
    ],
  };
}
