import type { Platform } from '../../../../hw-design/interface/platform.js';

/**
 * Assumed time for one value, in multiply-accumulates of an FC layer, whose rate each board states.
 * None has been measured on a core.
 */
export const CPU_COSTS = {
  /** A byte that moves in a run of at least one vector. */
  vectorCopy: 1,
  /** A byte that moves alone, or through a table. */
  scalarCopy: 6,
  /** A byte of an int16 value, to or from the fabric's byte planes. */
  vectorBytePlanes: 2,
  fcOutput: 40,
  /** A product with an int16 input. */
  wideProduct: 2,
  /** These three follow the kernels' instruction counts, with no input skipped and no credit for fewer bytes read. */
  packedProduct: 1.6,
  sparseProduct: 2.3,
  packedSparseProduct: 2.8,
  softmax: 80,
  add: 60,
  sum: 2,
  requantise: 30,
  curve: 25,
  toFloat: 4,
  /** One turn of a rearrangement's innermost loop. */
  run: 12,
  /** One basic float operation, with its loads and stores. */
  float: 15,
  /** An exponential, a logarithm, or a function made of them. */
  series: 150,
} as const;

export function cpuMilliseconds(cost: number, { board }: Platform): number {
  return (cost / board.cpuMacsPerSecond) * 1000;
}
