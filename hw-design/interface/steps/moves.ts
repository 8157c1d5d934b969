/** The fields of the steps that only move values. */

export const COPY_FIELDS = {
  input: { type: 'span', doc: 'In the arena.' },
  inputLayout: { type: 'tensorLayout', doc: 'All of it is copied.' },
  outputLayout: { type: 'tensorLayout', doc: 'Of the same height and width.' },
  firstChannel: { type: 'u32', doc: "The output channel that takes the input's first." },
} as const;

export const REARRANGE_FIELDS = {
  input: { type: 'span', doc: 'In the arena.' },
  loops: {
    type: 'span',
    doc: 'In the constants: for each loop, outermost first, a `span` of i32 byte offsets. -1 is outside.',
  },
  runBytes: { type: 'u32', doc: 'Copied at each turn of the innermost loop.' },
  fill: { type: 'u32', doc: 'The four bytes that are repeated for what lies outside.' },
} as const;
