import type { CalibrationAccuracy } from '../frontend/compress/accuracy.js';
import { LONGEST_NAME_SHOWN } from '../frontend/network/layer-names.js';
import type { Package } from '../index.js';
import type { CompressedLayer, CompressionReport, PackageFigures } from '../package/compression-report.js';
import { formatBytes, formatCount, formatPercent, formatRounded, plural } from './format.js';
import { formatTable, shortName, type Column } from './table.js';

type FigureRow = [name: string, before: string, after: string, change: string];

const FIGURES: {
  name: string;
  field: keyof PackageFigures;
  format: (value: number) => string;
  onlyIfChanged?: true;
}[] = [
  { name: 'package', field: 'bytes', format: formatBytes },
  { name: 'weights and parameters in it', field: 'constantBytes', format: formatBytes },
  { name: 'FC weights', field: 'fcWeights', format: formatCount, onlyIfChanged: true },
  { name: 'DDR traffic, predicted', field: 'predictedDdrBytes', format: formatBytes },
  { name: 'fabric cycles, predicted', field: 'predictedCycles', format: formatCount },
  { name: 'CPU ms, estimated', field: 'cpuMs', format: formatRounded },
];

const FIGURE_COLUMNS: Column<FigureRow>[] = ['', 'before', 'after', 'change'].map((title, index) => ({
  title,
  cell: (row) => row[index],
  isNumber: index > 0,
}));

const LAYER_COLUMNS: Column<CompressedLayer>[] = [
  { title: 'compressed layer', cell: (layer) => shortName(layer.name, LONGEST_NAME_SHOWN) },
  { title: 'before', cell: (layer) => formatBytes(layer.weightBytesBefore), isNumber: true },
  { title: 'after', cell: (layer) => formatBytes(layer.weightBytes), isNumber: true },
  { title: 'weights', cell: describeLayer },
];

function describeLayer({ encoding, isExact, rank, energy }: CompressedLayer): string {
  if (rank !== undefined) return `${encoding}, rank ${rank} with ${formatPercent(energy!)} of the energy`;
  return isExact ? `${encoding}, with no loss` : encoding;
}

function signed(value: number): string {
  return `${value > 0 ? '+' : ''}${value.toFixed(1)}`;
}

function accuracyRow({ samples, before, after }: CalibrationAccuracy): FigureRow {
  const name = `top-1 on ${plural(samples, 'calibration sample')}`;
  return [name, formatPercent(before), formatPercent(after), `${signed(100 * (after - before))} points`];
}

function figureRows(report: CompressionReport): FigureRow[] {
  const { before, accuracy } = report;
  const after = { ...report.after, ...report.withZeros };
  const shown = FIGURES.filter(
    ({ field, onlyIfChanged }) => !onlyIfChanged || before?.[field] !== after[field],
  );
  const rows = shown.map(({ name, field, format }): FigureRow => {
    const change = before?.[field] ? `${signed(100 * (after[field] / before[field] - 1))}%` : '';
    return [name, before ? format(before[field]) : 'does not fit', format(after[field]), change];
  });
  return accuracy ? [...rows, accuracyRow(accuracy)] : rows;
}

function zerosCaveat({ withZeros }: CompressionReport): string {
  return withZeros
    ? 'Traffic and times after are means on calibration samples, with their zeros skipped.'
    : 'Traffic and times are for inputs with no zeros, the worst case. With --calibrate they are for typical ones.';
}

function accuracyCaveat({ isLossy, accuracy }: CompressionReport): string {
  if (!isLossy) return 'No output changes by a bit.';
  if (!accuracy)
    return 'Outputs change. For the cost in accuracy, use "zynapse eval" or label the calibration data.';
  const error = (100 * accuracy.standardError).toFixed(1);
  return (
    `The change in top-1 has a standard error of ${error} points, and is from the samples that guided the ` +
    'compression. Other data may lose more: check with "zynapse eval".'
  );
}

/** Nothing unless the package has just been compressed. Otherwise the last line is empty. */
export function compressionLines({ compression, skipZeros }: Package): string[] {
  if (!compression) return [];
  const { layers, zeros = [] } = compression;
  const zeroColumns: Column<(typeof zeros)[number]>[] = [
    { title: 'FC layer', cell: ({ layer }) => shortName(layer) },
    { title: 'inputs at zero', cell: ({ share }) => formatPercent(share), isNumber: true },
  ];
  return [
    ...(layers.length > 0 ? [...formatTable(LAYER_COLUMNS, layers), ''] : []),
    ...(zeros.length > 0 ? [...formatTable(zeroColumns, zeros), ''] : []),
    ...formatTable(FIGURE_COLUMNS, figureRows(compression)),
    ...(skipZeros ? [zerosCaveat(compression)] : []),
    accuracyCaveat(compression),
    '',
  ];
}
