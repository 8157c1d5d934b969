/** What `pipeline` and `bench` say of a pipeline. */
import type { Pipeline } from '../api/pipeline.js';
import type { DataflowFigures } from '../backend/pipeline/comparison.js';
import { describeLanes } from '../backend/pipeline/package.js';
import type { PipelineSummary, StageSummary } from '../package/pipeline-summary.js';
import { formatCount, formatPercent, plural, printable } from './format.js';
import { formatTable, shortName, type Column } from './table.js';

const STAGE_COLUMNS: Column<StageSummary>[] = [
  { title: 'stage', cell: ({ name }) => shortName(name) },
  { title: 'kind', cell: ({ kind }) => kind },
  { title: 'lanes', cell: ({ lanes }) => describeLanes(lanes) },
  { title: 'cycles', cell: ({ cycles }) => formatCount(cycles), isNumber: true },
  { title: 'DSP', cell: ({ dsp }) => formatCount(dsp), isNumber: true },
  { title: 'BRAM', cell: ({ bram36 }) => String(bram36), isNumber: true },
];

export function stageLines({ stages }: PipelineSummary): string[] {
  return [
    ...formatTable(STAGE_COLUMNS, stages),
    "All stages run at once. A window's lanes are taps x input channels x output channels, and every figure is modelled.",
  ];
}

const DATAFLOW_COLUMNS: Column<DataflowFigures & { name: string }>[] = [
  { title: 'layer', cell: ({ name }) => shortName(name) },
  { title: 'dataflow', cell: ({ dataflow, isChosen }) => (isChosen ? `${dataflow} *` : dataflow) },
  { title: 'lanes', cell: ({ lanes }) => describeLanes(lanes) },
  { title: 'cycles', cell: ({ cycles }) => formatCount(cycles), isNumber: true },
  { title: 'DSP', cell: ({ dsp }) => formatCount(dsp), isNumber: true },
  { title: 'BRAM', cell: ({ bram36 }) => String(bram36), isNumber: true },
  { title: 'accesses', cell: ({ memoryAccesses }) => formatCount(memoryAccesses), isNumber: true },
  { title: 'busy', cell: ({ utilisation }) => formatPercent(utilisation), isNumber: true },
];

/** With an empty line after them, if there are any. */
export function dataflowLines({ dataflows, spectralDistances }: Pipeline): string[] {
  if (dataflows.length === 0) return [];
  const rows = dataflows.flatMap(({ name, choices }) => choices.map((choice) => ({ name, ...choice })));
  const distances = spectralDistances.map(
    ({ name, largestSteps, snrDb }) =>
      `"${printable(shortName(name))}" is at most ${plural(largestSteps, 'step')} from the direct convolution on noise, with ${snrDb} dB.`,
  );
  return [
    ...formatTable(DATAFLOW_COLUMNS, rows),
    '* is built. The others are the fastest within its DSP slices, or else the smallest. Accesses are bytes on chip.',
    ...distances,
    '',
  ];
}
