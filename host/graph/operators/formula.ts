import { MAX_FORMULA_TERMS } from '../../../hw-design/interface/package.js';
import { FORMULA_FUNCTIONS } from '../../../hw-design/interface/steps.js';
import { demand, isWithin } from '../demands.js';
import type { Formula } from '../formula.js';
import type { NodeBase } from '../graph.js';
import { evaluateFormula } from '../reference/float/formula.js';
import { elementCount } from '../shape.js';
import { FLOAT, type Ends, type Operator } from './operator.js';
import { ignoresScales, LOOKS_ACROSS } from './traits.js';

/** Elementwise float arithmetic. An input that is shorter than the output repeats. */
export interface FormulaNode extends NodeBase {
  op: 'formula';
  formula: Formula;
}

export const FORMULA: Operator<FormulaNode> = {
  inputCount: (node) => node.inputs.length,
  types: { inputs: FLOAT, output: FLOAT },
  quantisation: 'free',
  hasNoiseModel: true,
  check: checkFormula,
  run: ({ formula }, inputs, output) =>
    void evaluateFormula(formula, inputs as Float32Array[], output as Float32Array),

  whyNotInSteps({ formula }, { inputs, output, steps }) {
    const count = elementCount(output.shape);
    if (inputs.some(({ shape }) => elementCount(shape) !== count)) return LOOKS_ACROSS;
    const repeatInEachStep = formula.constants.every(({ length }) => (count / steps) % length === 0);
    return repeatInEachStep ? undefined : 'its constants differ from step to step';
  },

  withScales: ignoresScales,
};

function checkFormula({ formula }: FormulaNode, { inputs, output }: Ends): void {
  const { terms, constants } = formula;
  demand(isWithin(terms.length, 1, MAX_FORMULA_TERMS), `it has ${terms.length} terms`);
  const lengths = [
    ...inputs.map(({ shape }) => elementCount(shape)),
    ...constants.map(({ length }) => length),
  ];
  const doRepeat = lengths.every((length) => elementCount(output.shape) % length === 0);
  demand(doRepeat, 'one of its operands does not divide its output');
  terms.forEach(({ apply, first, second }, index) => {
    demand(Object.hasOwn(FORMULA_FUNCTIONS, apply), `it has the function ${apply}`);
    const available = apply === 'input' ? inputs.length : apply === 'constant' ? constants.length : index;
    const doExist = [first, second].every((operand) => isWithin(operand, 0, available - 1));
    demand(doExist, `its term ${index} has an operand that is not there`);
  });
}
