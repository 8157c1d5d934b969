import { init } from 'echarts';
import { limitMs, milliseconds, type Results } from './figures.js';
import { DPU_ROWS, SLOW_MEMORY_ROWS } from './rows.js';

/** Each network's time as a share of the DPU's, as SVG. */
export function drawChart(results: Results): string {
  const share = (ms: number, index: number): number => Math.round((100 * ms) / DPU_ROWS[index].dpuMs);
  const bars = (name: string, color: string, times: number[]): object => ({
    name,
    type: 'bar',
    color,
    data: times.map(share),
    label: { show: true, position: 'top', fontSize: 10 },
  });

  const chart = init(null, null, { renderer: 'svg', ssr: true, width: 900, height: 360 });
  chart.setOption({
    animation: false,
    backgroundColor: '#fff',
    legend: { top: 8, itemGap: 48 },
    grid: { left: 60, right: 16, top: 56, bottom: 32 },
    xAxis: { type: 'category', data: DPU_ROWS.map((row) => row.title), axisLabel: { interval: 0 } },
    yAxis: { type: 'value', name: "Time, % of the DPU's", nameLocation: 'middle', nameGap: 40 },
    series: [
      bars(
        'DPU, measured on a board',
        '#9aa0a6',
        DPU_ROWS.map((row) => row.dpuMs),
      ),
      bars(
        'e2048, simulated with slow DDR',
        '#8ab4f8',
        SLOW_MEMORY_ROWS.map((row) => milliseconds(results(row))),
      ),
      bars(
        'e2048, simulated',
        '#1a56b0',
        DPU_ROWS.map((row) => milliseconds(results(row))),
      ),
      bars(
        'Limit',
        '#e8a33d',
        DPU_ROWS.map((row) => limitMs(results(row))),
      ),
    ],
  });
  const svg = chart.renderToSVGString();
  chart.dispose();
  return svg;
}
