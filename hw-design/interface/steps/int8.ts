/** The fields of the steps that add int8 values or look them up. */
import { OUTPUT_STAGE_FIELDS } from './common.js';

export const SOFTMAX_FIELDS = {
  input: { type: 'span', doc: 'In the arena.' },
  classes: { type: 'u32', doc: 'The length of the last axis.' },
  exponentials: { type: 'span', doc: 'In the constants: a u32 for each distance below the maximum.' },
} as const;

export const ADD_FIELDS = {
  first: { type: 'addOperand', doc: 'One input.' },
  second: { type: 'addOperand', doc: 'The other.' },
  rescale: { type: 'rescale', doc: 'From the sum to the output.' },
  ...OUTPUT_STAGE_FIELDS,
} as const;

export const LOOKUP_FIELDS = {
  input: { type: 'span', doc: 'In the arena.' },
  table: { type: 'span', doc: 'In the constants: 256 bytes or 256 floats, from -128 up.' },
} as const;

export const PAIR_LOOKUP_FIELDS = {
  first: { type: 'span', doc: 'In the arena. Like the second operand, it repeats if it is short.' },
  second: { type: 'span', doc: 'In the arena. Empty if there is a constant.' },
  constant: { type: 'span', doc: 'In the constants: the second operand, or empty.' },
  table: {
    type: 'span',
    doc: 'In the constants: a row of 256 bytes for each second value, from -128 up.',
  },
} as const;

export const LOOKUP_SOFTMAX_FIELDS = {
  input: { type: 'span', doc: 'In the arena.' },
  classes: { type: 'u32', doc: 'The length of the last axis.' },
  exponentials: { type: 'span', doc: 'In the constants: a float for each distance below the maximum.' },
} as const;
