/** The float operators that work along one axis. Sums are in double precision, in order. */
import type { Reduction, Taps } from '../../graph.js';
import type { AxisShape } from '../../shape.js';
import { exp } from './series.js';

export function reduce<T extends Float32Array | Float64Array>(
  input: ArrayLike<number>,
  { size, inner }: AxisShape,
  reduction: Reduction,
  output: T,
): T {
  const seeksLargest = reduction === 'maximum' || reduction === 'argMaximum';
  const givesPosition = reduction === 'argMaximum' || reduction === 'argMinimum';
  for (let index = 0; index < output.length; index++) {
    const start = Math.floor(index / inner) * size * inner + (index % inner);
    let result = input[start];
    let bestPosition = 0;
    for (let position = 1; position < size; position++) {
      const value = input[start + position * inner];
      if (reduction === 'sum') result += value;
      else if (reduction === 'product') result *= value;
      else if (seeksLargest ? value > result : value < result) {
        result = value;
        bestPosition = position;
      }
    }
    output[index] = givesPosition ? bestPosition : result;
  }
  return output;
}

export function blend(
  input: Float32Array,
  { outer, size, inner }: AxisShape,
  { sources, factors }: Taps,
  output: Float32Array,
): Float32Array {
  const taps = (sources.length * outer * inner) / output.length;
  let written = 0;
  for (let slab = 0; slab < outer; slab++) {
    for (let firstTap = 0; firstTap < sources.length; firstTap += taps) {
      for (let offset = 0; offset < inner; offset++) {
        let sum = 0;
        for (let tap = firstTap; tap < firstTap + taps; tap++) {
          sum += factors[tap] * input[(slab * size + sources[tap]) * inner + offset];
        }
        output[written++] = sum;
      }
    }
  }
  return output;
}

export function softmax(input: Float32Array, classes: number, beta: number): Float32Array {
  const output = new Float32Array(input.length);
  for (let start = 0; start < input.length; start += classes) {
    const logits = input.subarray(start, start + classes);
    const largest = logits.reduce((best, logit) => (logit > best ? logit : best));
    const powers = logits.map((logit) => exp((logit - largest) * Math.fround(beta)));
    const sum = powers.reduce((total, share) => total + share, 0);
    powers.forEach((share, index) => (output[start + index] = share / sum));
  }
  return output;
}
