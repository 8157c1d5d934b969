/** The charts that have time along the bottom. */
import type { CustomSeriesOption, EChartsOption } from 'echarts';
import { formatBytes, formatCount, formatRounded, shortName } from '../../../base/format.js';
import type { Activity, Interval } from '../../profile/activity.js';
import type { MemoryBlock, MemoryMap } from '../../profile/memory.js';
import { BLOCK_KINDS, TRACKS } from '../../profile/terms.js';
import type { ProfileData } from '../chart-data.js';
import { COLOURS, MARGINS, titled, tooltipFor } from './style.js';

const LAYER_COLOURS = [
  COLOURS.blue,
  COLOURS.orange,
  COLOURS.green,
  COLOURS.purple,
  COLOURS.yellow,
  COLOURS.teal,
  COLOURS.red,
];

const KIND_COLOURS: Record<MemoryBlock['kind'], string> = {
  'whole tensor': COLOURS.blue,
  'tile in': COLOURS.orange,
  'tile out': COLOURS.purple,
  strip: COLOURS.green,
  weights: COLOURS.red,
};

const MEMORIES: { name: keyof MemoryMap; title: string; top: number; height: number }[] = [
  { name: 'activations', title: 'Activation buffer', top: 40, height: 180 },
  { name: 'weights', title: 'Weight buffer', top: 245, height: 125 },
  { name: 'arena', title: 'DDR arena', top: 395, height: 125 },
];

const KIB = 1024;
const Y_STEPS = 4;
const LETTER_PIXELS = 7;
const THINNEST_PIXELS = 0.7;
const BAR_HALF_HEIGHT = 0.36;
const SLIDER = {
  type: 'slider',
  filterMode: 'weakFilter',
  height: 16,
  bottom: 10,
  showDataShadow: false,
  brushSelect: false,
  showDetail: false,
} as const;

interface Rectangle {
  /** Left, right, bottom and top. */
  value: [number, number, number, number];
  colour: string;
  /** Written inside, where it fits. */
  label?: string;
}

/** Microseconds for a short inference, and milliseconds for a long one. */
function timeScale({ activities, clockMHz }: ProfileData): {
  unit: string;
  end: number;
  span(interval: Interval): [number, number];
} {
  const lastCycle = activities.reduce((last, { end }) => Math.max(last, end), 1);
  const isShort = lastCycle / clockMHz < 1000;
  const cyclesPerUnit = isShort ? clockMHz : clockMHz * 1000;
  return {
    unit: isShort ? 'µs' : 'ms',
    end: lastCycle / cyclesPerUnit,
    span: ({ start, end }) => [start / cyclesPerUnit, end / cyclesPerUnit],
  };
}

function rectangles(shapes: Rectangle[], outline?: string): CustomSeriesOption {
  return {
    type: 'custom',
    clip: true,
    progressive: 0,
    encode: { x: [0, 1], y: [2, 3] },
    data: shapes.map(({ value }) => value),
    renderItem: ({ dataIndex }, api) => {
      const {
        value: [left, right, bottom, top],
        colour,
        label,
      } = shapes[dataIndex];
      const [x0, y0] = api.coord([left, bottom]);
      const [x1, y1] = api.coord([right, top]);
      const size = {
        width: Math.max(x1 - x0, THINNEST_PIXELS),
        height: Math.max(Math.abs(y1 - y0), THINNEST_PIXELS),
      };
      const fits = label !== undefined && label.length * LETTER_PIXELS < size.width;
      const stroke = Math.min(size.width, size.height) > 3 ? outline : undefined;
      return {
        type: 'rect',
        shape: { x: x0, y: Math.min(y0, y1), ...size },
        style: { fill: colour, stroke, lineWidth: 0.5 },
        textContent: { type: 'text', style: { text: fits ? label : '', fill: 'white', fontSize: 11 } },
        textConfig: { position: 'inside' },
      };
    },
  };
}

export function timelineChart(data: ProfileData): EChartsOption {
  const { activities, layers } = data;
  const time = timeScale(data);
  const shown = [...new Set(activities.map(({ layer }) => layer))].sort((a, b) => a - b);
  const shapes = activities.map((activity): Rectangle => {
    const row = TRACKS.indexOf(activity.track);
    return {
      value: [...time.span(activity), row - BAR_HALF_HEIGHT, row + BAR_HALF_HEIGHT],
      colour: LAYER_COLOURS[shown.indexOf(activity.layer) % LAYER_COLOURS.length],
      label: shortName(layers[activity.layer].name),
    };
  });
  const describe = (activity: Activity): string[] => [
    layers[activity.layer].name,
    `${activity.track}: ${formatCount(activity.end - activity.start)} cycles${activity.bytes > 0 ? `, ${formatBytes(activity.bytes)}` : ''}`,
    layers[activity.layer].schedule,
  ];
  return {
    grid: { ...MARGINS, top: 8, bottom: 72 },
    tooltip: tooltipFor(activities, describe),
    xAxis: {
      type: 'value',
      min: 0,
      max: time.end,
      axisLine: { onZero: false },
      axisLabel: { showMaxLabel: false },
      ...titled(time.unit, 26),
    },
    yAxis: [
      { type: 'value', min: -0.5, max: TRACKS.length - 0.5, inverse: true, show: false },
      { type: 'category', data: [...TRACKS], inverse: true, position: 'left' },
    ],
    dataZoom: [SLIDER],
    series: [rectangles(shapes)],
  };
}

export function memoryChart(data: ProfileData): EChartsOption {
  const { memory, layers, capacityBytes } = data;
  const time = timeScale(data);
  const describe = (block: MemoryBlock): string[] => [
    layers[block.layer].name,
    `${block.kind}: ${formatBytes(block.bytes)} at ${formatRounded(block.offset / KIB)} KiB`,
  ];
  const series = MEMORIES.flatMap(({ name }, index) =>
    BLOCK_KINDS.flatMap((kind): CustomSeriesOption[] => {
      const blocks = memory[name].filter((block) => block.kind === kind);
      if (blocks.length === 0) return [];
      const colour = KIND_COLOURS[kind];
      const shapes = blocks.map((block): Rectangle => ({
        value: [...time.span(block), block.offset / KIB, (block.offset + block.bytes) / KIB],
        colour,
      }));
      const place = { xAxisIndex: index, yAxisIndex: index };
      return [
        {
          ...rectangles(shapes, 'white'),
          ...place,
          name: kind,
          color: colour,
          tooltip: tooltipFor(blocks, describe),
        },
      ];
    }),
  );
  return {
    legend: { top: 6 },
    tooltip: { confine: true },
    grid: MEMORIES.map(({ top, height }) => ({ ...MARGINS, top, height, show: true })),
    xAxis: MEMORIES.map((_, gridIndex) => {
      const isLowest = gridIndex === MEMORIES.length - 1;
      const axisLabel = { show: isLowest, showMaxLabel: false };
      return {
        type: 'value',
        gridIndex,
        min: 0,
        max: time.end,
        axisLabel,
        ...titled(isLowest ? time.unit : '', 26),
      };
    }),
    yAxis: MEMORIES.map(({ name, title }, gridIndex) => {
      // A small model would be a sliver on a scale of the whole buffer.
      const highest = memory[name].reduce((top, { offset, bytes }) => Math.max(top, offset + bytes), 1);
      const shown = highest > capacityBytes[name] / 2 ? capacityBytes[name] : highest;
      const max = Y_STEPS * Math.ceil(shown / KIB / Y_STEPS);
      return {
        type: 'value',
        gridIndex,
        min: 0,
        max,
        interval: max / Y_STEPS,
        nameTextStyle: { lineHeight: 16 },
        axisLabel: { formatter: formatCount },
        ...titled(`${title}\nKiB, of ${formatCount(Math.ceil(capacityBytes[name] / KIB))}`, 52),
      };
    }),
    dataZoom: [{ ...SLIDER, xAxisIndex: [...MEMORIES.keys()] }],
    series,
  };
}
