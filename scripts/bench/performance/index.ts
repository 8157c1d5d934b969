/** Measures every row on the RTL, as many at a time as there are cores, and writes docs/performance.md. */
import { writeFileSync } from 'node:fs';
import { availableParallelism } from 'node:os';
import { format, resolveConfig } from 'prettier';
import { packagePath } from '../../../host/base/package-root.js';
import { runTool } from '../../../host/base/run-tool.js';
import { drawChart } from './chart.js';
import { milliseconds } from './figures.js';
import { writePage } from './page.js';
import { ALL_ROWS, type Measurement, type Row } from './rows.js';

const measured = new Map<Row, Measurement>();
const waiting = ALL_ROWS.entries();

async function work(): Promise<void> {
  for (const [index, row] of waiting) {
    const script = packagePath('scripts/bench/performance/measure.ts');
    const result = JSON.parse(
      await runTool(process.execPath, ['--import', 'tsx', script, String(index)]),
    ) as Measurement;
    measured.set(row, result);
    const memory = row.slowMemory ? ' with slow memory' : '';
    console.log(
      `${measured.size}/${ALL_ROWS.length} ${row.network} on ${row.engine}${memory}: ${milliseconds(result).toFixed(3)} ms`,
    );
  }
}

await Promise.all(Array.from({ length: availableParallelism() }, work));

const results = (row: Row): Measurement => measured.get(row)!;
const page = packagePath('docs', 'performance.md');
writeFileSync(page, await format(writePage(results), { ...(await resolveConfig(page)), filepath: page }));
writeFileSync(packagePath('docs', 'performance.svg'), drawChart(results));
