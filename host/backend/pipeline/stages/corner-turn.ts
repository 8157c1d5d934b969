/** The stage of hw-design/hls/zyn/corner_turn.h. */
import { tabulate, Trace, vectorStream, type Process, type Stream } from '../hardware.js';
import { blockRams } from '../resources.js';
import { LATENCIES } from './latencies.js';
import type { Part } from './parts.js';

/** Its constants, which that file explains. */
export interface Turn {
  bits: number;
  columns: number;
  run: number;
  items: number;
  banks: number;
  /** 1 unless given. */
  planes?: number;
  roundBlocks?: number;
  /** All unless given. They are those of a whole round. */
  columnsKept?: number;
}

type Beat = [reads: number, writes: number];

function beatsOfRound({ columns, items, banks, planes = 1, roundBlocks = 1, columnsKept }: Turn): Beat[] {
  const columnsOf = (block: number): number => Math.min(columns, (columnsKept ?? Infinity) - block * columns);
  return tabulate(roundBlocks + 1, (beat): Beat => [
    beat < roundBlocks ? items * planes : 0,
    beat > 0 ? planes * columnsOf(beat - 1) * Math.ceil(items / banks) : 0,
  ]);
}

/** A figure of each beat, summed over all rounds of so many arriving items. */
function overAllBeats(turn: Turn, arriving: number, figureOf: (beat: Beat) => number): number {
  const beats = beatsOfRound(turn);
  const rounds = arriving / ((beats.length - 1) * beats[0][0]);
  return rounds * beats.reduce((sum, beat) => sum + figureOf(beat), 0);
}

export function turnSteps(turn: Turn, arriving: number): number {
  return overAllBeats(turn, arriving, (beat) => Math.max(...beat));
}

function traceOf(turn: Turn, steps: number): Trace {
  const beats = beatsOfRound(turn);
  const trace = new Trace();
  for (let beat = 0, start = 0; start < steps; beat++) {
    const [reads, writes] = beats[beat % beats.length];
    for (let step = 0; step < Math.max(reads, writes); step++) {
      if (step < reads) trace.add(start + step, 0);
      if (step < writes) trace.add(start + step, 1);
    }
    start += Math.max(reads, writes);
  }
  return trace;
}

/** It writes a stream of its own, unless it is given one. */
export function cornerTurn(
  name: string,
  input: Stream,
  turn: Turn,
  given?: Stream,
): Part & { output: Stream } {
  const { bits, columns, run, items, banks, planes = 1, roundBlocks = 1, columnsKept = columns } = turn;
  const leaving = overAllBeats(turn, input.items, ([, writes]) => writes);
  const output = given ?? vectorStream(`${name}_out`, bits, banks * run, leaving);
  const steps = turnSteps(turn, input.items);
  const process: Process = {
    name,
    template: 'turnCorner',
    constants: {
      kBits: bits,
      kColumns: columns,
      kColumnsKept: columnsKept,
      kRun: run,
      kItems: items,
      kPlanes: planes,
      kBanks: banks,
      kRoundBlocks: roundBlocks,
    },
    arguments: [{ reads: input }, { writes: output }],
    steps,
    latency: LATENCIES.table,
    trace: () => traceOf(turn, steps),
  };
  return {
    output,
    processes: [process],
    bram: banks * blockRams(Math.min(roundBlocks, 2) * Math.ceil(items / banks) * planes, input.bits),
    memoryAccesses: Math.ceil((input.items * input.bits + output.items * output.bits) / 8),
  };
}
