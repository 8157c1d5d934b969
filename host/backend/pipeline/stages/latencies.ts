/** Assumed depths of the loops' pipelines, in cycles. Adder trees add a cycle for each level. */
export const LATENCIES = {
  commands: 2,
  /** From a command to the values of its patch. */
  window: 5,
  /** From the input of an FC layer to its multipliers. */
  weights: 3,
  multiply: 3,
  accumulate: 2,
  rescale: 12,
  table: 3,
  wiring: 1,
  /** Of 8 values: three levels of adders, and a product between them. */
  transform: 8,
  /** From the index table through the copies and a complex product to its sum. */
  spectralProducts: 14,
  /** In the AXI master and the interconnect, on top of the memory's own. */
  bus: 20,
} as const;
