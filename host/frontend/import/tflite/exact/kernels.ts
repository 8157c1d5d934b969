/**
 * The integer arithmetic of TFLite's pointwise kernels. Values are counted in steps from their zero point. Where
 * TFLite prepares a factor in float32, so does this, since its last bit can decide a result.
 */
import type { Quantisation, Rescale } from '../../../../graph/graph.js';
import { clampTo, roundHalfAway, WIDE_RANGE } from '../../../../graph/quantisation.js';
import { divideTiesAway, rescaleTiesAway } from '../../../../graph/reference/rounding.js';
import { ADD_LEFT_SHIFT, MIN_SHIFT, toRescale } from '../../../../graph/rescale.js';
import { refuseUnless } from '../../refusal.js';

/** From the steps of one or two operands to those of the result, before any clamp. */
export type StepFunction = (first: number, second: number) => number;

/** Prepares an operator for the scales of its tensors. */
export type Kernel = (inputs: Quantisation[], output: Quantisation) => StepFunction;

const { fround } = Math;

const SQUARED_DIFFERENCE_LEFT_SHIFT = 7;
const HARD_SWISH_LEFT_SHIFT = 7;

/** The Q15 value of 1. */
const ONE = 2 ** 15;

/** `toRescale`, with a refusal that names the node. */
export function fileRescale(factor: number): Rescale {
  refuseUnless(factor >= 0 && factor < 2 ** -MIN_SHIFT, `its scales give a factor of ${factor}`);
  return toRescale(factor);
}

/** Multiplies by a real factor as TFLite's kernels do outside of a matrix product. */
export function scaleBy(factor: number): (value: number) => number {
  const { multiplier, shift } = fileRescale(Math.abs(factor));
  const sign = factor < 0 ? -1 : 1;
  return (value) => rescaleTiesAway(sign * value, multiplier, shift);
}

/** The factor from a product of two operands to the result. */
export function productFactor(first: number, second: number, output: Quantisation): number {
  return fround(fround(first * second) / output.scale);
}

export const quantiseKernel: Kernel = ([input], output) => scaleBy(input.scale / output.scale);

/** The limits of a ReLU come after it. */
export const reluKernel: Kernel = ([input], output) => scaleBy(fround(input.scale / output.scale));

export const absKernel: Kernel = (inputs, output) => {
  const rescale = reluKernel(inputs, output);
  return (value) => rescale(Math.abs(value), 0);
};

export function leakyKernel(slope: number): Kernel {
  return (inputs, output) => {
    const positive = reluKernel(inputs, output);
    const negative = scaleBy(productFactor(inputs[0].scale, slope, output));
    return (value) => (value >= 0 ? positive(value, 0) : negative(value));
  };
}

export const multiplyKernel: Kernel = ([first, second], output) => {
  const rescale = scaleBy(productFactor(first.scale, second.scale, output));
  return (a, b) => rescale(a * b);
};

export const preluKernel: Kernel = (inputs, output) => {
  const [positive, negative] = [reluKernel(inputs, output), multiplyKernel(inputs, output)];
  return (value, slope) => (value >= 0 ? positive : negative)(value, slope);
};

/** Both operands are shifted left and brought to twice the larger scale, which is returned with them. */
function aligned(inputs: Quantisation[], leftShift: number): [StepFunction, StepFunction, number] {
  const common = 2 * Math.max(...inputs.map(({ scale }) => scale));
  const [first, second] = inputs.map(({ scale }) => scaleBy(scale / common));
  return [(a) => first(a << leftShift), (_, b) => second(b << leftShift), common / 2 ** leftShift];
}

function sumKernel(sign: 1 | -1): Kernel {
  return (inputs, output) => {
    const [first, second, scale] = aligned(inputs, ADD_LEFT_SHIFT);
    const rescale = scaleBy(scale / output.scale);
    return (a, b) => rescale(first(a, b) + sign * second(a, b));
  };
}

export const addKernel = sumKernel(1);
export const subtractKernel = sumKernel(-1);

export const squaredDifferenceKernel: Kernel = (inputs, output) => {
  const [first, second, scale] = aligned(inputs, SQUARED_DIFFERENCE_LEFT_SHIFT);
  const rescale = scaleBy(scale ** 2 / output.scale);
  return (a, b) => rescale((first(a, b) - second(a, b)) ** 2);
};

/** A factor as a Q15 multiplier and a power of two. */
function toQ15(factor: number): { multiplier: number; exponent: number } {
  const { multiplier, shift } = fileRescale(factor);
  return { multiplier: Math.min(Math.round(multiplier / 2 ** 16), WIDE_RANGE.max), exponent: -shift };
}

/** All in 16 bits: the input on the output's scale, times a ramp that rises from 0 to 1 between -3 and 3. */
export const hardSwishKernel: Kernel = ([input], output) => {
  const fineScale = input.scale / 2 ** HARD_SWISH_LEFT_SHIFT;
  const toOutput = toQ15(fround(fineScale / output.scale));
  const toRamp = toQ15(fround(fineScale / (3 / ONE)));
  const saturated = (value: number): number => clampTo(value, WIDE_RANGE);
  const rampOf = (fine: number): number => {
    const { multiplier, exponent } = toRamp;
    if (exponent <= 0) return divideTiesAway(Math.round((fine * multiplier) / ONE), 2 ** -exponent);
    // The last doubling comes after the multiplier, so that only it can saturate a value that matters.
    return saturated(2 * Math.round((saturated(fine * 2 ** (exponent - 1)) * multiplier) / ONE));
  };
  return (value) => {
    const fine = value << HARD_SWISH_LEFT_SHIFT;
    const share = (rampOf(fine) + ONE) >> 1;
    const product = Math.trunc((share * Math.round((fine * toOutput.multiplier) / ONE)) / ONE);
    return roundHalfAway(product * 2 ** toOutput.exponent);
  };
};
