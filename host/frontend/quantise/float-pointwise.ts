/** A smooth function of one large tensor, from a table. Calibration would otherwise spend most of its time on exp. */
import type { Formula, FormulaFunction } from '../../graph/formula.js';
import { evaluateFormula } from '../../graph/reference/float/formula.js';
import { isPositionFree, toFormula, type Expression } from '../network/expression.js';

/** A float's sign, exponent and first bits choose a piece, which is then straight to about 1 part in 10^6. */
const PIECE_BITS = 17;
const FRACTION_BITS = 32 - PIECE_BITS;

/** Below this, working out the pieces would take as long as the values themselves. */
const FEWEST_VALUES = 2 ** 12;

const SLOW: ReadonlySet<FormulaFunction> = new Set(['exp', 'tanh', 'erf']);
const JUMPS: ReadonlySet<FormulaFunction> = new Set(['floor', 'round', 'less']);

/** By formula. Most layers of a network have the same one. */
const tables = new Map<string, Float32Array>();
const MOST_TABLES = 16;

function tableOf(formula: Formula): Float32Array {
  const key = JSON.stringify([formula.terms, formula.constants.map(([value]) => String(value))]);
  if (!tables.has(key)) {
    if (tables.size === MOST_TABLES) tables.clear();
    const starts = new Uint32Array(2 ** PIECE_BITS + 1).map((_, piece) => piece << FRACTION_BITS);
    tables.set(
      key,
      evaluateFormula(formula, [new Float32Array(starts.buffer)], new Float32Array(starts.length)),
    );
  }
  return tables.get(key)!;
}

export function floatFormula(
  expression: Expression,
  inputs: Float32Array[],
  output: Float32Array,
): Float32Array {
  const formula = toFormula(expression);
  const has = (functions: ReadonlySet<FormulaFunction>): boolean =>
    formula.terms.some(({ apply }) => functions.has(apply));
  const isPointwise = inputs.length === 1 && inputs[0].length === output.length && isPositionFree(expression);
  if (!isPointwise || output.length < FEWEST_VALUES || !has(SLOW) || has(JUMPS))
    return evaluateFormula(formula, inputs, output);

  const table = tableOf(formula);
  const bits = new Int32Array(inputs[0].buffer, inputs[0].byteOffset, output.length);
  const [mask, perStep] = [2 ** FRACTION_BITS - 1, 2 ** -FRACTION_BITS];
  let check = 0;
  for (let index = 0; index < output.length; index++) {
    const piece = bits[index] >>> FRACTION_BITS;
    const value = table[piece] + (table[piece + 1] - table[piece]) * (bits[index] & mask) * perStep;
    output[index] = value;
    check += value;
  }
  // Next to an overflow, a piece has no straight line.
  return Number.isFinite(check) ? output : evaluateFormula(formula, inputs, output);
}
