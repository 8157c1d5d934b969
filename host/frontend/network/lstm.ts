/** What follows from the parameters of a float LSTM. */
import { stridedOffsets } from '../../graph/offsets.js';
import type { LstmParameters } from './network.js';

export function unitsOf({ gates }: Pick<LstmParameters, 'gates'>): number {
  return gates[0].input.bias.length;
}

/** The offsets of the step at which a direction ends, in its sequence. */
export function finalStepOffsets(steps: number, units: number, reverse: boolean): Int32Array[] {
  return [Int32Array.of(reverse ? 0 : (steps - 1) * units), stridedOffsets(units, 1)];
}
