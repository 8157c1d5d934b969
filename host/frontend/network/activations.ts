/** The pointwise functions of both formats, from the few that a formula has. */
import type { Quantisation } from '../../graph/graph.js';
import { storedRange } from '../../graph/quantisation.js';
import {
  add,
  divide,
  erf,
  exp,
  floor,
  less,
  log,
  maximum,
  minimum,
  multiply,
  round,
  sqrt,
  subtract,
  tanh,
  type Expression,
} from './expression.js';
import type { Range } from './network.js';

export const RELU: Readonly<Range> = { min: 0, max: Infinity };

/** Of the approximation of GELU by tanh. */
const GELU_CUBIC = 0.044715;

export function clip(x: Expression, { min, max }: Range): Expression {
  const raised = min === -Infinity ? x : maximum(x, min);
  return max === Infinity ? raised : minimum(raised, max);
}

/** The nearest value that a quantised tensor can hold. */
export function onGrid(x: Expression, quantisation: Quantisation): Expression {
  const { scale, zeroPoint } = quantisation;
  const { min, max } = storedRange(quantisation);
  const steps = { min: min - zeroPoint, max: max - zeroPoint };
  return multiply(clip(round(divide(x, scale)), steps), scale);
}

export function negate(x: Expression): Expression {
  return multiply(x, -1);
}

export function abs(x: Expression): Expression {
  return maximum(x, negate(x));
}

export function sign(x: Expression): Expression {
  return subtract(less(0, x), less(x, 0));
}

export function ceil(x: Expression): Expression {
  return negate(floor(negate(x)));
}

export function square(x: Expression): Expression {
  return multiply(x, x);
}

export function inverseRoot(x: Expression): Expression {
  return divide(1, sqrt(x));
}

export function sigmoid(x: Expression): Expression {
  return divide(1, add(1, exp(negate(x))));
}

export function hardSigmoid(x: Expression, slope: number, offset: number): Expression {
  return clip(add(multiply(x, slope), offset), { min: 0, max: 1 });
}

export function hardSwish(x: Expression): Expression {
  return multiply(x, hardSigmoid(x, 1 / 6, 0.5));
}

export function leakyRelu(x: Expression, slope: Expression): Expression {
  return add(maximum(x, 0), multiply(minimum(x, 0), slope));
}

export function elu(x: Expression, alpha: number): Expression {
  return add(maximum(x, 0), multiply(subtract(exp(minimum(x, 0)), 1), alpha));
}

/** Written so that the exponential cannot overflow. */
export function softplus(x: Expression): Expression {
  return add(maximum(x, 0), log(add(1, exp(negate(abs(x))))));
}

export function gelu(x: Expression, isApproximate: boolean): Expression {
  const cubic = add(x, multiply(multiply(square(x), x), GELU_CUBIC));
  const step = isApproximate ? tanh(multiply(cubic, Math.sqrt(2 / Math.PI))) : erf(multiply(x, Math.SQRT1_2));
  return multiply(multiply(x, 0.5), add(1, step));
}
