/** The fields of the steps that read floats. */
import { OUTPUT_TYPE_FIELD } from './common.js';

export const QUANTISE_FIELDS = {
  input: { type: 'span', doc: 'In the arena.' },
  scale: { type: 'f32', doc: 'Divides each value.' },
  zeroPoint: { type: 'i32', doc: 'Added after rounding.' },
} as const;

export const FORMULA_FIELDS = {
  terms: { type: 'span', doc: 'In the constants: a `term` for each operation.' },
} as const;

export const TERM_SOURCE = {
  doc: 'How an `input` term of a `fusedFormulaStep` reads its data. Integers do not repeat.',
  fields: {
    type: { type: 'u32', doc: 'Of the values. An int16 becomes the float of the same value.' },
    table: { type: 'span', doc: 'In the constants, for int8: 256 floats, from -128 up.' },
  },
} as const;

export const FUSED_FORMULA_FIELDS = {
  terms: { type: 'span', doc: 'In the constants: a `term` for each operation.' },
  sources: { type: 'span', doc: 'In the constants: a `termSource` for each term.' },
  outputType: { type: 'u32', doc: 'Integers are quantised with the next three.' },
  scale: QUANTISE_FIELDS.scale,
  zeroPoint: QUANTISE_FIELDS.zeroPoint,
  countsClipped: { type: 'u32', doc: 'As in a `typedQuantiseStep`.' },
} as const;

export const REDUCE_FIELDS = {
  input: { type: 'span', doc: 'In the arena.' },
  shape: { type: 'axisShape', doc: 'Of the input.' },
  reduction: { type: 'u32', doc: 'What is computed.' },
} as const;

export const BLEND_FIELDS = {
  input: { type: 'span', doc: 'In the arena.' },
  shape: { type: 'axisShape', doc: 'Of the input.' },
  positions: { type: 'u32', doc: "The size of the output's axis." },
  taps: { type: 'u32', doc: 'Terms in each sum.' },
  sources: {
    type: 'span',
    doc: 'In the constants: a u32 position for each tap of each output position.',
  },
  factors: { type: 'span', doc: 'In the constants: a float for each of those.' },
} as const;

export const FLOAT_SOFTMAX_FIELDS = {
  input: { type: 'span', doc: 'In the arena.' },
  classes: { type: 'u32', doc: 'The length of the last axis.' },
  beta: { type: 'f32', doc: 'Multiplies the logits.' },
} as const;

export const FLOAT_CONV_FIELDS = {
  input: { type: 'span', doc: 'In the arena.' },
  rows: { type: 'windowAxis', doc: 'Downward.' },
  columns: { type: 'windowAxis', doc: 'Across.' },
  groups: { type: 'u32', doc: 'Each reads input channels of its own.' },
  groupInputs: { type: 'u32', doc: 'Input channels in a group.' },
  groupOutputs: { type: 'u32', doc: 'Output channels in a group.' },
  weights: {
    type: 'span',
    doc: 'In the constants: floats, [output channel][row][column][input channel].',
  },
  bias: { type: 'span', doc: 'In the constants: a float for each output channel.' },
  low: { type: 'f32', doc: 'The lowest result.' },
  high: { type: 'f32', doc: 'The highest result.' },
} as const;

export const TYPED_QUANTISE_FIELDS = {
  ...QUANTISE_FIELDS,
  outputType: OUTPUT_TYPE_FIELD,
  countsClipped: { type: 'u32', doc: "1 if what it clips counts among the run's saturated inputs." },
} as const;
