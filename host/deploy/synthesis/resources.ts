import type { Resources } from '../../../hw-design/interface/capacity.js';
import { ZynapseError } from '../../base/errors.js';

/** What each of Xilinx's primitives takes. Carry chains and wide multiplexers come with the LUTs. */
const COSTS: [RegExp, Partial<Resources>][] = [
  [/^DSP48E[12]$/, { dsp: 1 }],
  [/^(LUT[1-6]|INV|SRL16E|SRLC16E|SRLC32E|RAM(32|64)X1S)$/, { lut: 1 }],
  [/^(RAM(32|64)X1D|RAM128X1S)$/, { lut: 2 }],
  [/^(RAM(32|64)M|RAM128X1D|RAM256X1S)$/, { lut: 4 }],
  [/^(RAM32M16|RAM64M8|RAM256X1D|RAM512X1S|RAM32X16DR8|RAM64X8SW)$/, { lut: 8 }],
  [/^FD[RSCP]E$/, { ff: 1 }],
  [/^RAMB18E[12]$/, { bram36: 0.5 }],
  [/^RAMB36E[12]$/, { bram36: 1 }],
  [/^(CARRY[48]|MUXF[789]|VCC|GND|\$scopeinfo)$/, {}],
];

export const RESOURCE_NAMES = ['dsp', 'lut', 'ff', 'bram36'] as const;

/** Adds up a count of cells by type. A latch, or anything that Yosys left unmapped, is an error. */
export function resourcesOf(cells: Record<string, number>): Resources {
  const total: Resources = { dsp: 0, lut: 0, ff: 0, bram36: 0 };
  for (const [type, count] of Object.entries(cells)) {
    const cost = COSTS.find(([pattern]) => pattern.test(type))?.[1];
    if (!cost) {
      throw new ZynapseError(
        `Yosys made ${count} cells of type ${type}, which the engine should not need. Try Yosys 0.23, with which it is tested.`,
      );
    }
    for (const name of RESOURCE_NAMES) total[name] += count * (cost[name] ?? 0);
  }
  return total;
}

/** The cells of the whole hierarchy, from the text of Yosys's `stat`. */
export function parseCells(statistics: string): Record<string, number> {
  const whole = statistics.slice(statistics.lastIndexOf('Number of cells:'));
  const cells = [...whole.matchAll(/^\s+(\S+)\s+(\d+)$/gm)].map(
    ([, type, count]) => [type, Number(count)] as const,
  );
  if (cells.length === 0)
    throw new ZynapseError(
      'This Yosys prints statistics in an unknown form. Try Yosys 0.23, with which Zynapse is tested.',
    );
  return Object.fromEntries(cells);
}
