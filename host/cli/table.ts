import type { Column } from '../base/format.js';
import { printable } from './format.js';

export { shortName, type Column } from '../base/format.js';

const GAP = '  ';

/** Plain aligned columns under a line of titles, which `grep` and `awk` can read. */
export function formatTable<Row>(columns: Column<Row>[], rows: Row[]): string[] {
  const cells = [
    columns.map((column) => column.title),
    ...rows.map((row) => columns.map((column) => printable(column.cell(row)))),
  ];
  const widths = columns.map((_, index) =>
    cells.reduce((width, line) => Math.max(width, line[index].length), 0),
  );
  const aligned = (cell: string, index: number): string =>
    columns[index].isNumber ? cell.padStart(widths[index]) : cell.padEnd(widths[index]);
  return cells.map((line) => line.map(aligned).join(GAP).trimEnd());
}

export function formatFacts(facts: [name: string, value: string][]): string[] {
  const width = Math.max(...facts.map(([name]) => name.length));
  return facts.map(([name, value]) => name.padEnd(width) + GAP + value);
}
