/** The charts that have layers along the bottom. */
import type { BarSeriesOption, EChartsOption, LineSeriesOption, ScatterSeriesOption } from 'echarts';
import { formatBytes, formatCount, formatPercent, formatRounded, shortName } from '../../../base/format.js';
import type { LayerNoise } from '../../noise/measure.js';
import type { LayerProfile } from '../../profile/layers.js';
import { CAUSES, type Cause } from '../../profile/terms.js';
import type { ProfileData } from '../chart-data.js';
import { COLOURS, MARGINS, titled, tooltipFor } from './style.js';

const CAUSE_COLOURS: Record<Cause, string> = {
  useful: COLOURS.green,
  idleLanes: COLOURS.lightGreen,
  overhead: COLOURS.grey,
  outputStall: COLOURS.yellow,
  weightStall: COLOURS.red,
  inputStall: COLOURS.orange,
  storeStall: COLOURS.purple,
  fetchStall: COLOURS.blue,
};

const MOST_LEVEL_LABELS = 8;
const LONGEST_LABEL = 22;
const WIDEST_LINEAR_RANGE = 30;
const WIDEST_BAR = 56;

function byLayer<Layer extends { name: string }>(
  layers: Layer[],
  describe: (layer: Layer) => string[],
): EChartsOption {
  const rotate = layers.length > MOST_LEVEL_LABELS ? 45 : 0;
  return {
    legend: { top: 4, itemWidth: 14, itemHeight: 10 },
    grid: { ...MARGINS, top: 44, bottom: 30 },
    tooltip: { trigger: 'axis', axisPointer: { type: 'shadow' }, ...tooltipFor(layers, describe) },
    xAxis: {
      type: 'category',
      data: layers.map(({ name }) => shortName(name, LONGEST_LABEL)),
      axisLabel: { rotate, fontSize: 11 },
    },
  };
}

function dots(name: string, data: (number | undefined)[]): ScatterSeriesOption {
  return {
    type: 'scatter',
    name,
    yAxisIndex: 1,
    symbolSize: 6,
    color: COLOURS.ink,
    data: data.map((value) => value ?? '-'),
  };
}

export function stallChart({ layers }: ProfileData): EChartsOption {
  const running = layers.filter((layer) => layer.cycles > 0);
  const causes = (Object.keys(CAUSES) as Cause[]).filter((cause) =>
    running.some((layer) => layer.causes[cause] > 0),
  );
  const describe = (layer: LayerProfile): string[] => [
    layer.name,
    `${formatCount(layer.cycles)} cycles at ${formatPercent(layer.utilisation)} utilisation`,
    ...causes
      .filter((cause) => layer.causes[cause] > 0)
      .map((cause) => `${CAUSES[cause]}: ${formatCount(layer.causes[cause])}`),
  ];
  const bars = causes.map((cause): BarSeriesOption => ({
    type: 'bar',
    name: CAUSES[cause],
    stack: 'cycles',
    color: CAUSE_COLOURS[cause],
    barMaxWidth: WIDEST_BAR,
    data: running.map((layer) => layer.causes[cause]),
  }));
  return {
    ...byLayer(running, describe),
    yAxis: [
      { type: 'value', ...titled('cycles', 68) },
      { type: 'value', min: 0, max: 100, splitLine: { show: false }, ...titled('utilisation, %', 40) },
    ],
    series: [
      ...bars,
      dots(
        'utilisation',
        running.map((layer) => 100 * Math.min(1, layer.utilisation)),
      ),
    ],
  };
}

export function trafficChart({ layers, source }: ProfileData): EChartsOption {
  const running = layers.filter((layer) => layer.cycles > 0);
  const isCounted = source === 'counted';
  const intensities = running.flatMap((layer) => layer.mbPerGop || []);
  const spansDecades = Math.max(...intensities) > WIDEST_LINEAR_RANGE * Math.min(...intensities);
  const describe = (layer: LayerProfile): string[] => [
    layer.name,
    `predicted: ${formatBytes(layer.predictedDdrBytes)}`,
    ...(isCounted ? [`counted: ${formatBytes(layer.ddrBytes)}`] : []),
    ...(layer.mbPerGop === undefined ? [] : [`${formatRounded(layer.mbPerGop)} MB per GOP`]),
  ];
  const bars = (name: string, color: string, bytes: (layer: LayerProfile) => number): BarSeriesOption => ({
    type: 'bar',
    name,
    color,
    barMaxWidth: WIDEST_BAR,
    barGap: 0,
    data: running.map((layer) => bytes(layer) / 1e3),
  });
  return {
    ...byLayer(running, describe),
    yAxis: [
      { type: 'value', ...titled('kB', 68) },
      { type: spansDecades ? 'log' : 'value', splitLine: { show: false }, ...titled('MB per GOP', 48) },
    ],
    series: [
      bars('predicted', COLOURS.lightBlue, (layer) => layer.predictedDdrBytes),
      ...(isCounted ? [bars('counted', COLOURS.blue, (layer) => layer.ddrBytes)] : []),
      // A logarithmic axis has no place for 0.
      dots(
        `MB per GOP, ${source}`,
        running.map((layer) => layer.mbPerGop || undefined),
      ),
    ],
  };
}

const NOISE_LINES = [
  { field: 'measured', name: 'measured', color: COLOURS.blue, type: 'solid' },
  { field: 'predicted', name: 'predicted', color: COLOURS.blue, type: 'dashed' },
  { field: 'measuredAlone', name: 'alone, measured', color: COLOURS.orange, type: 'solid' },
  { field: 'predictedAlone', name: 'alone, predicted', color: COLOURS.orange, type: 'dashed' },
] as const;

export function noiseChart(layers: LayerNoise[]): EChartsOption {
  const describe = (layer: LayerNoise): string[] => [
    layer.name,
    ...NOISE_LINES.filter(({ field }) => Number.isFinite(layer[field])).map(
      ({ field, name }) => `${name}: ${layer[field].toFixed(1)} dB`,
    ),
  ];
  return {
    ...byLayer(layers, describe),
    legend: { top: 4, itemWidth: 34 },
    yAxis: { type: 'value', scale: true, ...titled('signal to noise, dB', 44) },
    series: NOISE_LINES.map(({ field, name, color, type }): LineSeriesOption => ({
      type: 'line',
      name,
      color,
      lineStyle: { type },
      symbol: type === 'solid' ? 'circle' : 'emptyCircle',
      data: layers.map((layer) => layer[field]),
    })),
  };
}
