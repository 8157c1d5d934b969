/** The fields of the steps whose positions are computed at run time. Positions are floats. */

const OFFSET_FIELDS = {
  starts: {
    type: 'span',
    doc: 'In the arena: a float for each run, which counts values. One that is outside is skipped.',
  },
  offsets: {
    type: 'span',
    doc: "In the constants: a u32 for each value of a run, counted from the run's start.",
  },
} as const;

export const GATHER_FIELDS = {
  ...OFFSET_FIELDS,
  data: { type: 'span', doc: 'In the arena, or in the constants if `isConstant` is 1.' },
  isConstant: { type: 'u32', doc: 'Says where `data` is.' },
  layout: { type: 'tensorLayout', doc: 'Of `data`, with bytes for channels.' },
  dataType: { type: 'u32', doc: 'The type of its values. The output is their real values.' },
  scale: { type: 'f32', doc: 'Of integers.' },
  zeroPoint: { type: 'i32', doc: 'Of integers.' },
} as const;

export const SCATTER_FIELDS = {
  ...OFFSET_FIELDS,
  data: { type: 'span', doc: 'In the arena: the floats that the output starts as.' },
  updates: { type: 'span', doc: 'In the arena: a float for each value of each run.' },
  reduction: { type: 'u32', doc: '0 to replace a value, or the sum, product, maximum or minimum with it.' },
} as const;

export const TOP_K_FIELDS = {
  input: { type: 'span', doc: 'In the arena.' },
  shape: { type: 'axisShape', doc: 'Of the input.' },
  count: { type: 'u32', doc: "The size of the output's axis." },
  smallest: { type: 'u32', doc: '1 to rank from the smallest value up.' },
  scratch: { type: 'span', doc: 'In the arena: 8 bytes for each of `count`.' },
} as const;

export const SUPPRESS_FIELDS = {
  boxes: { type: 'span', doc: 'In the arena: four floats for each box of each batch.' },
  scores: { type: 'span', doc: 'In the arena.' },
  shape: { type: 'axisShape', doc: 'Of the scores: batches, classes and boxes.' },
  perClass: { type: 'u32', doc: 'The most boxes of one class.' },
  isCentred: { type: 'u32', doc: '1 if a box is its centre and size, and 0 if it is two corners.' },
  iou: { type: 'f32', doc: 'A box that overlaps a better one of its class by more is dropped.' },
  threshold: { type: 'f32', doc: 'A score has to be above it.' },
  scratch: { type: 'span', doc: 'In the arena: 8 bytes for each score, and 4 for each row of the output.' },
} as const;
