/** The fields of the steps that take a model's inputs in. */

export const INPUT_FIELDS = {
  input: { type: 'span', doc: "In the arena: the port's data." },
  outputLayout: { type: 'tensorLayout', doc: 'What the first layer wants.' },
  pixelTables: { type: 'span', doc: 'In the constants: 256 bytes a channel. Empty if not an image.' },
  reverseChannels: { type: 'u32', doc: '1 if the model takes BGR.' },
} as const;

export const PUBLISH_FIELDS = { input: { type: 'span', doc: "In the arena: the port's data." } } as const;

export const PICTURE_FIELDS = {
  input: { type: 'span', doc: "In the arena: the port's data. Pixels lie at its start, a byte each." },
  layout: { type: 'tensorLayout', doc: 'Of the pixels.' },
  pixelTables: { type: 'span', doc: "In the constants: 256 values a channel, of the port's type." },
  reverseChannels: { type: 'u32', doc: '1 if the model takes BGR.' },
  offset: { type: 'f32', doc: 'Added to a real value before it is stored in the port.' },
} as const;
