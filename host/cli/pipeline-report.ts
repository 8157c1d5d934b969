/** What `pipeline` and `bench` say of a pipeline. */
import { describeLanes } from '../backend/pipeline/package.js';
import type { PipelineSummary, StageSummary } from '../package/pipeline-summary.js';
import { formatCount } from './format.js';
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
    'All stages run at once. Lanes are taps x input channels x output channels, and every figure is modelled.',
  ];
}
