import { checkShape, demand } from '../demands.js';
import type { NodeBase } from '../graph.js';
import { sameQuantisation, SOFTMAX_OUTPUT } from '../quantisation.js';
import { exp } from '../reference/float/series.js';
import { isFloat, mapShape } from '../shape.js';
import { FLOAT, INT8, type Operator } from './operator.js';
import { ignoresScales, worksAlongLastAxis } from './traits.js';

/** Over the last axis, in int8 or in float. An int8 output has scale 1/256 and zero point -128. */
export interface SoftmaxNode extends NodeBase {
  op: 'softmax';
  beta: number;
  /** In int8, the exponentials, their sum and the shares are float32, as in TFLite. Otherwise they are integers. */
  sumsInFloat?: boolean;
}

export const SOFTMAX: Operator<SoftmaxNode> = {
  inputCount: 1,
  types: { inputs: [...INT8, ...FLOAT], output: 'same' },
  quantisation: 'fixedOutput',
  hasNoiseModel: false,

  check({ beta }, { inputs: [input], output }) {
    demand(beta > 0 && Number.isFinite(beta), `its beta is ${beta}`);
    demand(
      isFloat(output) || sameQuantisation(output, SOFTMAX_OUTPUT),
      'its output needs scale 1/256 and zero point -128',
    );
    checkShape(output, input.shape);
  },

  run({ beta, sumsInFloat }, [input], output, { inputs: [{ shape, scale }] }) {
    const { channels } = mapShape(shape);
    const table =
      input instanceof Float32Array
        ? undefined
        : (sumsInFloat ? floatExponentials : softmaxTable)(scale, beta);
    for (let start = 0; start < input.length; start += channels) {
      const logits = input.subarray(start, start + channels);
      output.set(
        table ? int8Softmax(logits as Int8Array, table) : floatSoftmax(logits as Float32Array, beta),
        start,
      );
    }
  },

  whyNotInSteps: worksAlongLastAxis,
  withScales: ignoresScales,
};

/**
 * exp(-distance * inputScale * beta) in Q30, for each distance of a stored value below the largest.
 * The table travels in the package, so softmax is integer arithmetic and the same on every target.
 */
export function softmaxTable(inputScale: number, beta: number): Uint32Array {
  const table = new Uint32Array(256);
  for (let distance = 0; distance < table.length; distance++) {
    table[distance] = Math.round(Math.exp(-distance * inputScale * beta) * 2 ** 30);
  }
  return table;
}

/** The same in float32, for a node that `sumsInFloat`. */
export function floatExponentials(inputScale: number, beta: number): Float32Array {
  const scale = Math.fround(inputScale * beta);
  return Float32Array.from({ length: 256 }, (_, distance) => Math.exp(Math.fround(-distance * scale)));
}

function int8Softmax(logits: Int8Array, table: Uint32Array | Float32Array): Int8Array {
  const largest = logits.reduce((a, b) => Math.max(a, b));
  if (table instanceof Float32Array) {
    const sum = logits.reduce((total, logit) => Math.fround(total + table[largest - logit]), 0);
    const factor = Math.fround(256 / sum);
    return logits.map((logit) =>
      Math.min(127, Math.round(Math.fround(table[largest - logit] * factor)) - 128),
    );
  }
  const sum = logits.reduce((total, logit) => total + table[largest - logit], 0);
  return logits.map((logit) => Math.min(127, floorDivide(table[largest - logit] * 512 + sum, 2 * sum) - 128));
}

/** The sum is in double precision, in order. */
function floatSoftmax(logits: Float32Array, beta: number): Float32Array {
  const largest = logits.reduce((best, logit) => (logit > best ? logit : best));
  const powers = logits.map((logit) => exp((logit - largest) * Math.fround(beta)));
  const sum = powers.reduce((total, share) => total + share, 0);
  return powers.map((share) => share / sum);
}

/** Exact where a rounded quotient could land on the next integer. */
function floorDivide(dividend: number, divisor: number): number {
  return (dividend - (dividend % divisor)) / divisor;
}
