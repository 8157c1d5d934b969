/** Fields that steps of several families have. */

export const OUTPUT_STAGE_FIELDS = {
  outputZeroPoint: { type: 'i32', doc: 'Added after rescaling.' },
  clampMin: { type: 'i32', doc: 'The lowest result.' },
  clampMax: { type: 'i32', doc: 'The highest result.' },
} as const;

export const INPUT_TYPE_FIELD = { type: 'u32', doc: 'The type of its input values: int8 or int16.' } as const;
export const OUTPUT_TYPE_FIELD = {
  type: 'u32',
  doc: 'The type of its output values: int8 or int16.',
} as const;
