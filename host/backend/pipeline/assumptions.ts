import type { Platform } from '../../../hw-design/interface/platform.js';

/** What the modelled cycles of a pipeline rest on. */
export function pipelineAssumptions(platform: Platform): string[] {
  return [
    `a fabric clock of ${platform.clockMHz} MHz, and a step of every stage in each cycle`,
    `one word of 64 bits a cycle on each port, and ${platform.board.ddrLatencyNs} ns to the first read beat`,
    'batch 1; weights are on chip and the input starts in DDR; cycles run from start to interrupt',
  ];
}
