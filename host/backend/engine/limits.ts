/** How much of the buffers one sum may take before the compiler has to cut it up. */
import { COMPUTE_FIELDS } from '../../../hw-design/interface/descriptors.js';
import {
  activationWords,
  weightRows,
  WORD_BYTES,
  type Engine,
} from '../../../hw-design/interface/engines.js';
import { GATES } from '../../../hw-design/interface/gates.js';
import { WIDE_WORDS } from '../../package/fabric/tensor-layout.js';

export const LONGEST_LOOP = 2 ** COMPUTE_FIELDS.kernelColumns.bits - 1;

/** Two such windows, one being loaded and one in use, leave room for the results. */
export function largestWindowWords(engine: Engine): number {
  return Math.floor(activationWords(engine) / 3);
}

/** With three such loads in the weight buffer, the DMA always has a place to work on. */
export function streamedWeightRows(engine: Engine): number {
  return Math.floor(weightRows(engine) / 3);
}

/** Words of the activation buffer that an LSTM takes for each plane of 16 units. */
export const RECURRENCE_WORDS = {
  /** The first hidden state, the cell, and the sums over the hidden state. */
  fixed: 1 + WIDE_WORDS + GATES * WIDE_WORDS,
  /** The sums over the input and the new hidden state, twice so that the DMA can work beside the array. */
  perStep: 2 * (GATES * WIDE_WORDS + 1),
} as const;

/** Of an LSTM. One step has to fit the activation buffer, and one plane of the recurrent matrix has to stream. */
export function mostUnits(engine: Engine): number {
  const planes = Math.floor(activationWords(engine) / (RECURRENCE_WORDS.fixed + RECURRENCE_WORDS.perStep));
  return Math.min(planes, streamedWeightRows(engine)) * WORD_BYTES;
}
