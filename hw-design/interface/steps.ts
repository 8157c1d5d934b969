/**
 * The steps of a package's program: their kinds and their records. The fields of each family are in steps/, and
 * docs/package.md explains them.
 */
import { DETECT_FIELDS } from './answers.js';
import type { Enumeration } from './fields.js';
import type { RecordLayout } from './package.js';
import { LAYER_NORM_FIELDS, MAT_MUL_FIELDS, ROW_SOFTMAX_FIELDS } from './steps/attention.js';
import { CARRY_FIELDS, FABRIC_FIELDS, PIPELINE_FIELDS, STATE_FIELDS } from './steps/control.js';
import { FC_FIELDS, PACKED_FC_FIELDS, SPARSE_FC_FIELDS, WIDE_FC_FIELDS } from './steps/fc.js';
import {
  BLEND_FIELDS,
  FLOAT_CONV_FIELDS,
  FLOAT_SOFTMAX_FIELDS,
  FORMULA_FIELDS,
  FUSED_FORMULA_FIELDS,
  QUANTISE_FIELDS,
  REDUCE_FIELDS,
  TERM_SOURCE,
  TYPED_QUANTISE_FIELDS,
} from './steps/float.js';
import { INPUT_FIELDS, PICTURE_FIELDS, PUBLISH_FIELDS } from './steps/inputs.js';
import {
  ADD_FIELDS,
  LOOKUP_FIELDS,
  LOOKUP_SOFTMAX_FIELDS,
  PAIR_LOOKUP_FIELDS,
  SOFTMAX_FIELDS,
} from './steps/int8.js';
import { ARG_MAX_FIELDS, PRODUCT_FIELDS, RESIZE_FIELDS, TRANSPOSE_FIELDS } from './steps/maps.js';
import { COPY_FIELDS, REARRANGE_FIELDS } from './steps/moves.js';
import { GATHER_FIELDS, SCATTER_FIELDS, SUPPRESS_FIELDS, TOP_K_FIELDS } from './steps/selection.js';
import {
  BYTE_PLANES_FIELDS,
  CURVE_FIELDS,
  REQUANTISE_FIELDS,
  SUM_FIELDS,
  TO_FLOAT_FIELDS,
} from './steps/wide.js';

export interface StepDefinition {
  value: number;
  doc: string;
  /**
   * Where its file is, under assembly/; `kernels` if absent. The steps in `inference` are no kernels: they
   * return a status, and see to the caches themselves.
   */
  folder?: 'inference' | `kernels/${string}`;
}

/**
 * The firmware's dispatch is generated from these. The kind `packedFc` has the record `packedFcStep` below, and
 * the functions `isValidPackedFc` and `runPackedFc` in the file packed-fc.ts.
 */
export const STEP_KINDS = {
  fabric: { value: 1, folder: 'inference', doc: 'Runs a chain of descriptors.' },
  input: { value: 2, doc: 'Brings an input into the layout that its first layer wants.' },
  copy: { value: 3, doc: 'Changes a layout, or places one input of a concat.' },
  fc: { value: 4, doc: 'A fully connected layer.' },
  softmax: { value: 5, doc: 'Softmax over the last axis.' },
  add: { value: 6, doc: 'The sum of two tensors.' },
  rearrange: {
    value: 7,
    doc: 'Moves values by tables of offsets: transpose, slice, gather, pad and the like.',
  },
  lookup: { value: 8, doc: 'Replaces each int8 value by an int8 or a float from a table.' },
  quantise: { value: 9, doc: 'Turns floats into int8 values.' },
  formula: { value: 10, folder: 'kernels/float', doc: 'Elementwise float arithmetic.' },
  reduce: { value: 11, folder: 'kernels/float', doc: 'Shrinks one axis of floats to a single value.' },
  blend: { value: 12, folder: 'kernels/float', doc: 'Weighted sums of floats along one axis.' },
  floatSoftmax: { value: 13, folder: 'kernels/float', doc: 'Softmax of floats over the last axis.' },
  pairLookup: { value: 32, doc: 'Replaces each pair of int8 values by one from a table.' },
  lookupSoftmax: { value: 33, doc: 'Softmax of int8 values over the last axis, summed in float.' },
  product: {
    value: 70,
    folder: 'kernels/maps',
    doc: 'Multiplies two integer tensors, either of which may repeat.',
  },
  argMax: {
    value: 71,
    folder: 'kernels/maps',
    doc: 'The position of the first of the largest integers in each row.',
  },
  transpose: { value: 72, folder: 'kernels/maps', doc: 'Swaps the last two axes of an integer tensor.' },
  resize: { value: 73, folder: 'kernels/maps', doc: 'Bilinear interpolation of an integer map.' },
  packedFc: { value: 14, doc: 'A fully connected layer whose weights are indices into a codebook.' },
  sparseFc: { value: 15, doc: 'A fully connected layer that skips inputs at the zero point.' },
  state: {
    value: 19,
    folder: 'inference',
    doc: 'Gives an LSTM its initial state, unless the run goes on with a stream.',
  },
  carry: {
    value: 64,
    folder: 'inference',
    doc: 'In a stream, gives an input the values of an output from the run before, or at first zeros.',
  },
  gather: {
    value: 65,
    folder: 'kernels/selection',
    doc: 'Takes runs of real values from computed positions.',
  },
  scatter: { value: 66, folder: 'kernels/selection', doc: 'Writes runs of floats to computed positions.' },
  topK: { value: 67, folder: 'kernels/selection', doc: 'The positions of the best floats along one axis.' },
  suppress: { value: 68, folder: 'kernels/selection', doc: 'Non-maximum suppression of float boxes.' },
  pipeline: { value: 20, folder: 'inference', doc: 'Runs a dedicated pipeline.' },
  typedQuantise: {
    value: 21,
    doc: 'Turns floats into int8 or int16 values, and can count those that it clips.',
  },
  matMul: {
    value: 50,
    folder: 'kernels/attention',
    doc: 'The products of two computed matrices, with heads.',
  },
  rowSoftmax: { value: 51, folder: 'kernels/attention', doc: "The vector unit's softmax of each row." },
  layerNorm: { value: 52, folder: 'kernels/attention', doc: "The vector unit's layer norm or RMS norm." },
  toFloat: { value: 22, folder: 'kernels/wide', doc: 'Turns int16 values into floats.' },
  wideFc: { value: 23, folder: 'kernels/wide', doc: 'A fully connected layer with int16 at either end.' },
  requantise: { value: 24, folder: 'kernels/wide', doc: 'Rescales each channel of int8 or int16 values.' },
  sum: { value: 25, folder: 'kernels/wide', doc: 'The sum of two int16 tensors of one scale.' },
  bytePlanes: {
    value: 26,
    folder: 'kernels/wide',
    doc: "Splits dense int16 values into the fabric's byte planes, or joins them again.",
  },
  curve: {
    value: 27,
    folder: 'kernels/wide',
    doc: 'A function of int16 values, interpolated between knots.',
  },
  publish: {
    value: 34,
    folder: 'inference',
    doc: 'Cleans an input from the cache, for the fabric to load it where it is.',
  },
  picture: {
    value: 35,
    doc: 'Says that an input can hold pixels. If it is wider than int8, turns them into its values.',
  },
  detect: { value: 80, folder: 'kernels/detection', doc: "Turns a detector's last maps into boxes." },
  fusedFormula: { value: 36, folder: 'kernels/float', doc: 'A formula that also reads or writes integers.' },
  floatConv: { value: 28, folder: 'kernels/float', doc: 'A convolution or an FC layer in float.' },
} as const satisfies Record<string, StepDefinition>;

/** The types of stored values. All are little-endian. */
export const VALUE_TYPES = {
  int8: { value: 0, doc: 'With any zero point.' },
  float32: { value: 1, doc: 'Real values.' },
  int16: { value: 2, doc: 'With a zero point of 0.' },
} as const satisfies Enumeration;

export const FORMULA_FUNCTIONS = {
  input: { value: 1, doc: 'Reads floats from the arena, round and round.' },
  constant: { value: 2, doc: 'Reads floats from the constants, round and round.' },
  add: { value: 3, doc: 'first + second' },
  subtract: { value: 4, doc: 'first - second' },
  multiply: { value: 5, doc: 'first x second' },
  divide: { value: 6, doc: 'first / second' },
  minimum: { value: 7, doc: 'second if it is below first, else first' },
  maximum: { value: 8, doc: 'second if it is above first, else first' },
  power: { value: 9, doc: 'first to the power of second' },
  less: { value: 10, doc: '1 if first is below second, else 0' },
  exp: { value: 11, doc: 'e to the power of first' },
  log: { value: 12, doc: 'The natural logarithm of first.' },
  sqrt: { value: 13, doc: 'The square root of first.' },
  tanh: { value: 14, doc: 'The hyperbolic tangent of first.' },
  erf: { value: 15, doc: 'The error function of first.' },
  floor: { value: 16, doc: 'first, rounded down' },
  round: { value: 17, doc: 'first, rounded with halves to even' },
} as const satisfies Enumeration;

export const REDUCTIONS = {
  sum: { value: 1, doc: 'In double precision, in order.' },
  product: { value: 2, doc: 'In double precision, in order.' },
  maximum: { value: 3, doc: 'The largest value.' },
  minimum: { value: 4, doc: 'The smallest value.' },
  argMaximum: { value: 5, doc: 'The first position of the largest value.' },
  argMinimum: { value: 6, doc: 'The first position of the smallest value.' },
} as const satisfies Enumeration;

const STEP_FIELDS = {
  kind: { type: 'u32', doc: 'What the step does.' },
  bytes: { type: 'u32', doc: 'The size of its record.' },
  layer: { type: 'u32', doc: 'The layer that its time belongs to.' },
  output: { type: 'span', doc: 'The part of the arena that the CPU writes.' },
} as const;

function recordOf<Fields extends RecordLayout['fields']>(
  kind: keyof typeof STEP_KINDS,
  fields: Fields,
): { doc: string; fields: typeof STEP_FIELDS & Fields } {
  return { doc: STEP_KINDS[kind].doc, fields: { ...STEP_FIELDS, ...fields } };
}

export const STEP_RECORDS = {
  step: { doc: 'What every step opens with.', fields: STEP_FIELDS },
  fabricStep: recordOf('fabric', FABRIC_FIELDS),
  stateStep: recordOf('state', STATE_FIELDS),
  carryStep: recordOf('carry', CARRY_FIELDS),
  gatherStep: recordOf('gather', GATHER_FIELDS),
  scatterStep: recordOf('scatter', SCATTER_FIELDS),
  topKStep: recordOf('topK', TOP_K_FIELDS),
  suppressStep: recordOf('suppress', SUPPRESS_FIELDS),
  pipelineStep: recordOf('pipeline', PIPELINE_FIELDS),
  inputStep: recordOf('input', INPUT_FIELDS),
  publishStep: recordOf('publish', PUBLISH_FIELDS),
  pictureStep: recordOf('picture', PICTURE_FIELDS),
  copyStep: recordOf('copy', COPY_FIELDS),
  fcStep: recordOf('fc', FC_FIELDS),
  packedFcStep: recordOf('packedFc', PACKED_FC_FIELDS),
  sparseFcStep: recordOf('sparseFc', SPARSE_FC_FIELDS),
  softmaxStep: recordOf('softmax', SOFTMAX_FIELDS),
  addStep: recordOf('add', ADD_FIELDS),
  rearrangeStep: recordOf('rearrange', REARRANGE_FIELDS),
  lookupStep: recordOf('lookup', LOOKUP_FIELDS),
  pairLookupStep: recordOf('pairLookup', PAIR_LOOKUP_FIELDS),
  lookupSoftmaxStep: recordOf('lookupSoftmax', LOOKUP_SOFTMAX_FIELDS),
  quantiseStep: recordOf('quantise', QUANTISE_FIELDS),
  formulaStep: recordOf('formula', FORMULA_FIELDS),
  termSource: TERM_SOURCE,
  fusedFormulaStep: recordOf('fusedFormula', FUSED_FORMULA_FIELDS),
  reduceStep: recordOf('reduce', REDUCE_FIELDS),
  blendStep: recordOf('blend', BLEND_FIELDS),
  matMulStep: recordOf('matMul', MAT_MUL_FIELDS),
  rowSoftmaxStep: recordOf('rowSoftmax', ROW_SOFTMAX_FIELDS),
  layerNormStep: recordOf('layerNorm', LAYER_NORM_FIELDS),
  floatSoftmaxStep: recordOf('floatSoftmax', FLOAT_SOFTMAX_FIELDS),
  floatConvStep: recordOf('floatConv', FLOAT_CONV_FIELDS),
  detectStep: recordOf('detect', DETECT_FIELDS),
  typedQuantiseStep: recordOf('typedQuantise', TYPED_QUANTISE_FIELDS),
  toFloatStep: recordOf('toFloat', TO_FLOAT_FIELDS),
  wideFcStep: recordOf('wideFc', WIDE_FC_FIELDS),
  requantiseStep: recordOf('requantise', REQUANTISE_FIELDS),
  productStep: recordOf('product', PRODUCT_FIELDS),
  argMaxStep: recordOf('argMax', ARG_MAX_FIELDS),
  transposeStep: recordOf('transpose', TRANSPOSE_FIELDS),
  resizeStep: recordOf('resize', RESIZE_FIELDS),
  sumStep: recordOf('sum', SUM_FIELDS),
  curveStep: recordOf('curve', CURVE_FIELDS),
  bytePlanesStep: recordOf('bytePlanes', BYTE_PLANES_FIELDS),
} as const satisfies Record<string, RecordLayout>;
