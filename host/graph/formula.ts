import type { FORMULA_FUNCTIONS } from '../../hw-design/interface/steps.js';

export type FormulaFunction = keyof typeof FORMULA_FUNCTIONS;

/** A function of earlier terms. An `input` or a `constant` has its own index as both operands. */
export interface Term {
  apply: FormulaFunction;
  first: number;
  /** Equal to `first` for a function of one operand. */
  second: number;
}

/** What is computed for each element. Every term is rounded to float32, and the last is the result. */
export interface Formula {
  terms: Term[];
  /** Each repeats to the length of the output. */
  constants: Float32Array[];
}
