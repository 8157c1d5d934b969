import { checkShape, demand } from '../demands.js';
import type { NodeBase, Quantisation } from '../graph.js';
import { clampTo, dequantise, FULL_RANGE, quantise, WIDE_RANGE } from '../quantisation.js';
import { isWide } from '../shape.js';
import { INT16, INTEGERS, type Operator } from './operator.js';
import { worksOnEachValue } from './traits.js';

/**
 * Any pointwise function of an int16 tensor, as straight lines between knots. The knots are spaced as
 * floating-point numbers are, because an activation function bends near zero however wide its input's range is.
 */
export interface CurveNode extends NodeBase {
  op: 'curve';
  /** The result at each of `KNOT_INPUTS`. For an int8 output it has `NARROW_FRACTION_BITS` of fraction. */
  knots: Int16Array;
}

const SEGMENTS_A_SIDE = 128;
const OCTAVE_BITS = 4;
const SEGMENTS_AN_OCTAVE = 2 ** OCTAVE_BITS;
/** The segments nearest to zero are 2^this wide. */
const NARROWEST_BITS = 4;
const NARROW_FRACTION_BITS = 8;

function widthBits(segment: number): number {
  return NARROWEST_BITS + Math.max(0, Math.floor(segment / SEGMENTS_AN_OCTAVE) - 1);
}

const KNOT_SIZES = [0];
for (let segment = 0; segment < SEGMENTS_A_SIDE; segment++)
  KNOT_SIZES.push(KNOT_SIZES[segment] + 2 ** widthBits(segment));

/** The stored inputs at the knots, from -32768 to 32768. */
export const KNOT_INPUTS: readonly number[] = [
  ...KNOT_SIZES.slice(1)
    .map((size) => -size)
    .reverse(),
  ...KNOT_SIZES,
];

export const CURVE: Operator<CurveNode> = {
  inputCount: 1,
  types: { inputs: INT16, output: INTEGERS },
  quantisation: 'free',
  hasNoiseModel: true,

  check({ knots }, { inputs: [input], output }) {
    demand(
      knots.length === KNOT_INPUTS.length,
      `it has ${knots.length} knots and needs ${KNOT_INPUTS.length}`,
    );
    checkShape(output, input.shape);
  },

  run({ knots }, [input], output, ends) {
    if (isWide(ends.output)) {
      for (let index = 0; index < output.length; index++) output[index] = interpolate(knots, input[index]);
      return;
    }
    const half = 1 << (NARROW_FRACTION_BITS - 1);
    for (let index = 0; index < output.length; index++)
      output[index] = Math.min(
        FULL_RANGE.max,
        (interpolate(knots, input[index]) + half) >> NARROW_FRACTION_BITS,
      );
  },

  whyNotInSteps: worksOnEachValue,

  withScales(node, { before, after }) {
    const realOf = (real: number): number =>
      dequantise(
        interpolate(node.knots, quantise(real, before.inputs[0])) / knotsToAStep(before.output),
        before.output,
      );
    return { ...node, knots: curveKnots((reals) => reals.map(realOf), after.inputs[0], after.output) };
  },
};

function knotsToAStep(output: Quantisation): number {
  return output.type === 'int16' ? 1 : 2 ** NARROW_FRACTION_BITS;
}

/** Rounds ties upward. */
function interpolate(knots: Int16Array, stored: number): number {
  const size = stored < 0 ? ~stored : stored;
  // The leading one gives the octave, and the bits after it the segment there.
  const bits = Math.max(NARROWEST_BITS, 31 - Math.clz32(size) - OCTAVE_BITS);
  const fromZero = (bits - NARROWEST_BITS) * SEGMENTS_AN_OCTAVE + (size >> bits);
  const knot = SEGMENTS_A_SIDE + (stored < 0 ? ~fromZero : fromZero);
  const beyond = stored & ((1 << bits) - 1);
  return knots[knot] + (((knots[knot + 1] - knots[knot]) * beyond + (1 << (bits - 1))) >> bits);
}

/** The knots of a real function. Where it is not a number, the result is zero. */
export function curveKnots(
  apply: (reals: Float32Array) => Float32Array,
  input: Quantisation,
  output: Quantisation,
): Int16Array {
  const results = apply(Float32Array.from(KNOT_INPUTS, (stored) => dequantise(stored, input)));
  return Int16Array.from(results, (real) => {
    const steps = (Number.isNaN(real) ? 0 : real / output.scale) + output.zeroPoint;
    return clampTo(Math.round(steps * knotsToAStep(output)), WIDE_RANGE);
  });
}
