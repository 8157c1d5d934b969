/** The variants of hw-design/hls/zyn/pooling.h. */
import type { AveragePoolNode } from '../../../graph/operators/average-pool.js';
import type { MaxPoolNode } from '../../../graph/operators/max-pool.js';
import type { MeanNode } from '../../../graph/operators/mean.js';
import { FULL_RANGE } from '../../../graph/quantisation.js';
import {
  divisorsOf,
  signedBits,
  SINGLE_LANES,
  tabulate,
  Trace,
  treeLevels,
  usefulLanes,
  type Process,
  type Site,
  type Variant,
} from '../hardware.js';
import { LATENCIES } from './latencies.js';
import { clampConstants, MAX_SUM_LANES, requantiser } from './requantise.js';
import { WindowPlan, type WindowUser } from './window.js';

/** Pooling takes no DSP slices, so only these keep it from taking too much logic. */
export const MOST_VALUES_A_CYCLE = 128;
const MOST_DIVIDERS = 16;

interface Pooling extends Pick<WindowUser, 'template' | 'constants' | 'latency'> {
  padding: number;
  tapLanes: number[];
  mostLanes?: number;
}

function poolVariants(site: Site, { padding, tapLanes, mostLanes, ...user }: Pooling): Variant[] {
  const plan = new WindowPlan(site);
  return tapLanes.flatMap((taps) =>
    usefulLanes(plan.channels, Math.min(mostLanes ?? Infinity, MOST_VALUES_A_CYCLE / taps)).map((inputs) => {
      const window = plan.build({ tapLanes: taps, inputLanes: inputs, padding });
      const processes = window.processes({
        ...user,
        arguments: [{ writes: site.outputs[0] }],
        latency: user.latency + treeLevels(taps),
        writesEachPass: false,
      });
      const lanes = { ...SINGLE_LANES, taps, inputs };
      return { lanes, multipliers: 0, cycles: window.cycles, dsp: 0, bram: window.bram, processes };
    }),
  );
}

/** A copy is the maximum of a single tap. */
export function maximumVariants(site: Site): Variant[] {
  const { graph, layer } = site;
  const clamp = layer.kind === 'copy' ? FULL_RANGE : (graph.nodes[layer.node!] as MaxPoolNode).clamp;
  return poolVariants(site, {
    template: 'poolMaximum',
    constants: clampConstants(clamp),
    latency: LATENCIES.accumulate,
    padding: FULL_RANGE.min,
    tapLanes: usefulLanes(layer.sweep!.taps.length),
  });
}

export function averageVariants(site: Site): Variant[] {
  const { graph, layer } = site;
  const node = graph.nodes[layer.node!] as AveragePoolNode;
  const taps = layer.sweep!.taps.length;
  // With the half of the count that rounds it.
  const sumBits = signedBits((FULL_RANGE.min - 1) * taps, (FULL_RANGE.max + 1) * taps);
  return poolVariants(site, {
    template: 'poolAverage',
    constants: { kSumBits: sumBits, kCountsPadding: node.countPadding, ...clampConstants(node.clamp) },
    // A divider takes a cycle for each bit, and a few for the signs.
    latency: LATENCIES.accumulate + sumBits + LATENCIES.multiply,
    padding: node.countPadding ? graph.tensors[node.inputs[0]].zeroPoint : 0,
    // A spare lane would count its tap twice.
    tapLanes: divisorsOf(taps),
    mostLanes: MOST_DIVIDERS,
  });
}

export function meanVariants(site: Site): Variant[] {
  const { graph, layer, name } = site;
  const { inputs, rescale, clamp } = graph.nodes[layer.node!] as MeanNode;
  const { pixels, channels } = layer.inputs[0];
  const bias = 0 - pixels * graph.tensors[inputs[0]].zeroPoint;
  const finish = {
    channels: tabulate(channels, () => [bias, rescale.multiplier, rescale.shift]),
    sumBits: signedBits(bias + pixels * FULL_RANGE.min, bias + pixels * FULL_RANGE.max),
    clamp,
  };

  function variantOf(lanes: number, results: number): Variant {
    const slices = Math.ceil(channels / lanes);
    const steps = pixels * slices;
    const output = requantiser(site, finish, lanes, results);
    const trace = (): Trace => {
      const events = new Trace();
      for (let step = 0; step < steps; step += slices) events.add(step, 0);
      for (let step = steps - slices; step < steps; step++) events.add(step, 1);
      return events;
    };
    const process: Process = {
      name,
      template: 'sumPixels',
      constants: {
        kPixels: pixels,
        kChannels: channels,
        kLanes: lanes,
        kSlices: slices,
        kSumBits: finish.sumBits,
      },
      arguments: [{ reads: site.inputs[0] }, { writes: output.sums }],
      steps,
      latency: LATENCIES.accumulate,
      trace,
    };
    return {
      lanes: { ...SINGLE_LANES, inputs: lanes, results },
      multipliers: 0,
      cycles: steps - slices + output.process.steps,
      dsp: output.dsp,
      bram: output.bram,
      processes: [process, output.process],
    };
  }

  return usefulLanes(channels, MAX_SUM_LANES).flatMap((lanes) =>
    divisorsOf(lanes).map((results) => variantOf(lanes, results)),
  );
}
