/**
 * Measures the rows of docs/performance.md, as many at a time as there are cores, and writes that page, its chart
 * and the README's figures. With --reuse it measures only the rows that measurements.json lacks.
 */
import { writeFileSync } from 'node:fs';
import { availableParallelism } from 'node:os';
import { packagePath } from '../../../host/base/package-root.js';
import { runTool } from '../../../host/base/run-tool.js';
import { drawChart } from './chart.js';
import { documentsOf } from './documents.js';
import { resultsOf } from './figures.js';
import { isMeasured, keyOf, readMeasurements, saveMeasurements, type Measurement } from './measurements.js';
import { ALL_ROWS } from './rows.js';

const keys = ALL_ROWS.map(keyOf);
const reused = process.argv.includes('--reuse') ? Object.entries(readMeasurements()) : [];
const measurements = Object.fromEntries(reused.filter(([key]) => keys.includes(key)));
const waiting = ALL_ROWS.filter((row) => !isMeasured(row, measurements))
  .map(keyOf)
  .values();

async function work(): Promise<void> {
  const script = packagePath('scripts/bench/performance/measure.ts');
  for (const key of waiting) {
    const reply = await runTool(process.execPath, ['--import', 'tsx', script, key]);
    measurements[key] = JSON.parse(reply) as Measurement;
    // An interrupted run can then go on with --reuse.
    saveMeasurements(measurements);
    console.log(`Measured ${key}`);
  }
}

await Promise.all(Array.from({ length: availableParallelism() }, work));
saveMeasurements(measurements);

const results = resultsOf(measurements);
for (const [path, text] of await documentsOf(results)) writeFileSync(path, text);
writeFileSync(packagePath('docs', 'performance.svg'), drawChart(results));
