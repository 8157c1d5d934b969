import { WORD_BYTES } from '../../../../hw-design/interface/engines.js';
import { GATES } from '../../../../hw-design/interface/gates.js';
import { cellHighByte } from '../../../graph/lstm.js';
import { clampTo, WIDE_RANGE } from '../../../graph/quantisation.js';
import { stepCell } from '../../../graph/reference/lstm-cell.js';
import type { Gates } from '../../../package/fabric/descriptor.js';
import { WIDE_WORDS } from '../../../package/fabric/tensor-layout.js';

const UNITS_PER_SUM_PLANE = WORD_BYTES / GATES;

/** Runs a gates descriptor on the activation buffer, as zyn_gate_unit.sv does. */
export function runGates(gates: Gates, activations: Int8Array): void {
  const wideAt = (word: number, channel: number): number => {
    const low = word * WORD_BYTES + channel;
    return (activations[low + WORD_BYTES] << 8) | (activations[low] & 0xff);
  };
  const sums = new Int32Array(GATES);

  for (let unit = 0; unit < Math.max(gates.planes, 1) * WORD_BYTES; unit++) {
    const sumPlane = Math.floor(unit / UNITS_PER_SUM_PLANE);
    for (let gate = 0; gate < GATES; gate++) {
      const channel = (unit % UNITS_PER_SUM_PLANE) * GATES + gate;
      const fromInput = wideAt(gates.inputSumsAddress + sumPlane * gates.inputSumsPitch, channel);
      const fromHidden = wideAt(gates.recurrentSumsAddress + sumPlane * WIDE_WORDS, channel);
      sums[gate] = clampTo(fromInput + fromHidden, WIDE_RANGE);
    }

    const plane = Math.floor(unit / WORD_BYTES);
    const low = (gates.cellAddress + plane * WIDE_WORDS) * WORD_BYTES + (unit % WORD_BYTES);
    const { cell, hidden } = stepCell(sums, (activations[low + WORD_BYTES] << 8) + activations[low], gates);
    activations[low] = cell;
    activations[low + WORD_BYTES] = cellHighByte(cell);
    activations[(gates.hiddenAddress + plane * gates.hiddenPitch) * WORD_BYTES + (unit % WORD_BYTES)] =
      hidden;
  }
}
