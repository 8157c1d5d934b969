/** The variants of hw-design/hls/zyn/elementwise.h. */
import { BYTE_VALUES } from '../../../../hw-design/interface/package.js';
import type { AddNode } from '../../../graph/operators/add.js';
import type { TableNode } from '../../../graph/operators/table.js';
import { FULL_RANGE } from '../../../graph/quantisation.js';
import { rescaleTiesAway } from '../../../graph/reference/rounding.js';
import { ADD_LEFT_SHIFT } from '../../../graph/rescale.js';
import {
  signedBits,
  SINGLE_LANES,
  tabulate,
  usefulLanes,
  type Process,
  type Site,
  type Table,
  type Variant,
} from '../hardware.js';
import { blockRams, rescaleDsps } from '../resources.js';
import { LATENCIES } from './latencies.js';
import { clampConstants } from './requantise.js';
import { pixelProcess } from './wiring.js';

interface Elementwise extends Pick<Process, 'template' | 'constants' | 'latency'> {
  tables: Table[];
  entryBits: number;
  dspsPerLane: number;
}

function elementwiseVariants(
  site: Site,
  { tables, entryBits, dspsPerLane, ...call }: Elementwise,
): Variant[] {
  const { channels } = site.layer.inputs[0];
  return usefulLanes(channels).map((lanes) => {
    const slices = Math.ceil(channels / lanes);
    const constants = { kChannels: channels, kLanes: lanes, kSlices: slices, ...call.constants };
    const process = pixelProcess(site, { ...call, constants }, tables, slices);
    return {
      lanes: { ...SINGLE_LANES, inputs: lanes },
      multipliers: 0,
      cycles: process.steps,
      dsp: lanes * dspsPerLane,
      bram: lanes * tables.length * blockRams(BYTE_VALUES, entryBits),
      processes: [process],
    };
  });
}

export function addVariants(site: Site): Variant[] {
  const { graph, layer, platform } = site;
  const node = graph.nodes[layer.node!] as AddNode;
  const terms = node.inputRescales.map(({ multiplier, shift }, operand) => {
    const lowest = FULL_RANGE.min - graph.tensors[node.inputs[operand]].zeroPoint;
    return tabulate(BYTE_VALUES, (index) =>
      rescaleTiesAway((lowest + index) << ADD_LEFT_SHIFT, multiplier, shift),
    );
  });
  const sumBits = signedBits(terms[0][0] + terms[1][0], terms[0].at(-1)! + terms[1].at(-1)!);
  return elementwiseVariants(site, {
    template: 'add',
    constants: {
      kSumBits: sumBits,
      kMultiplier: node.outputRescale.multiplier,
      kShift: node.outputRescale.shift,
      kZeroPoint: graph.tensors[node.output].zeroPoint,
      ...clampConstants(node.clamp),
    },
    latency: LATENCIES.table + LATENCIES.rescale,
    tables: ['first', 'second'].map((operand, index) => ({
      name: `${operand}Terms`,
      access: 'scattered',
      type: 'int32_t',
      dimensions: [BYTE_VALUES],
      entries: () => terms[index].map((term) => term | 0),
    })),
    entryBits: sumBits,
    dspsPerLane: rescaleDsps(sumBits, platform.board),
  });
}

export function tableVariants(site: Site): Variant[] {
  const { table } = site.graph.nodes[site.layer.node!] as TableNode;
  return elementwiseVariants(site, {
    template: 'lookUp',
    constants: {},
    latency: LATENCIES.table,
    tables: [
      {
        name: 'table',
        access: 'scattered',
        type: 'int8_t',
        dimensions: [BYTE_VALUES],
        entries: () => [...table],
      },
    ],
    entryBits: 8,
    dspsPerLane: 0,
  });
}
