import type { EChartsOption } from 'echarts';
import { formatCount, formatRounded, shortName } from '../../../base/format.js';
import type { LayerProfile } from '../../profile/layers.js';
import type { ProfileData } from '../chart-data.js';
import { COLOURS, MARGINS, titled, tooltipFor } from './style.js';

const DOT_PIXELS = { least: 6, range: 16 };
const MOST_NAMED_DOTS = 8;

function decadeBelow(values: number[]): number {
  return 10 ** Math.floor(Math.log10(Math.min(...values)));
}

function decadeAbove(values: number[]): number {
  return 10 ** Math.ceil(Math.log10(Math.max(...values)));
}

export function rooflineChart({
  layers,
  clockMHz,
  peakGops,
  gigabytesPerSecond,
}: ProfileData): EChartsOption {
  const shown = layers.filter((layer) => layer.cycles > 0 && layer.macs > 0 && layer.ddrBytes > 0);
  const intensityOf = (layer: LayerProfile): number => (2 * layer.macs) / layer.ddrBytes;
  const gopsOf = (layer: LayerProfile): number => (2 * layer.macs * clockMHz) / layer.cycles / 1e3;
  const ridge = peakGops / gigabytesPerSecond;
  const left = decadeBelow([ridge / 2, ...shown.map(intensityOf)]);
  const right = decadeAbove([ridge * 2, ...shown.map(intensityOf)]);
  const bottom = decadeBelow([left * gigabytesPerSecond, ...shown.map(gopsOf)]);
  const longest = Math.max(...shown.map((layer) => layer.cycles));
  const describe = (layer: LayerProfile): string[] => [
    layer.name,
    `${formatRounded(gopsOf(layer))} GOPS at ${formatRounded(intensityOf(layer))} operations a byte`,
    `${formatCount(layer.cycles)} cycles`,
  ];
  return {
    legend: { top: 4 },
    grid: { ...MARGINS, top: 36, bottom: 48 },
    tooltip: tooltipFor(shown, describe),
    xAxis: { type: 'log', min: left, max: right, ...titled('operations for each byte of DDR traffic', 28) },
    yAxis: {
      type: 'log',
      min: bottom,
      max: 2 * peakGops,
      axisLabel: { showMaxLabel: false },
      ...titled('GOPS', 52),
    },
    series: [
      {
        type: 'line',
        name: `roof: ${formatRounded(gigabytesPerSecond)} GB/s and ${formatCount(peakGops)} GOPS`,
        color: COLOURS.ink,
        symbol: 'none',
        silent: true,
        data: [
          [left, left * gigabytesPerSecond],
          [ridge, peakGops],
          [right, peakGops],
        ],
      },
      {
        type: 'scatter',
        name: 'layers',
        color: COLOURS.blue,
        itemStyle: { opacity: 0.7 },
        labelLayout: { hideOverlap: true },
        label: {
          show: shown.length <= MOST_NAMED_DOTS,
          position: 'bottom',
          formatter: ({ dataIndex }) => shortName(shown[dataIndex].name),
        },
        data: shown.map((layer) => ({
          value: [intensityOf(layer), gopsOf(layer)],
          symbolSize: DOT_PIXELS.least + DOT_PIXELS.range * Math.sqrt(layer.cycles / longest),
        })),
      },
    ],
  };
}
