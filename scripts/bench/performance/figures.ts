/** What follows from a row's measurement. */
import { cyclesToMs } from '../../../host/compiler/platform.js';
import { macsPerCycle } from '../../../hw-design/interface/engines.js';
import { ddrBytesPerCycle } from '../../../hw-design/interface/platform.js';
import { isMeasured, keyOf, platformOf, type Measurement, type Measurements } from './measurements.js';
import type { DpuRow, Row, WholeChipRow } from './rows.js';

export interface Figures extends Measurement {
  /** These two are counted if the row is, and otherwise predicted. */
  cycles: number;
  ddrBytes: number;
  fabricMs: number;
  /** The fabric's time and the CPU's, one after the other. */
  totalMs: number;
  imagesPerSecond: number;
  /** Every multiplier busy in every cycle, except that FC layers take as long as their weights take to read. */
  limitMs: number;
  utilisation: number;
}

export type Results = (row: Row) => Figures;

export function resultsOf(measurements: Measurements): Results {
  return (row) => {
    if (!isMeasured(row, measurements)) {
      throw new Error(`${keyOf(row)} has not been measured. Run \`npm run bench:table\`.`);
    }
    const measurement = measurements[keyOf(row)];
    const { macs, fcMacs, cpuMs, counted, predictedCycles, predictedDdrBytes } = measurement;
    const { cycles, ddrBytes } = counted ?? { cycles: predictedCycles, ddrBytes: predictedDdrBytes };
    const platform = platformOf(row);
    const width = macsPerCycle(platform.engine);
    const fabricMs = cyclesToMs(cycles, platform);
    return {
      ...measurement,
      cycles,
      ddrBytes,
      fabricMs,
      totalMs: fabricMs + cpuMs,
      imagesPerSecond: (1000 * (row.batch ?? 1)) / (fabricMs + cpuMs),
      limitMs: cyclesToMs((macs - fcMacs) / width + fcMacs / ddrBytesPerCycle(platform), platform),
      utilisation: macs / (cycles * width),
    };
  };
}

/** Our speed over the DPU's, end to end on both sides. */
export function speedAgainstDpu(row: DpuRow | WholeChipRow, results: Results): number {
  const { totalMs, imagesPerSecond } = results(row);
  return 'dpuMs' in row ? row.dpuMs / totalMs : imagesPerSecond / row.dpuImagesPerSecond;
}

export function meanSpeedAgainstDpu(rows: (DpuRow | WholeChipRow)[], results: Results): number {
  return geometricMean(rows.map((row) => speedAgainstDpu(row, results)));
}

export function geometricMean(values: number[]): number {
  return Math.exp(values.reduce((sum, value) => sum + Math.log(value), 0) / values.length);
}
