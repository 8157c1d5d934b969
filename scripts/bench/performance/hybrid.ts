/** The table of docs/beyond-dsp.md that sets the engines with LUT lanes beside the paper that they follow. */
import { formatCount } from '../../../host/base/format.js';
import { rate, table } from './cells.js';
import { marksOf, type Results } from './figures.js';
import { platformOf } from './measurements.js';
import { HYBRID_ROWS } from './rows.js';

export function hybridTable(results: Results): string {
  return table(HYBRID_ROWS, {
    Board: (row) => `\`${platformOf(row).board.name}\``,
    Network: (row) => row.title,
    'Hidden weights': (row) => (row.sparing ? 'ternary' : 'int8'),
    Batch: (row) => `${row.batch ?? 1}`,
    Cycles: (row) => `${formatCount(results(row).cycles)}${marksOf(results(row))}`,
    'Images/s': (row) => rate(results(row).imagesPerSecond),
    Published: (row) => formatCount(row.published),
  });
}
