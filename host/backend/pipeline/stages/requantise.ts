/** The stage of hw-design/hls/zyn/requantise.h, which follows each layer that makes sums. */
import type { Clamp, Weighted } from '../../../graph/graph.js';
import { FULL_RANGE } from '../../../graph/quantisation.js';
import {
  divisorsOf,
  signedBits,
  tabulate,
  Trace,
  vectorStream,
  type Process,
  type Site,
  type Stream,
  type Table,
} from '../hardware.js';
import { blockRams, rescaleDsps } from '../resources.js';
import { LATENCIES } from './latencies.js';

/** Keeps an item of a stream of sums within 4,096 bits. */
export const MAX_SUM_LANES = 128;

const MULTIPLIER_AND_SHIFT_BITS = 31 + 6;

/** How the sums of stored values become outputs. */
export interface Finish {
  /** Bias, multiplier and shift. The bias takes the input's zero point out again. */
  channels: number[][];
  sumBits: number;
  clamp: Clamp;
}

export interface Requantiser {
  sums: Stream;
  process: Process;
  dsp: number;
  bram: number;
}

export function clampConstants({ min, max }: Clamp): Process['constants'] {
  return { kMin: min, kMax: max };
}

/** A weight less its zero point. */
export function trueWeight(node: Weighted, channel: number, index: number): number {
  const perChannel = node.weights.length / node.bias.length;
  return node.weights[channel * perChannel + index] - node.weightZeroPoints[channel];
}

export interface WeightFormat {
  type: string;
  bits: number;
}

export function analyseWeights(node: Weighted, inputZeroPoint: number): Finish & { format: WeightFormat } {
  const perChannel = node.weights.length / node.bias.length;
  const [lowestInput, highestInput] = [FULL_RANGE.min - inputZeroPoint, FULL_RANGE.max - inputZeroPoint];
  let sumBits = 0;
  let fitsByte = true;
  const channels = [...node.bias].map((bias, channel) => {
    let positive = 0;
    let negative = 0;
    for (let index = 0; index < perChannel; index++) {
      const weight = trueWeight(node, channel, index);
      if (weight > 0) positive += weight;
      else negative += weight;
      fitsByte &&= weight >= FULL_RANGE.min && weight <= FULL_RANGE.max;
    }
    const lowest = bias + positive * lowestInput + negative * highestInput;
    const highest = bias + positive * highestInput + negative * lowestInput;
    sumBits = Math.max(sumBits, signedBits(lowest, highest));
    return [
      (bias - inputZeroPoint * (positive + negative)) | 0,
      node.multipliers[channel],
      node.shifts[channel],
    ];
  });
  const format = fitsByte ? { type: 'int8_t', bits: 8 } : { type: 'int16_t', bits: 16 };
  return { channels, sumBits, clamp: node.clamp, format };
}

/** The numbers of lanes that go evenly into the sums that come together, and into a pixel that is part of a vector. */
export function resultLanes({ layer }: Site, { channels }: Finish, sumLanes: number): number[] {
  const pixelChannels = layer.outputs[0].channels;
  return divisorsOf(sumLanes).filter(
    (lanes) => pixelChannels === channels.length || pixelChannels % lanes === 0,
  );
}

export function requantiser(site: Site, finish: Finish, sumLanes: number, lanes: number): Requantiser {
  const { graph, layer, name, outputs, platform } = site;
  const { channels, sumBits } = finish;
  const [flow] = layer.outputs;
  const positions = (flow.order.length * flow.channels) / channels.length;
  const steps = Math.ceil(channels.length / lanes);
  const slices = Math.ceil(flow.channels / lanes);
  const sums = vectorStream(
    `${name}_sums`,
    sumBits,
    sumLanes,
    positions * Math.ceil(channels.length / sumLanes),
  );
  const table: Table = {
    name: 'channels',
    access: 'columns',
    type: 'Channel',
    dimensions: [steps, lanes],
    entries: () => tabulate(steps * lanes, (channel) => channels[channel] ?? [0, 0, 0]),
  };
  const trace = (): Trace => {
    const events = new Trace();
    for (let cycle = 0; cycle < positions * steps; cycle++) {
      if ((cycle % steps) % (sumLanes / lanes) === 0) events.add(cycle, 0);
      if ((cycle + 1) % slices === 0) events.add(cycle, 2);
    }
    return events;
  };
  const process: Process = {
    name: `${name}_output`,
    template: 'requantise',
    constants: {
      kSumBits: sumBits,
      kSumLanes: sumLanes,
      kLanes: lanes,
      kSteps: steps,
      kChannels: flow.channels,
      kSlices: slices,
      kZeroPoint: graph.tensors[graph.nodes[layer.node!].output].zeroPoint,
      ...clampConstants(finish.clamp),
    },
    arguments: [{ reads: sums }, { table }, { writes: outputs[0] }],
    steps: positions * steps,
    latency: LATENCIES.rescale,
    trace,
  };
  return {
    sums,
    process,
    dsp: lanes * rescaleDsps(sumBits, platform.board),
    bram: lanes * blockRams(steps, sumBits + MULTIPLIER_AND_SHIFT_BITS),
  };
}
