/** For an engine that works on two output planes at once, the rows of each pair of planes take turns. */
import { WEIGHT_ROW_BYTES } from '../../../hw-design/interface/engines.js';
import type { FilterShape, PlaneRun } from './filter.js';

export function hasPairs({ runs }: FilterShape): boolean {
  return runs.some((run) => run.paired);
}

/** Pairs the planes that read the same inputs and start evenly. An odd one at the end becomes a run of its own. */
export function withPairs(filter: FilterShape): FilterShape {
  const pairsOf = (run: PlaneRun): PlaneRun[] => {
    const { firstOutput, firstRow, planeRows } = run;
    const outputs = run.outputs - (run.outputs % 2);
    if (outputs === 0 || run.advances || firstOutput % 2 !== 0 || firstRow % 2 !== 0) return [run];
    const odd = {
      ...run,
      outputs: 1,
      firstOutput: firstOutput + outputs,
      firstRow: firstRow + outputs * planeRows,
    };
    return [{ ...run, outputs, paired: true }, ...(outputs < run.outputs ? [odd] : [])];
  };
  return filter.kind === 'dense' ? { ...filter, runs: filter.runs.flatMap(pairsOf) } : filter;
}

/** Moves the rows of each pair, which have one plane after the other, to take turns; or `back` again. */
export function interleaveRows(rows: Int8Array, { runs }: FilterShape, back = false): void {
  for (const { firstRow, outputs, planeRows } of runs.filter((run) => run.paired)) {
    for (let plane = 0; plane < outputs; plane += 2) {
      const start = (firstRow + plane * planeRows) * WEIGHT_ROW_BYTES;
      const pair = rows.slice(start, start + 2 * planeRows * WEIGHT_ROW_BYTES);
      for (let apart = 0; apart < 2 * planeRows; apart++) {
        const inTurn = 2 * (apart % planeRows) + Math.floor(apart / planeRows);
        const [from, to] = (back ? [inTurn, apart] : [apart, inTurn]).map((row) => row * WEIGHT_ROW_BYTES);
        rows.set(pair.subarray(from, from + WEIGHT_ROW_BYTES), start + to);
      }
    }
  }
}
