import {
  abs,
  ceil,
  elu,
  gelu,
  hardSwish,
  inverseRoot,
  negate,
  sigmoid,
  square,
} from '../../../network/activations.js';
import {
  exp,
  floor,
  log,
  maximum,
  minimum,
  power,
  round,
  sqrt,
  subtract,
  tanh,
} from '../../../network/expression.js';
import type { Range } from '../../../network/network.js';
import { refuseUnless } from '../../refusal.js';
import { byteOffset, floats, integers } from '../../values/constant.js';
import {
  arithmetic,
  clipped,
  elementwise,
  leaky,
  reinterpreted,
  type Arithmetic,
  type OperatorName,
} from '../../values/elementwise.js';
import { CLIP_LIMITS, type TfliteRule } from '../rule.js';
import { ARITHMETIC_OPTIONS, GELU_OPTIONS, LEAKY_RELU_OPTIONS } from '../schema.js';
import { activationQuantisation, byteTypeOf, holdsIndices } from '../tensors.js';

const POINTWISE = 'by table, or in float in a tail';
const BY_CONSTANT = 'one constant, or one for each channel';

function clipRule(limits: Range): TfliteRule {
  return {
    support: 'as a clamp or a table',
    convert: (node, builder) => clipped(builder, node.value(0), limits),
  };
}

function pointwiseRule(compute: Arithmetic): TfliteRule {
  return { support: POINTWISE, convert: (node, builder) => elementwise(builder, [node.value(0)], compute) };
}

function binaryRule(compute: Arithmetic): TfliteRule {
  return {
    support: 'by table against one constant, else in float',
    convert: (node, builder) => elementwise(builder, [node.value(0), node.value(1)], compute),
  };
}

function arithmeticRule(name: OperatorName, support: string): TfliteRule {
  return {
    support: `${support}; any other broadcast in float`,
    convert(node, builder) {
      const result = arithmetic(builder, name, node.value(0), node.value(1));
      return clipped(builder, result, node.fusedLimits(ARITHMETIC_OPTIONS.activation));
    },
  };
}

/** The importer gives every result the file's quantisation, which leaves these nothing to do. */
const conversion: TfliteRule = {
  support: 'of computed tensors and of weights',
  convert: (node) => node.value(0),
};

export const elementwiseRules: Record<string, TfliteRule> = {
  ADD: arithmeticRule('add', `two tensors of one shape, or ${BY_CONSTANT}`),
  SUB: arithmeticRule('subtract', BY_CONSTANT),
  MUL: arithmeticRule('multiply', `a map by a gate for each channel, or ${BY_CONSTANT}`),
  DIV: arithmeticRule('divide', `by ${BY_CONSTANT}`),
  ADD_N: {
    support: 'as a chain of ADD',
    convert: (node, builder) => node.values().reduce((a, b) => arithmetic(builder, 'add', a, b)),
  },
  MAXIMUM: binaryRule(maximum),
  MINIMUM: binaryRule(minimum),
  POW: binaryRule(power),
  SQUARED_DIFFERENCE: binaryRule((a, b) => square(subtract(a, b))),

  RELU: clipRule(CLIP_LIMITS.RELU),
  RELU6: clipRule(CLIP_LIMITS.RELU6),
  RELU_N1_TO_1: clipRule(CLIP_LIMITS.RELU_N1_TO_1),
  RELU_0_TO_1: clipRule(CLIP_LIMITS.RELU_0_TO_1),

  LOGISTIC: pointwiseRule(sigmoid),
  TANH: pointwiseRule(tanh),
  HARD_SWISH: pointwiseRule(hardSwish),
  ELU: pointwiseRule((x) => elu(x, 1)),
  ABS: pointwiseRule(abs),
  NEG: pointwiseRule(negate),
  SQUARE: pointwiseRule(square),
  SQRT: pointwiseRule(sqrt),
  RSQRT: pointwiseRule(inverseRoot),
  EXP: pointwiseRule(exp),
  LOG: pointwiseRule(log),
  FLOOR: pointwiseRule(floor),
  CEIL: pointwiseRule(ceil),
  ROUND: pointwiseRule(round),

  GELU: {
    support: POINTWISE,
    convert: (node, builder) =>
      elementwise(builder, [node.value(0)], (x) => gelu(x, node.flag(GELU_OPTIONS.approximate))),
  },

  LEAKY_RELU: {
    support: POINTWISE,
    convert: (node, builder) =>
      leaky(builder, node.value(0), floats([node.options.float(LEAKY_RELU_OPTIONS.alpha)], [])),
  },

  PRELU: {
    support: 'in float; by table if all slopes are equal',
    convert: (node, builder) => leaky(builder, node.value(0), node.value(1)),
  },

  QUANTIZE: conversion,
  DEQUANTIZE: conversion,

  CAST: {
    support: 'to float32; constants and positions also to integers',
    givesIndices: true,
    convert(node, builder) {
      const [input, declared] = [node.value(0), node.operand(0)];
      const toFloat = node.output.type === 'float32';
      const keepsIntegers =
        holdsIndices(node.output) && (input.kind === 'constant' || holdsIndices(declared));
      refuseUnless(toFloat || keepsIntegers, `it turns ${declared.type} into ${node.output.type}`);
      if (input.kind === 'constant') {
        refuseUnless(!input.grid, 'it reads the bytes of a quantised constant');
        return toFloat
          ? floats(input.values, input.shape)
          : integers(input.values.map(Math.trunc), input.shape);
      }
      const type = byteTypeOf(declared);
      if (!type) return input;
      return reinterpreted(builder, input, activationQuantisation(declared)!, {
        scale: 1,
        zeroPoint: 0 - byteOffset(type),
      });
    },
  },
};
