import { WORD_BYTES, type Engine } from '../../../../hw-design/interface/engines.js';
import { hasOption } from '../../../../hw-design/interface/options.js';
import type { Platform } from '../../../../hw-design/interface/platform.js';
import { WIDE_WORDS } from '../../../package/fabric/tensor-layout.js';
import {
  stepsOf,
  type Command,
  type Compute,
  type TransferCommand,
} from '../../../package/fabric/descriptor.js';
import { vectorCycles } from './vector-cycles.js';

/** The fields of a compute descriptor that decide how long it takes. */
export type ComputeLoops = Pick<
  Compute,
  | 'lanes'
  | 'groups'
  | 'outputPlanes'
  | 'inputPlanes'
  | 'passes'
  | 'kernelRows'
  | 'kernelColumns'
  | 'poolRows'
  | 'poolColumns'
  | 'useResidual'
  | 'sharedParameters'
  | 'keepParameters'
  | 'hold'
  | 'wideInput'
  | 'wide'
  | 'curve'
  | 'useTable'
  | 'shortSums'
  | 'planePairs'
  | 'lutPlanes'
  | 'extraPasses'
  | 'skipZeros'
>;

export interface ComputeCycles {
  total: number;
  /** Steps of the array. */
  busy: number;
  outputStall: number;
}

// Depths of the RTL's pipeline, from zyn_compute.sv.
const SEEDING_CYCLES = 3;
const OPERAND_CYCLES = 10;
const OUTPUT_STAGE_CYCLES = 17;
const CURVE_CYCLES = 7;
const LUT_READOUT_CYCLES = 2;
const SKIPPER_CYCLES = 15;
const GATE_UNIT_CYCLES = 53;

/** The gate unit takes a unit a cycle, while the array waits. */
export function gatesCycles(planes: number): ComputeCycles {
  const total = planes * WORD_BYTES + GATE_UNIT_CYCLES;
  return { total, busy: 0, outputStall: total - 1 };
}

export function commandCycles(command: Exclude<Command, TransferCommand>, platform: Platform): ComputeCycles {
  if (command.opcode === 'compute') {
    const { total, busy, outputStall } = computeCycles(command.compute, platform);
    const { skippedSteps = 0 } = command;
    return { total: total - skippedSteps, busy: busy - skippedSteps, outputStall };
  }
  if (command.opcode === 'gates') return gatesCycles(command.gates.planes);
  const total = vectorCycles(command);
  return { total, busy: 0, outputStall: total - 1 };
}

type BeatFields = Pick<ComputeLoops, 'wide' | 'useTable' | 'shortSums'>;

/** Whether each beat of sums stays in the output stage for two cycles. */
export function hasSlowBeats({ wide, useTable, shortSums }: BeatFields, engine: Engine): boolean {
  const hasLongSums = hasOption(engine, 'doubleClock') && !shortSums;
  const poolsOneBeat = hasOption(engine, 'latePooling') && engine.pixels === engine.outputPixels;
  return Boolean(wide || hasLongSums || poolsOneBeat || (useTable && hasOption(engine, 'sharedTables')));
}

/** Cycles that the output stage takes over one plane of one group of sums. */
export function drainCycles(fields: BeatFields, engine: Engine): number {
  return (engine.pixels / engine.outputPixels) * (hasSlowBeats(fields, engine) ? 2 : 1);
}

/** From a sum's last step until the output stage starts on it. */
function cyclesUntilDrain({ engine, board: { cascadeDepth } }: Platform): number {
  const cascade = hasOption(engine, 'doubleClock') ? cascadeDepth / 2 + 4 : cascadeDepth + 3;
  const unpacking = Math.log2(WORD_BYTES / cascadeDepth);
  const readout = hasOption(engine, 'lutLanes') ? LUT_READOUT_CYCLES : 0;
  return OPERAND_CYCLES + cascade + unpacking + readout + (hasOption(engine, 'latePooling') ? -1 : 1);
}

function outputStageCycles(loops: ComputeLoops, engine: Engine): number {
  const forLongSums = hasOption(engine, 'doubleClock') && hasSlowBeats(loops, engine) ? 1 : 0;
  const forSharing = hasOption(engine, 'sharedTables') ? 1 : 0;
  return OUTPUT_STAGE_CYCLES + loops.curve * CURVE_CYCLES + forLongSums + forSharing;
}

/** Cycles from taking a compute descriptor to being ready for the next. */
export function computeCycles(loops: ComputeLoops, platform: Platform): ComputeCycles {
  const { engine } = platform;
  // The planes of a turn count as one here, and with late pooling each sum of a window counts as a group.
  const together = (loops.planePairs ? 2 : 1) + loops.lutPlanes;
  const planes = loops.outputPlanes / together;
  const window = loops.poolRows * loops.poolColumns;
  const sums = hasOption(engine, 'latePooling') ? window : 1;
  const groups = loops.groups * sums;
  // Rows that skip zeros are taken to have none. They meet for a cycle after each sum, and before every other read.
  const steps = (window / sums) * (stepsOf(loops) * (loops.wideInput ? WIDE_WORDS : 1) + loops.skipZeros);
  const residualReads = loops.useResidual * together * (loops.wide ? WIDE_WORDS : 1) * (1 + loops.skipZeros);
  const parameterReads = Math.max(1, loops.lutPlanes) + loops.skipZeros;
  const drain = together * drainCycles(loops, engine);
  const readsParameters = !loops.sharedParameters && !loops.keepParameters && !loops.hold;
  const untilDrain = cyclesUntilDrain(platform) + loops.skipZeros * SKIPPER_CYCLES;

  // All of these run from the closing step of one group to that of another.
  const groupCycles = Math.max(steps + residualReads, drain);
  const restOfPlane = (groups - 1) * groupCycles;
  const untilParameters =
    Math.max(restOfPlane + residualReads, readsParameters ? untilDrain : 0) + parameterReads;
  const planeCycles = Math.max(untilParameters + steps, restOfPlane + drain);

  const firstGroup = SEEDING_CYCLES + loops.lanes + parameterReads - 1 + steps;
  const lastPlane = restOfPlane + untilDrain + drain + outputStageCycles(loops, engine);
  const stallsInPlanes = planes * (groups - 1) * (groupCycles - steps - residualReads);
  return {
    total: firstGroup + (planes - 1) * planeCycles + lastPlane,
    busy: planes * groups * steps,
    outputStall: stallsInPlanes + (planes - 1) * (planeCycles - untilParameters - steps),
  };
}
