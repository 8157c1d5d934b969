import type { Enumeration, Fields } from './fields.js';
import { RESIZE_FIELDS, VECTOR_FIELDS } from './vector.js';

/** Raised whenever an engine of the old version would run a new chain differently. */
export const DESCRIPTOR_VERSION = 4;

/** What a chain declares that has int16 tensors, and nothing newer. */
export const INT16_DESCRIPTOR_VERSION = 3;

/** What a chain declares that has no int16 tensor, so that the engines of that version run it too. */
export const INT8_DESCRIPTOR_VERSION = 2;

/** The engine runs the chains of every version from this one on, since new fields do nothing while they are 0. */
export const OLDEST_DESCRIPTOR_VERSION = 1;

export const OPCODES = {
  loadWeights: { value: 1, doc: 'Transfer from memory to the weight buffer, on the weight queue.' },
  loadTable: {
    value: 2,
    doc: 'Transfer from memory to the tables, codebooks or pixel tables, on the weight queue.',
  },
  loadActivations: { value: 3, doc: 'Transfer from memory to the activation buffer, on the input queue.' },
  store: { value: 4, doc: 'Transfer from the activation buffer to memory, on the store queue.' },
  compute: { value: 5, doc: 'One tile of a layer, on the compute queue.' },
  link: { value: 6, doc: 'Ends a block and names the next.' },
  end: { value: 7, doc: 'Ends the last block. The interrupt follows when all queues are idle.' },
  gatherWeights: {
    value: 8,
    doc: 'As loadWeights, with a run for each input of an FC layer. It leaves out the marked ones, bar the last.',
  },
  gates: { value: 9, doc: "One step of an LSTM's cells, on the compute queue." },
  vector: { value: 10, doc: 'One pass of the vector unit over a tile, on the compute queue.' },
  resize: { value: 11, doc: 'One tile of a bilinear resize on the vector unit, likewise.' },
} as const satisfies Enumeration;

/** What an address in a package is relative to. The firmware adds the base; the engine sees only the sum. */
export const REGIONS = {
  constants: { value: 0, doc: "The package's constants." },
  arena: { value: 1, doc: "The model's working memory." },
  descriptors: { value: 2, doc: "The package's descriptors." },
} as const satisfies Enumeration;

/**
 * Every descriptor opens with these. It starts once each queue has finished so many since the doorbell.
 * The counts wrap, so each must be within 2^15 of the number that its queue has been given.
 */
export const HEADER_FIELDS = {
  opcode: { bits: 4, doc: 'What the descriptor does.' },
  region: { bits: 2, doc: 'What `address` is relative to, until the firmware relocates it.' },
  layer: { bits: 16, doc: 'The layer that it belongs to, for counters and error messages.' },
  twin: {
    bits: 1,
    doc: "With twins: activations go to or from the second image's buffer, and work of the compute queue runs for both images.",
  },
  afterWeights: { bits: 16, doc: 'Descriptors of the weight queue to wait for.' },
  afterInputs: { bits: 16, doc: 'Descriptors of the input queue to wait for.' },
  afterComputes: { bits: 16, doc: 'Descriptors of the compute queue to wait for.' },
  afterStores: { bits: 16, doc: 'Descriptors of the store queue to wait for.' },
} as const satisfies Fields;

/** Moves `planes` x `rows` runs of words. They are strided in memory and consecutive in a plane on chip. */
export const TRANSFER_FIELDS = {
  address: { bits: 32, doc: 'Byte address in memory of the first word; a multiple of 16.' },
  runWords: { bits: 18, doc: 'Words in a run; at least 1.' },
  rows: { bits: 14, doc: 'Runs in a plane; at least 1.' },
  rowPitch: { bits: 28, doc: 'Words in memory from one run to the next.' },
  planePitch: { bits: 28, doc: 'Words in memory from one plane to the next.' },
  planes: { bits: 14, doc: 'Planes; at least 1.' },
  bufferAddress: { bits: 17, doc: 'Word address on chip of the first word.' },
  bufferPlanePitch: { bits: 17, doc: 'Words on chip from one plane to the next.' },
  packing: {
    bits: 2,
    doc: 'loadWeights: a word holds codebook indices of 8 / 2^packing bits, and fills 2^packing words on chip.',
  },
  codebook: { bits: 1, doc: 'Which codebook packed weights go through.' },
  firstMarks: { bits: 12, doc: "gatherWeights: the word of zero marks that has the first run's." },
  unpackStep: {
    bits: 5,
    doc: 'loadActivations: if not 0, one run holds packed bytes, and each word on chip starts this many after the one before; at most 16.',
  },
  unpackRowStep: { bits: 5, doc: "Likewise from a row's last word to the next row's first." },
  unpackOffset: { bits: 4, doc: 'The byte of the run where the first word on chip starts.' },
  unpackRowWords: { bits: 17, doc: 'Words in a row on chip; at least 1. Rows lie end to end there.' },
  unpackRows: { bits: 17, doc: 'Rows; at least 1.' },
  pixelChannels: {
    bits: 3,
    doc: 'From 1 to 4 if the packed bytes are pixels whenever the doorbell says so. A pixel less 128 is its stored value.',
  },
  pixelPhase: { bits: 2, doc: "With three channels: that of a row's first byte." },
  reverseChannels: { bits: 1, doc: "With three or four: each pixel's channels are reversed first." },
  usePixelTables: { bits: 1, doc: "A pixel's stored value comes from its channel's table." },
  compressed: {
    bits: 1,
    doc: 'store: whole blocks are compressed where that shortens them. loadActivations: the words were stored so.',
  },
  zeroValue: { bits: 8, signed: true, doc: 'With compressed: the byte that is left out.' },
} as const satisfies Fields;

export const LINK_FIELDS = {
  address: { bits: 32, doc: 'Byte address of the next block; a multiple of 16.' },
  blockWords: { bits: 18, doc: 'Length of that block in words.' },
} as const satisfies Fields;

/**
 * Loops, outermost first: output plane, group of pixels, pooling row and column, pass, input plane, kernel
 * row and column, byte plane. X is in bytes along an input row and Y in input rows; buffer addresses are in words.
 */
export const COMPUTE_FIELDS = {
  inputAddress: { bits: 17, doc: 'Address that the row at startY has, or would have; wraps.' },
  inputPlanes: { bits: 14, doc: 'Input planes summed into each output plane.' },
  advanceInputPlane: { bits: 1, doc: 'Each output plane starts one input plane further on.' },
  inputPlanePitch: { bits: 17, doc: 'From one input plane to the next.' },
  inputRows: { bits: 15, doc: 'Rows of the input. Y outside them is padding.' },
  inputRowBytes: { bits: 20, doc: 'Bytes in a row of the input. X outside them is padding.' },
  padValue: { bits: 8, signed: true, doc: 'What padding reads as.' },
  passes: { bits: 2, doc: 'Times that the input is read, each with weights of its own.' },
  depthwise: { bits: 1, doc: 'Each channel meets its own weight only.' },
  pairTaps: { bits: 1, doc: 'Depthwise: a step also takes the next word, as a second tap.' },
  startX: { bits: 21, signed: true, doc: "X of the first pixel's first tap." },
  lanes: { bits: 5, doc: 'Pixels in a group.' },
  unitWeights: { bits: 1, doc: 'Depthwise: every weight is 1, and none is read.' },
  sharedParameters: { bits: 1, doc: "All output planes use the first one's weight rows." },
  resume: { bits: 1, doc: 'Add to the sums that the previous descriptor held.' },
  hold: { bits: 1, doc: 'Keep the sums of one group of one plane. There is no parameter row or result.' },
  startY: { bits: 16, signed: true, doc: "Y of the first pixel's first tap." },
  endY: { bits: 16, doc: 'Output rows x strideY.' },
  strideX: { bits: 16, doc: 'From one pixel to the next; at least 1.' },
  strideY: { bits: 15, doc: 'From one output row to the next; at least 1.' },
  endX: { bits: 20, doc: 'Output columns x strideX.' },
  kernelColumns: { bits: 12, doc: 'Steps along a kernel row.' },
  wrapX: { bits: 20, doc: 'Where lanes move on to the next output row: endX, or more to leave lanes idle.' },
  kernelRows: { bits: 12, doc: 'Rows of the kernel.' },
  strideYWords: { bits: 17, doc: 'strideY rows as an address.' },
  tapY: { bits: 15, doc: 'From one kernel row to the next.' },
  tapYWords: { bits: 17, doc: 'tapY rows as an address.' },
  outputPlanes: { bits: 14, doc: 'Output planes.' },
  tapX: { bits: 20, doc: 'From one step along a kernel row to the next.' },
  poolColumns: { bits: 12, doc: 'Columns of sums whose maximum is the result.' },
  poolX: { bits: 16, doc: 'From one pooling column to the next.' },
  poolRows: { bits: 12, doc: 'Rows of sums whose maximum is the result.' },
  poolYWords: { bits: 17, doc: 'poolY rows as an address.' },
  poolY: { bits: 15, doc: 'From one pooling row to the next.' },
  weightRow: { bits: 13, doc: "Row of the weight buffer that holds the first output plane's parameters." },
  outputAddress: { bits: 17, doc: 'Address of the first result.' },
  outputPlanePitch: { bits: 17, doc: 'From one output plane to the next.' },
  outputStep: { bits: 6, doc: 'From one result to the next in a row.' },
  outputZeroPoint: { bits: 8, signed: true, doc: 'Added to the rescaled sum.' },
  outputWrap: { bits: 17, doc: 'Added to the output address where lanes wrap; wraps.' },
  useTable: { bits: 1, doc: 'Pass the clamped result through the table.' },
  tableSlot: { bits: 1, doc: 'Which table.' },
  useResidual: {
    bits: 1,
    doc: 'Read residuals, which needs an outputStep of 1. Otherwise the second table must be all 0.',
  },
  twoSided: { bits: 1, doc: 'A biased sum below 0 is rescaled by the negative side of its parameters.' },
  shortSums: {
    bits: 1,
    doc: 'doubleClock: biased sums first saturate to 25 bits, which lets 8-bit results leave twice as fast.',
  },
  planePairs: {
    bits: 1,
    doc: 'Dense: the output planes go in pairs, whose weight rows take turns from an even row on.',
  },
  thirdTap: { bits: 1, doc: 'With pairTaps: a step takes a third word too, and a quarter of a weight row.' },
  extraPasses: { bits: 3, doc: 'Without multipliers: added to passes.' },
  skipZeros: {
    bits: 1,
    doc: 'With centre: each row of the array passes over its zeros. A kernel row is at most 15 consecutive words.',
  },
  residualAddress: { bits: 17, doc: "Address of the first residual. Its rows lie as the output's do." },
  lutPlanes: {
    bits: 4,
    doc: 'Dense: so many output planes in the LUT lanes follow each turn of the slices.',
  },
  lutPacking: { bits: 2, doc: "The LUT lanes' weights have 8 / 2^lutPacking bits: 0, 2 or 3." },
  lutScale: { bits: 7, doc: 'What a ternary or binary weight of 1 stands for.' },
  groups: { bits: 17, doc: 'Groups of pixels in an output plane.' },
  residualPlanePitch: { bits: 17, doc: 'From one residual plane to the next.' },
  clampMin: { bits: 8, signed: true, doc: 'Lower limit before the table.' },
  clampMax: { bits: 8, signed: true, doc: 'Upper limit before the table.' },
  tableMin: { bits: 8, signed: true, doc: 'Lower limit after the table.' },
  tableMax: { bits: 8, signed: true, doc: 'Upper limit after the table.' },
  centre: {
    bits: 1,
    doc: 'Subtract padValue from each activation, and gate the products of those that equal it.',
  },
  markZeros: {
    bits: 1,
    doc: "With centre: step n writes word n of the zero marks, from lane 0's activations.",
  },
  interleaved: {
    bits: 1,
    doc: 'One pixel of up to 16 planes, whose weight rows take turns. hold and resume apply to each plane.',
  },
  keepParameters: { bits: 1, doc: 'There are no parameter rows; the last one that was read still holds.' },
  wide: {
    bits: 1,
    doc: 'Results have 16 bits. Without bytePlanes they only saturate, and a word of high bytes follows each word of low bytes.',
  },
  bytePlanes: {
    bits: 1,
    doc: 'With wide: the high bytes of results and of residuals lie half a plane pitch after the low bytes.',
  },
  wideInput: {
    bits: 1,
    doc: 'Each step is taken twice: on unsigned low bytes, which pad with 0, and on the high bytes half a plane pitch after them.',
  },
  curve: {
    bits: 1,
    doc: 'With useTable: the table is a curve over 16 bits, and residuals are added to it. Without wide, 128 is added and the high byte is the result.',
  },
  clampMinHigh: { bits: 8, signed: true, doc: 'With bytePlanes or curve, the limits have these high bytes.' },
  clampMaxHigh: { bits: 8, signed: true, doc: 'Likewise.' },
  tableMinHigh: { bits: 8, signed: true, doc: 'Likewise.' },
  tableMaxHigh: { bits: 8, signed: true, doc: 'Likewise.' },
} as const satisfies Fields;

/**
 * A gate's sum is the saturated total of two wide results. Their planes each have the four gates of four
 * units. The cell has two words for 16 units: signed low bytes, then the high bytes that are 256 times as large.
 */
export const GATES_FIELDS = {
  planes: { bits: 14, doc: 'Planes of the hidden state, of 16 units each; at least 1.' },
  inputSumsAddress: { bits: 17, doc: 'Address of the sums over the input.' },
  inputSumsPitch: { bits: 17, doc: 'From one plane of those to the next.' },
  cellLimit: { bits: 15, doc: 'The cell is clamped to this, either way.' },
  recurrentSumsAddress: { bits: 17, doc: 'Address of the sums over the hidden state, which have no gaps.' },
  hiddenMultiplier: { bits: 15, doc: 'Multiplies the hidden state in Q0.15.' },
  cellAddress: { bits: 17, doc: 'Address of the cell, which is updated in place.' },
  cellShift: { bits: 3, doc: 'The cell has this many fraction bits fewer than 12.' },
  hiddenShift: { bits: 4, doc: 'The product is divided by 2^(15 + hiddenShift), ties upward.' },
  hiddenZeroPoint: { bits: 8, signed: true, doc: 'Added after that.' },
  hiddenAddress: { bits: 17, doc: 'Address of the new hidden state.' },
  hiddenPitch: { bits: 17, doc: 'From one plane of it to the next.' },
} as const satisfies Fields;

/** One word for each of the 16 channels makes the row that opens an output plane's weights. */
export const PARAMETER_FIELDS = {
  bias: { bits: 32, signed: true, doc: 'Added to the sum.' },
  multiplier: { bits: 31, doc: 'Multiplies the biased sum.' },
  roundTwice: { bits: 1, doc: "Add 2^30 to the product, which gives TFLite's first rounding." },
  shift: { bits: 6, doc: 'The product is divided by 2^shift, ties upward; at least 18.' },
  negativeShift: { bits: 6, doc: 'With twoSided, for a biased sum below 0: in place of shift.' },
  negativeRounding: { bits: 10, signed: true, doc: 'Likewise for roundTwice: 2^22 times this is added.' },
  negativeMultiplier: { bits: 32, signed: true, doc: 'Likewise for multiplier.' },
} as const satisfies Fields;

/** `negativeRounding` counts in steps of 2 to this power. */
export const ROUNDING_STEP_BIT = 22;

/** What `shortSums` saturates to: the DSP48E1's wide port. */
export const SHORT_SUM_BITS = 25;

export interface DescriptorFormat {
  /** Length in 16-byte words. */
  words: number;
  fields: Fields;
  opcodes: readonly (keyof typeof OPCODES)[];
}

export const DESCRIPTOR_FORMATS = {
  transfer: {
    words: 3,
    fields: { ...HEADER_FIELDS, ...TRANSFER_FIELDS },
    opcodes: ['loadWeights', 'loadTable', 'loadActivations', 'store', 'gatherWeights'],
  },
  compute: { words: 6, fields: { ...HEADER_FIELDS, ...COMPUTE_FIELDS }, opcodes: ['compute'] },
  gates: { words: 6, fields: { ...HEADER_FIELDS, ...GATES_FIELDS }, opcodes: ['gates'] },
  vector: { words: 6, fields: { ...HEADER_FIELDS, ...VECTOR_FIELDS }, opcodes: ['vector'] },
  resize: { words: 6, fields: { ...HEADER_FIELDS, ...RESIZE_FIELDS }, opcodes: ['resize'] },
  link: { words: 2, fields: { ...HEADER_FIELDS, ...LINK_FIELDS }, opcodes: ['link', 'end'] },
} as const satisfies Record<string, DescriptorFormat>;
