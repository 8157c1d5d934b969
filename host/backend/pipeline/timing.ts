/**
 * The timing model. A process takes a step in each cycle, unless it reads an empty FIFO or writes a full one. What it
 * writes enters the FIFO `latency` cycles after the step, and a cycle later can be read. A read frees its place for
 * the next cycle. hw-design/hls/simulation/ keeps the same rules, for the generated code itself.
 */
import type { Process, Stream, Trace } from './hardware.js';

/** By the name of the stream. One that is left out has no bound. */
export type Depths = ReadonlyMap<string, number>;

interface Fifo {
  stream: Stream;
  depth: number;
  written: number;
  read: number;
  /** For each item, when it can be read, and after that when its place can be written. */
  readyAt: Float64Array;
  waiter: Runner | undefined;
}

interface Runner {
  process: Process;
  trace: Trace;
  /** By argument. */
  fifos: (Fifo | undefined)[];
  writes: boolean[];
  next: number;
  /** The cycle of a step is this plus its number. */
  lag: number;
}

const traces = new WeakMap<Process, Trace>();

function traceOf(process: Process): Trace {
  if (!traces.has(process)) traces.set(process, process.trace!());
  return traces.get(process)!;
}

export class Timeline {
  private readonly fifos = new Map<string, Fifo>();
  private readonly runners: Runner[];

  constructor(processes: Process[]) {
    this.runners = processes.filter(({ trace }) => trace).map((process) => this.runnerOf(process));
  }

  /** Those whose depth matters, in the order of their writers. */
  get streams(): Stream[] {
    return [...this.fifos.values()].map(({ stream }) => stream);
  }

  /** The reads and writes that `cycles` goes through. */
  get events(): number {
    return this.runners.reduce((sum, { trace }) => sum + trace.steps.length, 0);
  }

  /** From the start until the last process has ended, or Infinity if they deadlock. */
  cycles(depths: Depths = new Map()): number {
    for (const [name, fifo] of this.fifos) {
      fifo.depth = depths.get(name) ?? fifo.stream.items;
      fifo.written = fifo.read = 0;
      fifo.waiter = undefined;
    }
    for (const runner of this.runners) {
      runner.next = 0;
      runner.lag = 1 + (runner.process.delay ?? 0);
    }
    const ready = this.runners.toReversed();
    while (ready.length > 0) advance(ready.pop()!, ready);
    const ends = this.runners.map(({ process, trace, next, lag }) =>
      next < trace.steps.length ? Infinity : lag + process.steps - 1 + process.latency,
    );
    return Math.max(...ends);
  }

  private runnerOf(process: Process): Runner {
    const fifos = process.arguments.map((argument) => {
      if ('reads' in argument) return this.fifos.get(argument.reads.name);
      if (!('writes' in argument)) return undefined;
      const stream = argument.writes;
      const readyAt = new Float64Array(stream.items);
      const fifo = { stream, depth: 0, written: 0, read: 0, readyAt, waiter: undefined };
      this.fifos.set(stream.name, fifo);
      return fifo;
    });
    const writes = process.arguments.map((argument) => 'writes' in argument);
    return { process, trace: traceOf(process), fifos, writes, next: 0, lag: 0 };
  }
}

/** Runs a process until it ends or has to wait, and adds to `ready` those that it frees. */
function advance(runner: Runner, ready: Runner[]): void {
  const { trace, fifos, writes } = runner;
  const { latency } = runner.process;
  for (; runner.next < trace.steps.length; runner.next++) {
    const step = trace.steps[runner.next];
    const argument = trace.arguments[runner.next];
    const fifo = fifos[argument]!;
    const { readyAt, depth } = fifo;
    if (fifo.written - fifo.read === (writes[argument] ? depth : 0)) {
      fifo.waiter = runner;
      return;
    }
    if (writes[argument]) {
      if (fifo.written >= depth)
        runner.lag = Math.max(runner.lag, readyAt[fifo.written - depth] - latency - step);
      readyAt[fifo.written++] = runner.lag + step + latency + 1;
    } else {
      runner.lag = Math.max(runner.lag, readyAt[fifo.read] - step);
      readyAt[fifo.read++] = runner.lag + step + 1;
    }
    if (fifo.waiter) ready.push(fifo.waiter);
    fifo.waiter = undefined;
  }
}
