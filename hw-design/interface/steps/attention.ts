/** The CPU's steps for attention and norms, on an engine with no vector unit. They give that unit's bytes. */
import { POWER_FRACTION_BITS, POWER_INDEX_BITS } from '../vector.js';
import { OUTPUT_STAGE_FIELDS } from './common.js';

/** The steps' table of powers has 2^(entry / 256), rounded, for these entries. The lowest is the last that gives 0. */
export const LOWEST_TABLED_POWER = -(2 ** POWER_INDEX_BITS) - 1;
export const HIGHEST_TABLED_POWER = (POWER_FRACTION_BITS + 1) * 2 ** POWER_INDEX_BITS - 1;

/** A product of matrices makes this many results of two rows at a time. */
export const MAT_MUL_PANEL = 16;

const WORKING_FIELDS = {
  scratch: { type: 'span', doc: 'In the arena: room for rows of int16 values.' },
  inputType: { type: 'u32', doc: 'The type of its (first) input: int8 or int16.' },
  outputType: { type: 'u32', doc: 'The type of its output values: int8 or int16.' },
} as const;

const ROW_FIELDS = {
  input: { type: 'span', doc: 'In the arena.' },
  ...WORKING_FIELDS,
  length: { type: 'u32', doc: 'Values in a row.' },
  tables: {
    type: 'span',
    doc: "In the constants: a u32 for each of the vector unit's logarithms, and then of the powers.",
  },
  logarithmBias: { type: 'i32', doc: "Less a logarithm of the row's sum, this is that of its gain." },
  outputZeroPoint: { type: 'i32', doc: 'Added to each result.' },
} as const;

export const ROW_SOFTMAX_FIELDS = {
  ...ROW_FIELDS,
  slope: { type: 'u32', doc: 'From a stored value to an exponent of 2.' },
} as const;

export const LAYER_NORM_FIELDS = {
  ...ROW_FIELDS,
  centred: { type: 'u32', doc: "1 to take off the row's mean, and 0 to take off the zero point." },
  inputZeroPoint: { type: 'i32', doc: 'Of the input.' },
  meanFactor: { type: 'u32', doc: "Multiplies a row's sum to give its mean." },
  meanShift: { type: 'u32', doc: 'The fraction bits of that factor.' },
  addendLow: { type: 'u32', doc: 'Added to the sum of the squares: the low 32 bits.' },
  addendHigh: { type: 'u32', doc: 'The other bits.' },
} as const;

export const MAT_MUL_FIELDS = {
  first: { type: 'span', doc: 'In the arena: queries if `transposed`, and otherwise scores.' },
  second: { type: 'span', doc: 'In the arena: int8 keys or values.' },
  ...WORKING_FIELDS,
  transposed: { type: 'u32', doc: '1 to sum over the depth, and 0 to sum over the keys.' },
  batch: { type: 'u32', doc: 'Sequences of tokens.' },
  heads: { type: 'u32', doc: 'Equal slices of a token.' },
  queries: { type: 'u32', doc: 'Tokens in a sequence of the first input.' },
  keys: { type: 'u32', doc: 'Tokens in a sequence of the second.' },
  depth: { type: 'u32', doc: 'Values in one head of a token.' },
  firstZeroPoint: { type: 'i32', doc: 'Subtracted from the first input.' },
  secondZeroPoint: { type: 'i32', doc: 'Subtracted from the second, after its clamp.' },
  secondMin: { type: 'i32', doc: 'The lowest value that the second input counts as.' },
  secondMax: { type: 'i32', doc: 'The highest.' },
  rescale: { type: 'rescale', doc: 'From a sum to the output.' },
  ...OUTPUT_STAGE_FIELDS,
} as const;
