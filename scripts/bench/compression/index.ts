/**
 * Measures the table of docs/compression.md, and writes it there. With --reuse it keeps the packages and accuracies
 * of the last run, and only counts the traffic again.
 */
import { existsSync, mkdirSync, readFileSync, writeFileSync } from 'node:fs';
import { format, resolveConfig } from 'prettier';
import { formatCount, formatPercent } from '../../../host/base/format.js';
import { packagePath } from '../../../host/base/package-root.js';
import { figuresOf } from '../../../host/compiler/compression-figures.js';
import { benchmark, compileModel, savePackage, type ModelOptions } from '../../../host/index.js';
import { packageGraph } from '../../../host/package/index.js';
import { EXAMPLE, heldOutAccuracy, RESNET, TERNARY_EXAMPLE, type Subject } from './subjects.js';

interface Row {
  label: string;
  options: ModelOptions;
  withoutData?: true;
}

interface Accuracies {
  calibration?: number;
  heldOut: number;
}

const COUNTED_ON: ModelOptions = { engine: 'e256', fc: 'pl' };

const INT8: Row = { label: 'int8', options: { weights: 8 } };
const ROWS: Row[] = [
  INT8,
  ...([4, 'pow2', 2, 1] as const).map((weights) => ({
    label: `\`--weights ${weights}\``,
    options: { weights },
  })),
  ...([4, 2] as const).map((weights): Row => ({
    label: `\`--weights ${weights}\`, no data`,
    options: { weights },
    withoutData: true,
  })),
  { label: '`--block-float`', options: { blockFloat: true } },
  { label: '`--block-float --weights pow2`', options: { blockFloat: true, weights: 'pow2' } },
  ...[8, 4].map((lowRank) => ({ label: `\`--low-rank ${lowRank}\``, options: { lowRank } })),
  { label: '`--skip-zeros`', options: { skipZeros: true } },
  ...[1, 5].map((maxDrop) => ({ label: `\`--max-drop ${maxDrop}\``, options: { maxDrop } })),
];

const TABLE = new Map<Subject, Row[]>([
  [RESNET, ROWS],
  [EXAMPLE, ROWS],
  [TERNARY_EXAMPLE, [INT8, { label: '`--weights exact`', options: { weights: 'exact' } }]],
]);

const TITLES = ['Package', 'Constants', 'DDR bytes', 'Calibration', 'Held-out'];
const FOLDER = packagePath('build', 'compression');

function fileOf(subject: Subject, name: string): string {
  return `${FOLDER}/${`${subject.title}-${name}`.replace(/[^\w.]+/g, '-')}`;
}

async function compileRow(subject: Subject, row: Row, path: string): Promise<void> {
  const source = fileOf(subject, 'source.zyn');
  if (row === INT8)
    savePackage(
      await compileModel(subject.path, { ...subject.importOptions, ...COUNTED_ON, weights: 8 }),
      source,
    );
  const model = await compileModel(source, {
    ...row.options,
    ...(row.withoutData ? {} : subject.calibration),
  });
  const accuracies: Accuracies = {
    calibration: model.compression?.accuracy?.after,
    heldOut: heldOutAccuracy(subject, packageGraph(model)),
  };
  writeFileSync(`${path}.json`, JSON.stringify(accuracies));
  savePackage(model, path);
}

async function measure(subject: Subject, row: Row): Promise<string[]> {
  const path = fileOf(subject, `${row.label}.zyn`);
  if (!process.argv.includes('--reuse') || !existsSync(path)) await compileRow(subject, row, path);
  const { calibration, heldOut } = JSON.parse(readFileSync(`${path}.json`, 'utf8')) as Accuracies;
  const { model, ddrBytes, exact } = await benchmark(path, { on: 'rtl' });
  if (!exact) throw new Error(`${subject.title} with ${row.label} is not exact on the RTL.`);
  const { bytes, constantBytes } = figuresOf(packageGraph(model), model);
  return [
    ...[bytes, constantBytes, ddrBytes].map(formatCount),
    calibration === undefined ? '' : formatPercent(calibration),
    formatPercent(heldOut),
  ];
}

mkdirSync(FOLDER, { recursive: true });
const lineOf = (cells: string[]): string => `| ${cells.join(' | ')} |`;
const lines = [lineOf(['Model', 'Option', ...TITLES]), lineOf(['---', '---', ...TITLES.map(() => '--:')])];
for (const [subject, rows] of TABLE) {
  for (const row of rows) {
    lines.push(lineOf([row === INT8 ? subject.title : '', row.label, ...(await measure(subject, row))]));
    console.log(lines.at(-1));
  }
}

const page = packagePath('docs', 'compression.md');
const text = readFileSync(page, 'utf8').replace(
  /^\| Model +\| Option.*\n(\|.*\n)*/m,
  () => `${lines.join('\n')}\n`,
);
writeFileSync(page, await format(text, { ...(await resolveConfig(page)), filepath: page }));
