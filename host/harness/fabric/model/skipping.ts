import { WORD_BYTES } from '../../../../hw-design/interface/engines.js';
import type { Compute } from '../../../package/fabric/descriptor.js';

/** Of a kernel row, that zyn_zero_skipper.sv takes in a cycle. */
const TAPS_READ = 3;

const inRows = new Int32Array(WORD_BYTES);

/** The steps that skipping saves in one sum: it lasts as long as its fullest row, or as its taps take to read. */
export function skippedSteps(tile: Compute, taps: Int8Array): number {
  inRows.fill(0);
  for (let tap = 0; tap < taps.length; tap++) if (taps[tap] !== tile.padValue) inRows[tap % WORD_BYTES]++;
  const steps = taps.length / WORD_BYTES;
  const reading = (steps / tile.kernelColumns) * Math.ceil(tile.kernelColumns / TAPS_READ);
  return steps - Math.max(reading - 1, ...inRows);
}
