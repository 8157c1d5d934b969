/** The script inside a page. scripts/build/charts.ts bundles it with the parts of ECharts that it uses. */
import type { EChartsOption } from 'echarts';
import { BarChart, CustomChart, LineChart, ScatterChart } from 'echarts/charts';
import {
  DataZoomSliderComponent,
  GridComponent,
  LegendPlainComponent,
  TooltipComponent,
} from 'echarts/components';
import { init, use } from 'echarts/core';
import { LabelLayout } from 'echarts/features';
import { CanvasRenderer } from 'echarts/renderers';
import type { PageData } from '../chart-data.js';
import { frontChart } from './front.js';
import { noiseChart, stallChart, trafficChart } from './layer-charts.js';
import { rooflineChart } from './roofline.js';
import { memoryChart, timelineChart } from './time-charts.js';

use([BarChart, CustomChart, LineChart, ScatterChart, LabelLayout]);
use([DataZoomSliderComponent, GridComponent, LegendPlainComponent, TooltipComponent, CanvasRenderer]);

function chartsOf(data: PageData): Record<string, () => EChartsOption> {
  if (data.kind === 'explore') return { front: () => frontChart(data) };
  return {
    timeline: () => timelineChart(data),
    stalls: () => stallChart(data),
    roofline: () => rooflineChart(data),
    traffic: () => trafficChart(data),
    memory: () => memoryChart(data),
    noise: () => noiseChart(data.noise ?? []),
  };
}

const charts = chartsOf(JSON.parse(document.getElementById('data')!.textContent) as PageData);
for (const element of Array.from(document.querySelectorAll<HTMLElement>('.chart'))) {
  const chart = init(element);
  chart.setOption({
    animation: false,
    textStyle: { fontFamily: 'system-ui, sans-serif' },
    ...charts[element.id](),
  });
  window.addEventListener('resize', () => chart.resize());
}
