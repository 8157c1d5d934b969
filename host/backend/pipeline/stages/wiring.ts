/** The stages of hw-design/hls/zyn/wiring.h and memory.h. Each has one variant. */
import { PIPELINE_WORD_BYTES } from '../../../../hw-design/interface/pipeline.js';
import { ddrLatencyCycles } from '../../../../hw-design/interface/platform.js';
import type { SelectChannelsNode } from '../../../graph/operators/select-channels.js';
import {
  SINGLE_LANES,
  Trace,
  type Argument,
  type Process,
  type Site,
  type Table,
  type Variant,
} from '../hardware.js';
import { blockRams } from '../resources.js';
import { LATENCIES } from './latencies.js';

/** A master holds 16 bursts of 16 beats. */
const MASTER_BUFFER_WORDS = 256;

type Call = Pick<Process, 'template' | 'constants' | 'latency'>;

function streamsAround({ inputs, outputs }: Site, between: Argument[]): Argument[] {
  return [...inputs.map((reads) => ({ reads })), ...between, ...outputs.map((writes) => ({ writes }))];
}

function repeating(site: Site, call: Call, between: Argument[], slices: number): Process {
  const parameters = streamsAround(site, between);
  const steps = (site.inputs[0] ?? site.outputs[0]).items * slices;
  const trace = (): Trace => {
    const events = new Trace();
    for (let step = 0; step < steps; step += slices) {
      parameters.forEach((argument, index) => {
        if ('reads' in argument) events.add(step, index);
        if ('writes' in argument) events.add(step + slices - 1, index);
      });
    }
    return events;
  };
  return { name: site.name, ...call, arguments: parameters, steps, trace };
}

/** It reads a pixel from each input, and `slices` steps later has written one to each output. */
export function pixelProcess(site: Site, call: Call, tables: Table[] = [], slices = 1): Process {
  const between = tables.map((table) => ({ table }));
  return repeating(site, call, between, slices);
}

function only(process: Process, bram = 0): Variant[] {
  return [{ lanes: SINGLE_LANES, multipliers: 0, cycles: process.steps, dsp: 0, bram, processes: [process] }];
}

function wiring(site: Site, template: string, constants: Process['constants'], tables?: Table[]): Variant[] {
  return only(pixelProcess(site, { template, constants, latency: LATENCIES.wiring }, tables));
}

export function memoryVariants(site: Site): Variant[] {
  const template = site.layer.kind === 'read' ? 'readWords' : 'writeWords';
  const call = { template, constants: {}, latency: LATENCIES.bus + ddrLatencyCycles(site.platform) };
  const process = repeating(site, call, [{ port: site.layer.port! }], 1);
  return only(process, blockRams(MASTER_BUFFER_WORDS, 8 * PIPELINE_WORD_BYTES));
}

export function forkVariants(site: Site): Variant[] {
  return wiring(site, 'duplicate', { kChannels: site.layer.inputs[0].channels });
}

export function concatVariants(site: Site): Variant[] {
  const [first, second] = site.layer.inputs;
  return wiring(site, 'concatenate', { kFirstChannels: first.channels, kSecondChannels: second.channels });
}

export function selectVariants(site: Site): Variant[] {
  const { graph, layer } = site;
  const { sources } = graph.nodes[layer.node!] as SelectChannelsNode;
  const table: Table = {
    name: 'sources',
    access: 'whole',
    type: 'int16_t',
    dimensions: [sources.length],
    entries: () => [...sources],
  };
  return wiring(
    site,
    'selectChannels',
    { kChannels: layer.inputs[0].channels, kOutputChannels: sources.length },
    [table],
  );
}

export function regroupVariants(site: Site): Variant[] {
  const [from] = site.layer.inputs;
  const [to] = site.layer.outputs;
  const trace = new Trace();
  let steps = 0;
  for (let received = 0, sent = 0; sent < to.pixels; steps++) {
    const isShort = (): boolean =>
      received < from.pixels && received * from.channels < (sent + 1) * to.channels;
    if (isShort()) {
      trace.add(steps, 0);
      received++;
    }
    if (!isShort()) {
      trace.add(steps, 1);
      sent++;
    }
  }
  return only({
    name: site.name,
    template: 'regroup',
    constants: { kPixels: from.pixels, kChannels: from.channels, kOutputChannels: to.channels },
    arguments: streamsAround(site, []),
    steps,
    latency: LATENCIES.wiring,
    trace: () => trace,
  });
}
