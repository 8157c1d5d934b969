/** The kernels whose positions are computed, and the carrying of states. */
import { ASSUMED_CANDIDATES } from '../../../host/backend/program/cpu/detect.js';
import { carryingGraph, selectionSample } from '../../../tests/compiler/selection-graphs.js';
import type { Workload } from './workloads.js';

export function selectionWorkloads(): Workload[] {
  const sizes = [
    { rows: 400, length: 1, best: 100, classes: 3 },
    { rows: 1000, length: 4, best: 10, classes: 20 },
    { rows: 64, length: 34, best: 20, classes: 1 },
    { rows: 200, length: 10, best: 1, classes: 8 },
  ];
  return [
    ...sizes.map((size) => selectionSample({ ...size, candidates: ASSUMED_CANDIDATES })),
    { graph: carryingGraph([1, 2, 4, 30], 'int8', 'float32') },
    { graph: carryingGraph([1, 1, 20, 50], 'int16', 'int8') },
    { graph: carryingGraph([1, 1, 10, 40], 'float32', 'int16') },
  ];
}
