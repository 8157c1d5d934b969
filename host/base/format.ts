const wholeNumbers = new Intl.NumberFormat('en-US', { maximumFractionDigits: 0 });
const threeDigits = new Intl.NumberFormat('en-US', { maximumSignificantDigits: 3 });

const LONGEST_NAME = 32;

export function formatCount(value: number): string {
  return wholeNumbers.format(value);
}

export function formatRounded(value: number): string {
  return threeDigits.format(value);
}

export function formatPercent(share: number): string {
  return `${(100 * share).toFixed(1)}%`;
}

export function formatBytes(bytes: number): string {
  if (bytes < 1e3) return `${bytes} B`;
  return bytes < 1e6 ? `${formatRounded(bytes / 1e3)} kB` : `${formatRounded(bytes / 1e6)} MB`;
}

export function formatShape(shape: readonly number[]): string {
  return shape.join('x');
}

export function plural(count: number, noun: string): string {
  return `${formatCount(count)} ${noun}${count === 1 ? '' : 's'}`;
}

/** Exporters join whole paths of scopes into a layer's name. Its two ends say the most. */
export function shortName(name: string, longest = LONGEST_NAME): string {
  if (name.length <= longest) return name;
  return `${name.slice(0, longest / 2 - 1)}..${name.slice(1 - longest / 2)}`;
}

/** Of a table in the terminal or on a page. */
export interface Column<Row> {
  title: string;
  cell: (row: Row) => string;
  isNumber?: boolean;
}
