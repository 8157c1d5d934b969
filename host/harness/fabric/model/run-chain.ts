import { hasOption } from '../../../../hw-design/interface/options.js';
import type { Platform } from '../../../../hw-design/interface/platform.js';
import { predictProfile, type Counters } from '../../../backend/engine/timing/profile.js';
import { predictTimeline } from '../../../backend/engine/timing/timeline.js';
import { isTransfer, Queue, queueOf, QUEUES, type Command } from '../../../package/fabric/descriptor.js';
import { fetchChain } from './fetch.js';
import { Image } from './image.js';
import { ChainFault, type DmaMemory } from './memory.js';

/** Roughly how long the engine takes to report a fault; the timing model does not cover failed chains. */
const FAULT_CYCLES = 100;

/**
 * A command that takes longer is worked out only once its time has passed. A damaged descriptor can ask for
 * years of work, and the watchdog then resets the engine first, as it would the RTL.
 */
const LONG_COMMAND_CYCLES = 100_000;

export type Chain = Generator<number, Outcome>;

export interface Outcome {
  /** Until the interrupt; Infinity if none comes. */
  cycles: number;
  fault?: ChainFault;
  profile?: Map<number, Counters>;
}

/**
 * An order that the waits allow, with loads as early and stores as late as they can be. A wait that the
 * compiler forgot then overwrites data on every run, instead of only under unlucky bus timing.
 */
function* harshestOrder(commands: readonly Command[]): Generator<number> {
  const queues = QUEUES.map((): number[] => []);
  commands.forEach((command, index) => queues[queueOf(command)].push(index));
  const finished = QUEUES.map(() => 0);
  const isReady = (queue: number): boolean =>
    finished[queue] < queues[queue].length &&
    commands[queues[queue][finished[queue]]].after.every((count, other) => finished[other] >= count);

  for (let queue = QUEUES.find(isReady); queue !== undefined; queue = QUEUES.find(isReady)) {
    yield queues[queue][finished[queue]++];
  }
}

function dependsOnZeros(command: Command): boolean {
  if (isTransfer(command)) return command.opcode === 'gatherWeights' || Boolean(command.transfer.compressed);
  return command.opcode === 'compute' && Boolean(command.compute.skipZeros);
}

/** Runs chains ahead of the clock, and says how long each would have taken. */
export class ChainRunner {
  /** Of the latest compute descriptor. */
  layer = 0;
  /** The first, and its twin if the engine has one. */
  private readonly images: Image[];

  constructor(
    private readonly platform: Platform,
    private readonly memory: DmaMemory,
  ) {
    const { engine } = platform;
    const first = new Image(platform);
    this.images = hasOption(engine, 'twins') ? [first, new Image(platform, first)] : [first];
  }

  /** Yields each cycle, counted from the doorbell, that has to come before the work goes on. */
  *run(address: number, words: number): Chain {
    try {
      const { commands, positions, loops } = fetchChain(this.memory, address, words);
      let timeline = predictTimeline(commands, this.platform);
      const skips = commands.some(dependsOnZeros);
      const [first] = this.images;
      const gatedInputs = new Map<number, number>();
      for (const index of harshestOrder(commands)) {
        const command = commands[index];
        if (!isTransfer(command)) this.layer = command.layer;
        if (command.opcode === 'compute' && !first.unit.canRun(command.compute)) return { cycles: Infinity };
        const { start, end } = timeline.spans[index];
        // Skipped zeros move the later commands forward, so such a chain waits only for the command itself.
        if (end - start > LONG_COMMAND_CYCLES) yield Math.floor(skips ? end - start : end);
        const images = command.twin ? this.images : [first];
        if (isTransfer(command)) {
          const { buffers } = queueOf(command) === Queue.weights ? first : images.at(-1)!;
          buffers.transfer(command, this.memory, positions[index]);
          continue;
        }
        for (const image of images)
          gatedInputs.set(command.layer, (gatedInputs.get(command.layer) ?? 0) + image.run(command));
      }
      if (skips) timeline = predictTimeline(commands, this.platform);
      if (loops || timeline.cycles === Infinity) return { cycles: Infinity };

      const profile = predictProfile(commands, timeline, this.platform);
      for (const [layer, count] of gatedInputs) profile.get(layer)!.gatedInputs = count;
      return { cycles: timeline.cycles, profile };
    } catch (error) {
      if (error instanceof ChainFault) return { cycles: FAULT_CYCLES, fault: error };
      throw error;
    }
  }
}
