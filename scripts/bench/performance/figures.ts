import { macsPerCycle } from '../../../hw-design/interface/engines.js';
import { ddrBytesPerCycle } from '../../../hw-design/interface/platform.js';
import type { Measurement, Row } from './rows.js';

export type Results = (row: Row) => Measurement;

export function milliseconds({ cycles, platform }: Measurement): number {
  return cycles / (platform.clockMHz * 1000);
}

/** Every multiplier busy in every cycle, except that FC layers take as long as their weights take to read. */
export function limitMs({ macs, fcMacs, platform }: Measurement): number {
  return (
    ((macs - fcMacs) / macsPerCycle(platform.engine) + fcMacs / ddrBytesPerCycle(platform)) /
    (platform.clockMHz * 1000)
  );
}

export function utilisation({ macs, cycles, platform }: Measurement): number {
  return macs / (cycles * macsPerCycle(platform.engine));
}

export function geometricMean(values: number[]): number {
  return Math.exp(values.reduce((sum, value) => sum + Math.log(value), 0) / values.length);
}
