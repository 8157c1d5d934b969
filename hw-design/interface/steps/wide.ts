/** The fields of the steps on int16 values. */
import { INPUT_TYPE_FIELD, OUTPUT_STAGE_FIELDS, OUTPUT_TYPE_FIELD } from './common.js';

export const TO_FLOAT_FIELDS = {
  input: { type: 'span', doc: 'In the arena.' },
  scales: {
    type: 'span',
    doc: 'In the constants: whole vectors of floats, used round and round.',
  },
} as const;

export const REQUANTISE_FIELDS = {
  input: { type: 'span', doc: 'In the arena.' },
  inputType: INPUT_TYPE_FIELD,
  outputType: OUTPUT_TYPE_FIELD,
  inputZeroPoint: { type: 'i32', doc: 'Subtracted first.' },
  rescales: { type: 'span', doc: 'In the constants: a `rescale` for each channel.' },
  ...OUTPUT_STAGE_FIELDS,
} as const;

export const SUM_FIELDS = {
  first: { type: 'span', doc: 'In the arena.' },
  second: { type: 'span', doc: 'In the arena.' },
  clampMin: OUTPUT_STAGE_FIELDS.clampMin,
  clampMax: OUTPUT_STAGE_FIELDS.clampMax,
} as const;

export const CURVE_FIELDS = {
  input: { type: 'span', doc: 'In the arena.' },
  knots: { type: 'span', doc: 'In the constants: 257 int16 values, as the graph has them.' },
  outputType: OUTPUT_TYPE_FIELD,
} as const;

export const BYTE_PLANES_FIELDS = {
  input: { type: 'span', doc: 'In the arena.' },
  layout: {
    type: 'tensorLayout',
    doc: "The fabric's, as for int8. Each plane is there twice: low bytes, then high bytes.",
  },
  joins: { type: 'u32', doc: '1 if the output is dense, and 0 if the input is.' },
} as const;
