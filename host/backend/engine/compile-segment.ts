/** The fabric's back end: lower, schedule, emit. docs/compiler.md explains each step. */
import { WORD_BYTES } from '../../../hw-design/interface/engines.js';
import { hasOption } from '../../../hw-design/interface/options.js';
import type { Platform } from '../../../hw-design/interface/platform.js';
import { ZynapseError } from '../../base/errors.js';
import type { Graph } from '../../graph/graph.js';
import { chainWords, encodeChain } from '../../package/fabric/chain.js';
import { COMPUTE, isTransfer, Queue, queueOf, type Command } from '../../package/fabric/descriptor.js';
import { descriptorVersionOf, neededOptionsOf } from '../../package/fabric/requirements.js';
import { compressMaps } from './compress-maps.js';
import type { ArenaBase, CommandList } from './emit/command-list.js';
import { emitCommands } from './emit/emit.js';
import { batchTasks } from './lower/batch.js';
import { newContext, type Context } from './lower/context.js';
import { lowerToTasks } from './lower/lower.js';
import { bestStretch } from './lower/shared-convolutions.js';
import { reportLayers } from './report.js';
import { scheduleTasks, type Schedule } from './schedule/schedule.js';
import { LOAD_SHARES } from './schedule/sweeps.js';
import type { FabricSegment, SegmentAddresses, SegmentRequest } from './segment.js';
import type { Task } from './task.js';
import { busOf } from './timing/bus.js';
import { predictProfile } from './timing/profile.js';
import { predictTimeline, type Timeline } from './timing/timeline.js';
import { addressesOfTwin, contextForTwins, withTwin } from './twins.js';

export function compileSegment(request: SegmentRequest): FabricSegment {
  const { graph, platform } = request;
  const context = newContext(request);
  const tasks = lowerToTasks(context);
  const scheduled = contextForTwins(tasks, context);
  const inStep = hasOption(scheduled.platform.engine, 'twins');
  const { schedule, list, commands, timeline: uncompressed } = fastestChain(tasks, scheduled, context.batch);
  checkFields(commands, graph);
  const compressed = compressMaps(commands, list, schedule, context);
  const timeline = compressed.size > 0 ? predictTimeline(commands, platform) : uncompressed;

  const layers = reportLayers(
    context,
    schedule.steps,
    predictProfile(commands, timeline, platform),
    compressed,
  );
  return {
    inputLayouts: context.inputLayouts,
    packedInputs: new Set(context.packedInputs.keys()),
    outputLayouts: context.outputLayouts,
    carriedStates: context.carriedStates,
    weightLayouts: context.weightLayouts,
    scratchBytes: schedule.scratchBytes * (inStep ? 2 : 1),
    descriptorVersion: descriptorVersionOf(commands),
    neededOptions: neededOptionsOf([...commands, ...(request.resident?.commands ?? [])], platform.engine),
    predictedCycles: timeline.cycles,
    predictedDdrBytes: layers.reduce(
      (sum, layer) => sum + layer.predictedDdrBytes,
      chainWords(commands) * WORD_BYTES,
    ),
    layers,
    trace: {
      schedule,
      stepCommands: list.stepStarts.map((start, step) =>
        list.commands.slice(start, list.stepStarts[step + 1]),
      ),
      spans: new Map(commands.map((command, index) => [command, timeline.spans[index]])),
    },
    encode: (addresses) => {
      const located = commands.map((command) => {
        const own = inStep ? addressesOfTwin(command, addresses, schedule.scratchBytes) : addresses;
        return locate(command, list.arenaBases.get(command), own);
      });
      return encodeChain(located, addresses.descriptors);
    },
  };
}

interface Chain {
  schedule: Schedule;
  list: CommandList;
  commands: Command[];
  timeline: Timeline;
}

/** Tries each size of load, and a batch both with and without sharing its late convolutions. */
function fastestChain(tasks: Task[], context: Context, images: number): Chain {
  const { platform, enabled, resident } = context;
  const stretch = context.batch > 1 && !resident ? bestStretch(tasks, context) : undefined;
  const chains = [...new Set([undefined, stretch])].flatMap((shared) => {
    const batched = batchTasks(tasks, context, shared);
    resident?.add(batched);
    const schedule = scheduleTasks(batched, platform, enabled);
    return LOAD_SHARES.map((loadShare) => {
      const single = emitCommands(schedule, platform, { prefetch: enabled.prefetch, resident, loadShare });
      const list = hasOption(platform.engine, 'twins') ? withTwin(single, images) : single;
      letFirstInputLead(list.commands, platform);
      const commands = inStartingOrder(list.commands, platform);
      return { schedule, list, commands, timeline: predictTimeline(commands, platform) };
    });
  });
  return chains.reduce((best, chain) => (chain.timeline.cycles < best.timeline.cycles ? chain : best));
}

/** The rules keep ordinary layers far from these limits; this catches extremes that combine. */
export function checkFields(commands: readonly Command[], graph: Graph): void {
  for (const command of commands) {
    const field = command.opcode === 'compute' ? COMPUTE.misfit(command.compute) : undefined;
    if (!field) continue;
    throw new ZynapseError(
      `"${graph.nodes[command.layer].name}" is too large for the fabric: its ${field.name} needs over ${field.bits} bits. ` +
        'Use a smaller input shape, or a smaller kernel, stride or padding.',
    );
  }
}

/**
 * Weights that are fetched ahead would slow the first input, for which the array waits. Where one port alone can
 * fill the DDR, no bandwidth is lost if they wait for it.
 */
function letFirstInputLead(commands: readonly Command[], platform: Platform): void {
  const { ddrRate, portRate } = busOf(platform);
  const first = commands.findIndex((command) => queueOf(command) === Queue.computes);
  if (ddrRate > portRate || first < 0) return;
  const ahead = commands.slice(first).find((command) => queueOf(command) === Queue.weights);
  if (ahead)
    ahead.after[Queue.inputs] = Math.max(ahead.after[Queue.inputs], commands[first].after[Queue.inputs]);
}

/** The engine deals descriptors out in order, so one listed too late or too early would hold others up. */
export function inStartingOrder(commands: readonly Command[], platform: Platform): Command[] {
  const { spans } = predictTimeline(commands, platform, false);
  return [...commands.keys()].sort((a, b) => spans[a].start - spans[b].start).map((index) => commands[index]);
}

function locate(command: Command, base: ArenaBase | undefined, addresses: SegmentAddresses): Command {
  if (!isTransfer(command) || base === undefined) return command;
  const address = command.transfer.address + offsetOf(base, addresses);
  return { ...command, transfer: { ...command.transfer, address } };
}

function offsetOf(base: ArenaBase, addresses: SegmentAddresses): number {
  if (base === 'scratch') return addresses.scratch;
  const { tensor, stateOf, sample = 0 } = base;
  return stateOf === undefined ? addresses.tensor(tensor!, sample) : addresses.state(stateOf, sample);
}
