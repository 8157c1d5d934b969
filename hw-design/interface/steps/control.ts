/** The fields of the steps that start the fabric, or keep a stream's states. */

export const FABRIC_FIELDS = {
  lastLayer: { type: 'u32', doc: 'The highest layer in the chain; `layer` is the lowest.' },
  chain: { type: 'span', doc: 'In the descriptors.' },
  firstBlockWords: { type: 'u32', doc: "The length of the chain's first block." },
  predictedCycles: { type: 'u32', doc: 'Sets the watchdog.' },
  results: { type: 'span', doc: 'In the constants: a `span` of the arena for each tensor it leaves.' },
  loadsResidentWeights: {
    type: 'u32',
    doc: 'If 1, it is skipped while its weights are on chip, and never timed.',
  },
} as const;

export const STATE_FIELDS = {
  initial: { type: 'span', doc: 'In the constants. The fabric keeps the state in `output`.' },
} as const;

export const CARRY_FIELDS = {
  inputPort: { type: 'u32', doc: 'Among the inputs.' },
  outputPort: { type: 'u32', doc: 'Among the outputs.' },
  inputChannels: {
    type: 'u32',
    doc: "The input's channels if the model has them first, and otherwise 1.",
  },
  outputChannels: { type: 'u32', doc: 'The same for the output.' },
} as const;

export const PIPELINE_FIELDS = {
  ports: {
    type: 'span',
    doc: 'In the constants: a `span` of the arena for each input, then each output.',
  },
  inputCount: { type: 'u32', doc: 'How many of those are inputs.' },
  predictedCycles: { type: 'u32', doc: 'Sets the watchdog.' },
} as const;
