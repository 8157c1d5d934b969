/** The fields of the steps on integer maps that the fabric has not taken. */
import { INPUT_TYPE_FIELD, OUTPUT_STAGE_FIELDS, OUTPUT_TYPE_FIELD } from './common.js';

export const PRODUCT_FIELDS = {
  first: { type: 'factor', doc: 'One operand.' },
  second: { type: 'factor', doc: 'The other.' },
  outputType: OUTPUT_TYPE_FIELD,
  shape: {
    type: 'axisShape',
    doc: 'The rows of the output, the runs in a row, and the values in a run.',
  },
  shift: { type: 'u32', doc: 'A product is first divided by 2^shift, ties upward.' },
  lowest: { type: 'i32', doc: 'It is then kept from this...' },
  highest: { type: 'i32', doc: '...to this.' },
  rescale: { type: 'rescale', doc: 'Applied to that.' },
  tiesAway: { type: 'u32', doc: '1 if the second rounding takes ties away from zero.' },
  ...OUTPUT_STAGE_FIELDS,
} as const;

export const ARG_MAX_FIELDS = {
  input: { type: 'span', doc: 'In the arena.' },
  inputType: INPUT_TYPE_FIELD,
  outputType: OUTPUT_TYPE_FIELD,
  channels: { type: 'u32', doc: 'The length of a row.' },
  outputZeroPoint: { type: 'i32', doc: 'Added to the position.' },
} as const;

export const TRANSPOSE_FIELDS = {
  input: { type: 'span', doc: 'In the arena.' },
  inputType: INPUT_TYPE_FIELD,
  shape: { type: 'axisShape', doc: "Of the input. The output's `size` and `inner` are swapped." },
} as const;

export const RESIZE_FIELDS = {
  input: { type: 'span', doc: 'In the arena.' },
  inputType: INPUT_TYPE_FIELD,
  shape: { type: 'axisShape', doc: "The input's height, width and channels." },
  rows: { type: 'span', doc: 'In the constants: the `neighbours` of each output row.' },
  columns: { type: 'span', doc: 'Likewise of each column.' },
  tiesAway: { type: 'u32', doc: '1 if ties go away from the stored 0, and not upward.' },
} as const;
