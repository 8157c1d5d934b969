import type { EChartsOption, ScatterSeriesOption } from 'echarts';
import { formatCount, formatRounded } from '../../../base/format.js';
import type { Priced } from '../../explore/front.js';
import type { ExploreData } from '../chart-data.js';
import { COLOURS, titled, tooltipFor } from './style.js';

const PANELS = [
  { resource: 'dsp', title: 'DSP slices', left: '7%' },
  { resource: 'bram36', title: 'block RAMs (36 Kb)', left: '57%' },
] as const;

export function frontChart({ front, dominated, best, clockMHz }: ExploreData): EChartsOption {
  const msOf = (point: Priced): number => point.estimatedCycles / (clockMHz * 1000);
  const describe = (point: Priced): string[] => [
    point.engine.name,
    `${formatRounded(msOf(point))} ms, estimated`,
    `${formatCount(point.dsp)} DSP slices, ${point.bram36} block RAMs, ${formatCount(point.lut)} LUTs`,
  ];
  const groups = [
    { name: 'dominated', points: dominated, color: COLOURS.grey, symbolSize: 4 },
    { name: 'front', points: front, color: COLOURS.blue, symbolSize: 7 },
    { name: 'best', points: [best], color: COLOURS.red, symbolSize: 13 },
  ];
  const times = [...front, ...dominated].map(msOf);
  // Halvings read better than decades over so short a range.
  const range = {
    min: 2 ** Math.floor(Math.log2(Math.min(...times) || 1)),
    max: 2 ** Math.ceil(Math.log2(Math.max(...times) || 1)),
  };
  return {
    legend: { top: 4 },
    tooltip: { confine: true },
    grid: PANELS.map(({ left }) => ({ left, width: '41%', top: 40, bottom: 50 })),
    xAxis: PANELS.map(({ title }, gridIndex) => ({ type: 'value', gridIndex, ...titled(title, 28) })),
    yAxis: PANELS.map((_, gridIndex) => ({
      type: 'log',
      logBase: 2,
      gridIndex,
      ...range,
      axisLabel: { formatter: formatRounded },
      ...titled('estimated ms on the fabric', 52),
    })),
    series: PANELS.flatMap(({ resource }, index) =>
      groups.map(({ points, ...look }): ScatterSeriesOption => ({
        type: 'scatter',
        ...look,
        xAxisIndex: index,
        yAxisIndex: index,
        tooltip: tooltipFor(points, describe),
        data: points.map((point) => [point[resource], msOf(point)]),
      })),
    ),
  };
}
