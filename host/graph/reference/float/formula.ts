import { FORMULA_FUNCTIONS } from '../../../../hw-design/interface/steps.js';
import type { Formula, FormulaFunction } from '../../formula.js';
import { roundHalfEven } from '../../quantisation.js';
import { erf, exp, log, power, tanh } from './series.js';

type Numbers = Float32Array | Float64Array;

/** Terms are worked out for this many elements at a time, which keeps them all in the cache. */
const BLOCK = 512;

/** Fills `output`, whose type sets the precision of every term. Short inputs and constants repeat. */
export function evaluateFormula<T extends Numbers>(
  { terms, constants }: Formula,
  inputs: Numbers[],
  output: T,
): T {
  const Block = output.constructor as new (length: number) => T;
  const results = terms.map(() => new Block(Math.min(BLOCK, output.length)));
  for (let start = 0; start < output.length; start += BLOCK) {
    terms.forEach(({ apply, first, second }, index) => {
      if (apply === 'input') readCyclically(inputs[first], start, results[index]);
      else if (apply !== 'constant') applyToBlock(apply, results[first], results[second], results[index]);
      else if (start === 0 || constants[first].length > 1)
        readCyclically(constants[first], start, results[index]);
    });
    output.set(results[terms.length - 1].subarray(0, output.length - start), start);
  }
  return output;
}

function readCyclically(values: Numbers, start: number, block: Numbers): void {
  let position = start % values.length;
  if (position + block.length <= values.length)
    return block.set(values.subarray(position, position + block.length));
  for (let index = 0; index < block.length; index++) {
    block[index] = values[position];
    if (++position === values.length) position = 0;
  }
}

type Arithmetic = Exclude<FormulaFunction, 'input' | 'constant'>;

function applyToBlock(apply: Arithmetic, first: Numbers, second: Numbers, block: Numbers): void {
  const code = FORMULA_FUNCTIONS[apply].value;
  for (let index = 0; index < block.length; index++)
    block[index] = compute(code, first[index], second[index]);
}

const { add, subtract, multiply, divide, minimum, maximum, less } = FORMULA_FUNCTIONS;

/** Small enough to be inlined into its loop, which a table of functions would not be. */
function compute(code: number, first: number, second: number): number {
  if (code === multiply.value) return first * second;
  if (code === add.value) return first + second;
  if (code === subtract.value) return first - second;
  if (code === divide.value) return first / second;
  if (code === minimum.value) return second < first ? second : first;
  if (code === maximum.value) return second > first ? second : first;
  if (code === less.value) return first < second ? 1 : 0;
  return code === FORMULA_FUNCTIONS.exp.value ? exp(first) : RARER.get(code)!(first, second);
}

const RARER = new Map<number, (first: number, second: number) => number>([
  [FORMULA_FUNCTIONS.power.value, power],
  [FORMULA_FUNCTIONS.log.value, log],
  [FORMULA_FUNCTIONS.sqrt.value, Math.sqrt],
  [FORMULA_FUNCTIONS.tanh.value, tanh],
  [FORMULA_FUNCTIONS.erf.value, erf],
  [FORMULA_FUNCTIONS.floor.value, Math.floor],
  [FORMULA_FUNCTIONS.round.value, roundKeepingSign],
]);

/** IEEE's rounding gives -0 for a negative value that rounds to zero. */
function roundKeepingSign(value: number): number {
  return Math.sign(value) * roundHalfEven(Math.abs(value));
}
