/**
 * The instructions that one unit of a kernel's work takes on each core, with the cleaning of its result from the
 * cache. `npm run bench:cpu -- --fit` counts them in the ELFs and rewrites the numbers, so keep each entry on one line.
 */
export const INSTRUCTION_COSTS = {
  // The executor.
  /** Starting and ending a run. */
  run: { a53: 88.4, a9: 71.4 },
  /** Dispatching and timing a step. Every step has one without saying so. */
  step: { a53: 307, a9: 258 },
  /** A doorbell and its interrupt. */
  doorbell: { a53: 723, a9: 2010 },
  /** A byte that is cleaned or invalidated, other than a kernel's result. */
  cachedByte: { a53: 0.0704, a9: 0.257 },

  // Moving values.
  /** A byte in a run of at least one vector. */
  vectorByte: { a53: 1.11, a9: 1.11 },
  /** A byte that moves alone. */
  scalarByte: { a53: 13.2, a9: 14.4 },
  /** One row of one plane, and a pixel of it that moves as one vector. */
  copiedRow: { a53: 66.5, a9: 82.3 },
  copiedVector: { a53: 15.5, a9: 13.1 },
  /** Any other run of one pixel's channels. */
  pixelRun: { a53: 5.64, a9: 3.19 },
  /** A byte of a picture, through its table. */
  pixelByte: { a53: 19.3, a9: 25.7 },
  widePixelByte: { a53: 24.7, a9: 29.2 },
  /** An int16 value to or from the fabric's byte planes, in a vector and alone. */
  vectorBytePair: { a53: 2.37, a9: 1.9 },
  scalarBytePair: { a53: 17.5, a9: 19.2 },
  bytePlaneRun: { a53: 67.2, a9: 66.6 },
  /** A rearrangement's innermost loop, one turn of it, and what a run of a vector or more adds. */
  rearrangedLoop: { a53: 114, a9: 101 },
  longRun: { a53: 11.4, a9: 13.3 },
  rearrangedRun: { a53: 25.3, a9: 26.9 },

  // FC layers. The sparse ones are taken to skip nothing.
  fcProduct: { a53: 0.343, a9: 0.409 },
  wideProduct: { a53: 1.69, a9: 1.67 },
  packedProduct: { a53: 0.468, a9: 0.589 },
  sparseProduct: { a53: 1.35, a9: 1.6 },
  packedSparseProduct: { a53: 1.91, a9: 2.24 },
  fcInput: { a53: 1.49, a9: 1.52 },
  fcOutput: { a53: 160, a9: 162 },

  // Integer kernels, for each value.
  softmax: { a53: 67.2, a9: 82.6 },
  lookupSoftmax: { a53: 72.5, a9: 88.2 },
  add: { a53: 125, a9: 189 },
  sum: { a53: 3.32, a9: 3.3 },
  requantise: { a53: 75.2, a9: 92 },
  curve: { a53: 57.3, a9: 63.1 },
  lookup: { a53: 10.8, a9: 10.8 },
  /** A pair that is looked up alone or starts a run of vectors, and one in such a run. */
  pairLookup: { a53: 49.2, a9: 63.7 },
  vectorPairLookup: { a53: 11.8, a9: 11.3 },

  // Attention and norms. Rows count to the end of their last vector, and results to the end of their panel.
  matrixRow: { a53: 287, a9: 241 },
  matrixTerm: { a53: 7.06, a9: 5.61 },
  /** A value of the keys, which are transposed as they are copied. */
  matrixKey: { a53: 18.8, a9: 20.3 },
  matrixResult: { a53: 10.8, a9: 14.7 },
  matrixProduct: { a53: 2.27, a9: 2.83 },
  shareRow: { a53: 236, a9: 224 },
  shareValue: { a53: 47, a9: 31.1 },
  normRow: { a53: 233, a9: 320 },
  normValue: { a53: 14.4, a9: 17.4 },

  // Computed positions, and states.
  /** A run of a gather or a scatter, each of its values, and what finding one among the fabric's planes adds. */
  selectedRun: { a53: 52.5, a9: 48.9 },
  gatheredValue: { a53: 78.1, a9: 87.5 },
  gatheredFromPlanes: { a53: 29.1, a9: 113 },
  scatteredValue: { a53: 73.3, a9: 88.7 },
  /** A value that a scatter copies. */
  keptValue: { a53: 35.3, a9: 39.1 },
  /** A value that is offered to a ranking, and one level of the heap that a value sinks through. */
  offeredValue: { a53: 55.8, a9: 54.7 },
  heapLevel: { a53: 26.9, a9: 31.4 },
  /** A value that comes out of a ranking. */
  rankedValue: { a53: 84.2, a9: 54.1 },
  /** A suppression's score, and a candidate that passes. */
  comparedScore: { a53: 21.7, a9: 23.8 },
  suppressionCandidate: { a53: 1140, a9: 1190 },
  /** A box that is kept already, against which a candidate is checked. */
  rivalBox: { a53: 97.5, a9: 102 },
  /** A value of a state whose two ports differ in their steps or their order, and what rounding it adds. */
  carriedValue: { a53: 146, a9: 125 },
  roundedState: { a53: 69, a9: 143 },

  // Kernels for maps, which take vectors of eight values.
  productRun: { a53: 219, a9: 232 },
  productVector: { a53: 151, a9: 163 },
  argMaxRow: { a53: 64, a9: 42.4 },
  /** A value of a row that fills no vector, and a vector of any other. */
  argMaxValue: { a53: 22.8, a9: 23.2 },
  argMaxTurn: { a53: 33.1, a9: 23.1 },
  transposedBlock: { a53: 340, a9: 323 },
  transposedValue: { a53: 28.2, a9: 37.2 },
  /** The four vectors around some outputs of a resize, and each of those outputs. */
  resizedCorners: { a53: 296, a9: 198 },
  resizedVector: { a53: 93.5, a9: 69.5 },

  // A detector's decoder.
  /** A row of its output, which is cleared if it has no box. */
  boxRow: { a53: 138, a9: 113 },
  /** Its scan: for each anchor, a level and a row of it, and then a cell. */
  levelScan: { a53: 206, a9: 202 },
  rowScan: { a53: 0.6, a9: 0.6 },
  objectnessScan: { a53: 10.9, a9: 13.9 },
  classScan: { a53: 23, a9: 21.9 },
  classPlaneScan: { a53: 9.12, a9: 8.98 },
  /** A score that is worked out, and a candidate's ranking, box and suppression. */
  candidateScore: { a53: 143, a9: 146 },
  candidateBox: { a53: 2100, a9: 2290 },
  /** For either: an exponential, a value among which the largest is sought, and one that is read as a number. */
  headExponential: { a53: 43.2, a9: 73.1 },
  comparedByte: { a53: 12.2, a9: 15.2 },
  headValue: { a53: 56.3, a9: 52.7 },

  // Float kernels.
  toFloat: { a53: 8.88, a9: 13.3 },
  quantise: { a53: 22, a9: 13.7 },
  floatLookup: { a53: 10.5, a9: 10.7 },
  widening: { a53: 0.0649, a9: 0.0371 },
  /** A formula's term in one block, a float of an operand that wraps there, and a float of its result. */
  formulaTerm: { a53: 142, a9: 189 },
  copiedFloat: { a53: 16.8, a9: 15.4 },
  storedFloat: { a53: 13, a9: 5.65 },
  /** A formula's functions, for each value. */
  floatArithmetic: { a53: 1.79, a9: 6.49 },
  floatComparison: { a53: 5.34, a9: 14 },
  scalarFloat: { a53: 43.6, a9: 40.4 },
  roundedFloat: { a53: 48.3, a9: 118 },
  exp: { a53: 172, a9: 196 },
  log: { a53: 158, a9: 144 },
  power: { a53: 326, a9: 408 },
  erf: { a53: 605, a9: 689 },
  floatSoftmax: { a53: 212, a9: 262 },
  /** Each result of these three, and each of its terms. */
  reduction: { a53: 64.4, a9: 67.8 },
  reducedFloat: { a53: 22.1, a9: 27.7 },
  blend: { a53: 45.1, a9: 45.8 },
  blendTap: { a53: 35.1, a9: 40.1 },
  floatConv: { a53: 125, a9: 124 },
  floatTap: { a53: 56.9, a9: 58.5 },
  floatProduct: { a53: 27, a9: 28 },
} as const satisfies Record<string, { a53: number; a9: number }>;
