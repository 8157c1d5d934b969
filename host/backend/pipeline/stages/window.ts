/** The window buffer of hw-design/hls/zyn/window.h, for each layer that has one. */
import {
  tabulate,
  Trace,
  type Argument,
  type Process,
  type Site,
  type Stream,
  type Table,
} from '../hardware.js';
import { blockRams } from '../resources.js';
import { pixelsUnder, readyCounts, type Sweep } from '../sweep.js';
import { LATENCIES } from './latencies.js';

/** A command's two flags: whether it computes, and whether it drops. */
const ACTIONS = { store: [0, 0], drop: [0, 1], compute: [1, 0] } as const;
const ACTION_BITS = 2;
const COMMAND_BITS = 96;

/** Positions among the arguments of a windowed template. */
const INPUT_ARGUMENT = 1;

interface Command {
  action: (typeof ACTIONS)[keyof typeof ACTIONS];
  /** Of the input, or for `compute` of the output. */
  pixel: number;
}

export interface WindowShape {
  tapLanes: number;
  inputLanes: number;
  /** Absent for a channelwise layer, which has a pass for each slice of its input. */
  passes?: number;
  padding: number;
}

/** What works on the window's patches. */
export interface WindowUser {
  template: string;
  constants: Process['constants'];
  /** After the window's own arguments. The last is the output. */
  arguments: Argument[];
  latency: number;
  writesEachPass: boolean;
}

export interface WindowHardware {
  slices: number;
  tapSteps: number;
  /** Of one window. */
  steps: number;
  cycles: number;
  bram: number;
  /** Bytes written to the ring's copies, and read from them. */
  memoryAccesses: number;
  processes(user: WindowUser): Process[];
}

function bitsFor(count: number): number {
  return Math.ceil(Math.log2(count));
}

/** A layer's commands and the size of its ring, neither of which depends on its lanes. */
export class WindowPlan {
  readonly sweep: Sweep;
  readonly channels: number;
  readonly outputs: number;
  private readonly commands: Command[] = [];
  private readonly counts: Record<keyof typeof ACTIONS, number>;
  /** The most pixels from the lowest that is still needed to the highest that is stored. */
  private readonly span: number;

  constructor(private readonly site: Site) {
    const { sweep, inputs, outputs } = site.layer;
    this.sweep = sweep!;
    this.channels = inputs[0].channels;
    this.outputs = outputs[0].order.length;
    this.listCommands(inputs[0].order, outputs[0].order);
    const store = this.commands.filter(({ action }) => action === ACTIONS.store).length;
    this.counts = { store, drop: inputs[0].order.length - store, compute: this.outputs };
    this.span = this.measureSpan();
  }

  build(shape: WindowShape): WindowHardware {
    const { tapLanes, inputLanes } = shape;
    const { sweep, counts } = this;
    const slices = Math.ceil(this.channels / inputLanes);
    const tapSteps = Math.ceil(sweep.taps.length / tapLanes);
    const passes = shape.passes ?? slices;
    const steps = (shape.passes ?? 1) * tapSteps * slices;
    const cycles = counts.store * slices + counts.drop + counts.compute * steps;
    const ringWords = 2 ** Math.max(1, bitsFor(this.span * slices));
    const addressOf = (row: number, column: number): number =>
      ((row * sweep.width + column) * slices) & (ringWords - 1);
    const cornerBits = sweep.isPadded ? bitsFor(sweep.height) + bitsFor(sweep.width) + 2 : 0;
    const commandBits = ACTION_BITS + cornerBits + bitsFor(ringWords);

    const processes = (user: WindowUser): Process[] => {
      const { name, inputs } = this.site;
      const items = this.commands.length;
      const commands: Stream = { name: `${name}_commands`, type: 'Command', bits: COMMAND_BITS, items };
      const player: Process = {
        name: `${name}_player`,
        template: 'playCommands',
        constants: {},
        arguments: [{ table: this.commandTable(addressOf) }, { writes: commands }],
        steps: items,
        latency: LATENCIES.commands,
      };
      const taps = this.tapTable([tapSteps, tapLanes], addressOf);
      const parameters = [{ reads: commands }, { reads: inputs[0] }, { table: taps }, ...user.arguments];
      const worker: Process = {
        name,
        template: user.template,
        constants: {
          kHeight: sweep.isPadded ? sweep.height : 1,
          kWidth: sweep.isPadded ? sweep.width : 1,
          kChannels: this.channels,
          kPadding: shape.padding,
          kIsChannelwise: shape.passes === undefined,
          kTapLanes: tapLanes,
          kTapSteps: tapSteps,
          kInputLanes: inputLanes,
          kSlices: slices,
          kPasses: passes,
          kSteps: steps,
          kRingWords: ringWords,
          ...user.constants,
        },
        arguments: parameters,
        steps: cycles,
        latency: LATENCIES.window + user.latency,
        delay: LATENCIES.commands + 1,
        trace: () => this.trace(slices, steps, user.writesEachPass ? passes : 1, parameters.length - 1),
      };
      return [player, worker];
    };
    const bram =
      tapLanes * blockRams(ringWords, 8 * inputLanes) + blockRams(this.commands.length, commandBits);
    const memoryAccesses = (counts.store * slices + counts.compute * steps) * tapLanes * inputLanes;
    return { slices, tapSteps, steps, cycles, bram, memoryAccesses, processes };
  }

  private listCommands(inputOrder: number[], outputOrder: number[]): void {
    const isNeeded = new Uint8Array(this.sweep.height * this.sweep.width);
    for (const output of outputOrder)
      for (const pixel of pixelsUnder(this.sweep, output)) isNeeded[pixel] = 1;
    let received = 0;
    const receive = (count: number): void => {
      for (; received < count; received++) {
        const pixel = inputOrder[received];
        this.commands.push({ action: isNeeded[pixel] ? ACTIONS.store : ACTIONS.drop, pixel });
      }
    };
    readyCounts(this.sweep, inputOrder, outputOrder).forEach((count, position) => {
      receive(count);
      this.commands.push({ action: ACTIONS.compute, pixel: outputOrder[position] });
    });
    receive(inputOrder.length);
  }

  private measureSpan(): number {
    let lowest = Infinity;
    const lowestNeeded = this.commands
      .toReversed()
      .map(({ action, pixel }) => {
        if (action === ACTIONS.compute)
          lowest = Math.min(lowest, pixelsUnder(this.sweep, pixel)[0] ?? lowest);
        return lowest;
      })
      .reverse();
    let highest = 0;
    let span = 1;
    this.commands.forEach(({ action, pixel }, index) => {
      if (action !== ACTIONS.store) return;
      highest = Math.max(highest, pixel);
      span = Math.max(span, highest - lowestNeeded[index] + 1);
    });
    return span;
  }

  /** Without padding, rows and columns are all 0, which leaves nothing of them in the hardware. */
  private place(row: number, column: number): number[] {
    return this.sweep.isPadded ? [row, column] : [0, 0];
  }

  private commandTable(addressOf: (row: number, column: number) => number): Table {
    const entryOf = ({ action, pixel }: Command): number[] => {
      if (action !== ACTIONS.compute) return [...action, 0, 0, addressOf(0, pixel)];
      const corner = this.sweep.cornerOf(pixel);
      return [...action, ...this.place(...corner), addressOf(...corner)];
    };
    return {
      name: 'schedule',
      access: 'entry',
      type: 'Command',
      dimensions: [this.commands.length],
      entries: () => this.commands.map(entryOf),
    };
  }

  /** Lanes past the last tap repeat the first. */
  private tapTable(dimensions: number[], addressOf: (row: number, column: number) => number): Table {
    const { taps } = this.sweep;
    const entryAt = (index: number): number[] => {
      const tap = taps[index] ?? taps[0];
      return [...this.place(...tap), addressOf(...tap)];
    };
    return {
      name: 'taps',
      access: 'columns',
      type: 'Tap',
      dimensions,
      entries: () => tabulate(dimensions[0] * dimensions[1], entryAt),
    };
  }

  private trace(slices: number, steps: number, writes: number, outputArgument: number): Trace {
    const trace = new Trace();
    let step = 0;
    for (const { action } of this.commands) {
      if (action === ACTIONS.compute) {
        for (let write = 0; write < writes; write++) trace.add((step += steps / writes) - 1, outputArgument);
      } else {
        trace.add(step, INPUT_ARGUMENT);
        step += action === ACTIONS.store ? slices : 1;
      }
    }
    return trace;
  }
}
