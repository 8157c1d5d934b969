import { init } from 'echarts';
import type { Results } from './figures.js';
import { DPU_ROWS, EQUAL_WIDTH_ENGINE, WHOLE_CHIP_ENGINE, WHOLE_CHIP_ROWS, type TitledRow } from './rows.js';

const PANEL_HEIGHT = 250;
const LEGEND_HEIGHT = 32;

const PANELS: { title: string; rows: (TitledRow & { dpuMs: number })[] }[] = [
  { title: `Equal width: ${EQUAL_WIDTH_ENGINE} against one DPU core`, rows: DPU_ROWS },
  {
    title: `Whole ZCU102: ${WHOLE_CHIP_ENGINE} against three DPU cores`,
    rows: WHOLE_CHIP_ROWS.map((row) => ({ ...row, dpuMs: 1000 / row.dpuImagesPerSecond })),
  },
];

/** Each network's time for an image as a share of the DPU's, as SVG. */
export function drawChart(results: Results): string {
  const top = (panel: number): number => LEGEND_HEIGHT + panel * PANEL_HEIGHT;
  const series = PANELS.flatMap(({ rows }, panel) => {
    const bars = { type: 'bar', stack: `${panel}`, xAxisIndex: panel, yAxisIndex: panel, barWidth: 48 };
    const shares = (part: 'fabricMs' | 'cpuMs' | 'totalMs'): number[] =>
      rows.map((row) => (100 * results(row)[part]) / row.dpuMs);
    const total = ({ dataIndex }: { dataIndex: number }): string =>
      `${Math.round(shares('totalMs')[dataIndex])}%`;
    return [
      { ...bars, name: 'Fabric, counted in RTL simulation', color: '#1a56b0', data: shares('fabricMs') },
      {
        ...bars,
        name: 'CPU, estimated',
        color: '#8ab4f8',
        data: shares('cpuMs'),
        label: { show: true, position: 'top', formatter: total, backgroundColor: '#fff', padding: 1 },
        markLine: {
          symbol: 'none',
          z: 1,
          data: [{ yAxis: 100 }],
          lineStyle: { color: '#c5221f' },
          label: { formatter: 'DPU, measured\non a board' },
        },
      },
    ];
  });

  const chart = init(null, null, { renderer: 'svg', ssr: true, width: 900, height: top(PANELS.length) });
  chart.setOption({
    animation: false,
    backgroundColor: '#fff',
    legend: { top: 8, itemGap: 48 },
    title: PANELS.map(({ title }, panel) => ({
      text: title,
      left: 56,
      top: top(panel),
      textStyle: { fontSize: 14 },
    })),
    grid: PANELS.map((_, panel) => ({ left: 60, right: 104, top: top(panel) + 44, height: 170 })),
    xAxis: PANELS.map(({ rows }, gridIndex) => ({
      gridIndex,
      type: 'category',
      data: rows.map((row) => row.title),
      axisLabel: { interval: 0, fontSize: 11 },
    })),
    yAxis: PANELS.map((_, gridIndex) => ({
      gridIndex,
      type: 'value',
      name: "Time, % of the DPU's",
      nameLocation: 'middle',
      nameGap: 40,
      max: ({ max }: { max: number }) => 25 * Math.ceil(Math.max(100, max + 5) / 25),
      interval: 25,
    })),
    series,
  });
  const svg = chart.renderToSVGString();
  chart.dispose();
  return svg;
}
