/** Operators that change only a shape, and those that work one out. */
import { elementCount } from '../../../../graph/shape.js';
import { refuseUnless } from '../../refusal.js';
import { broadcastTo, integers } from '../../values/constant.js';
import { reshaped, withOpenSize } from '../../values/movement.js';
import type { TfliteRule } from '../rule.js';
import { RESHAPE_OPTIONS } from '../schema.js';

const toDeclaredShape: TfliteRule = {
  support: 'to a shape known at compile time',
  givesIndices: true,
  convert: (node) => reshaped(node.value(0), node.output.shape),
};

export const shapeRules: Record<string, TfliteRule> = {
  RESHAPE: {
    ...toDeclaredShape,
    convert(node) {
      const input = node.value(0);
      const count = elementCount(input.shape);
      if (elementCount(node.output.shape) === count) return reshaped(input, node.output.shape);
      const sizes = node.optionalOperand(1) ? node.numbers(1) : node.options.ints(RESHAPE_OPTIONS.newShape);
      return reshaped(input, withOpenSize(sizes, count));
    },
  },
  SQUEEZE: toDeclaredShape,
  EXPAND_DIMS: toDeclaredShape,

  SHAPE: { support: 'of any tensor', convert: (node) => integers(node.value(0).shape) },

  FILL: {
    support: 'of constants',
    convert(node) {
      const filler = node.constant(1);
      refuseUnless(filler.values.length === 1, 'its value must be one number');
      return broadcastTo({ ...filler, shape: [] }, node.numbers(0));
    },
  },
};
