/** The measurements behind the page. They are committed, so that its wording can change without a simulation. */
import { readFileSync, writeFileSync } from 'node:fs';
import { packagePath } from '../../../host/base/package-root.js';
import { choosePlatform } from '../../../host/compiler/platform.js';
import type { Platform } from '../../../hw-design/interface/platform.js';
import type { Row } from './rows.js';

export interface Measurement {
  macs: number;
  fcMacs: number;
  cpuMs: number;
  predictedCycles: number;
  predictedDdrBytes: number;
  /** On the RTL. */
  counted?: { cycles: number; ddrBytes: number };
}

/** By `keyOf`. */
export type Measurements = Record<string, Measurement>;

const FILE = packagePath('scripts/bench/performance/measurements.json');

export function platformOf({ engine, board, slowMemory }: Row): Platform {
  const platform = choosePlatform({ engine, board });
  if (!slowMemory) return platform;
  const { ddrBytesPerSecond, ddrLatencyNs } = platform.board;
  const slow = { ddrBytesPerSecond: ddrBytesPerSecond / 2, ddrLatencyNs: ddrLatencyNs * 2 };
  return { ...platform, board: { ...platform.board, ...slow } };
}

/** It names the assumptions, so that a board's new figures cannot be printed beside old measurements. */
export function keyOf(row: Row): string {
  const { engine, board, clockMHz } = platformOf(row);
  const work = [row.network, row.batch && `--batch ${row.batch}`, row.sparing?.flags].filter(Boolean);
  const assumptions = `${clockMHz} MHz, ${board.ddrBytesPerSecond / 1e9} GB/s, ${board.ddrLatencyNs} ns`;
  return `${work.join(' ')} on ${engine.name}, ${board.name}, ${assumptions}`;
}

export function isMeasured(row: Row, measurements: Measurements): boolean {
  const measurement = measurements[keyOf(row)];
  return measurement !== undefined && (row.predicted === true || measurement.counted !== undefined);
}

export function readMeasurements(): Measurements {
  return JSON.parse(readFileSync(FILE, 'utf8')) as Measurements;
}

export function saveMeasurements(measurements: Measurements): void {
  const sorted = Object.entries(measurements).sort(([a], [b]) => (a < b ? -1 : 1));
  writeFileSync(FILE, `${JSON.stringify(Object.fromEntries(sorted), null, 2)}\n`);
}
