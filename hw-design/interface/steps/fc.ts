/** The fields of the FC steps. */
import { INPUT_TYPE_FIELD, OUTPUT_STAGE_FIELDS, OUTPUT_TYPE_FIELD } from './common.js';

/** The other FC steps open as `fcStep` does, so that their kernels can share its checks and output stage. */
function fcFields(weights: string) {
  return {
    input: { type: 'span', doc: 'In the arena.' },
    weights: { type: 'span', doc: `In the constants: ${weights}.` },
    channels: { type: 'span', doc: 'In the constants: an `fcChannel` for each output.' },
    ...OUTPUT_STAGE_FIELDS,
  } as const;
}

const CODEBOOK_FIELDS = {
  weightBits: { type: 'u32', doc: '4, 2 or 1; in a `sparseFcStep` also 8, for weights with no codebook.' },
  codebook: { type: 'span', doc: 'In the constants: a vector with the weight of each index.' },
} as const;

const SPARSE_FIELDS = {
  ...CODEBOOK_FIELDS,
  inputZeroPoint: { type: 'i32', doc: 'Subtracted from each input, so it is not folded into the bias.' },
} as const;

export const FC_FIELDS = fcFields('a row for each output, padded to whole vectors');

export const PACKED_FC_FIELDS = {
  ...fcFields('a row for each output; four rows take turns, a vector each'),
  ...CODEBOOK_FIELDS,
} as const;

export const SPARSE_FC_FIELDS = {
  ...fcFields('a row for each input, padded to whole tiles and vectors'),
  ...SPARSE_FIELDS,
} as const;

export const WIDE_FC_FIELDS = {
  ...fcFields('as the step of the kind `form` has them'),
  ...SPARSE_FIELDS,
  form: { type: 'u32', doc: 'The kind `fc` or `sparseFc`, or with an int8 input also `packedFc`.' },
  inputType: INPUT_TYPE_FIELD,
  outputType: OUTPUT_TYPE_FIELD,
} as const;
