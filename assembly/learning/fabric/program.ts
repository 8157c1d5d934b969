/** The training program: a package within the base model's, which has a slot of its own while it is needed. */
import {
  FabricStep,
  Header,
  HEADER_BYTES,
  PASS_COUNT,
  STEP_FABRIC,
  TrainedLayer,
} from '../../generated/package';
import { fabricTotals, endFlight, finishFabric, runFabric } from '../../inference/fabric';
import { beginLoad, finishLoad } from '../../inference/loader';
import { waitForAccelerator } from '../../interrupts';
import { copyInSlices } from '../../long-work';
import { fail, lastFailure, Status } from '../../status';
import { Model, spanFits } from '../../storage/model';
import { freeBytes, freeSlot, release } from '../../storage/slots';
import { head, refusal, stepAt, storedRefusal, wrongRecord } from '../head';
import { costOfPass, LessonRecord, PassCost } from '../lesson';
import { last } from '../network';
import { areValidRecords, countOf, passMacs, training, useRecordsOf } from './records';

const TOTALS: usize = memory.data(PASS_COUNT * offsetof<PassCost>(), 8);

/** Its address is 0 unless the fabric trains. */
export let program = changetype<Model>(0);

/** The layers that are trained, the head included. Any others of the program's stay as they are. */
export let depth: u32 = 0;

export function trainsOnFabric(): bool {
  return changetype<usize>(program) != 0;
}

export function programBytes(): u32 {
  return u32(program.end - program.start);
}

export function openProgram(base: Model, layers: u32): Status {
  useRecordsOf(base);
  depth = layers;
  const constantBytes = base.header.constants.bytes;
  const file = training.program;
  if (
    !spanFits(training.refusal, constantBytes) ||
    !spanFits(file, constantBytes) ||
    file.bytes < HEADER_BYTES
  )
    return wrongRecord();
  if (layers > countOf<TrainedLayer>(training.layers) + 1)
    return storedRefusal(base, training.refusal).status;
  if (head.learnedDepth > 1) {
    return refusal().text('its last two layers have been replaced. Fetch it, and give it to zynapse learn.')
      .status;
  }

  const slot = freeSlot();
  if (!slot) return lastFailure.status;
  const header = changetype<Header>(base.constant(file));
  let status = beginLoad(slot, header, file.bytes);
  if (status == Status.NoMemory) {
    const failure = fail(status)
      .text('learning needs ')
      .number(u64(file.bytes) + header.arenaBytes);
    failure.text(' bytes in one piece for a batch alone, and ').number(freeBytes());
    failure.text(' are free. Unload another model, or prepare this one for fewer layers.');
  }
  if (status != Status.Ok) return status;
  copyInSlices(slot.start, base.constant(file), file.bytes);
  status = finishLoad(slot);
  if (status != Status.Ok) return status;
  program = slot;
  memory.fill(TOTALS, 0, PASS_COUNT * offsetof<PassCost>());
  return hasItsPasses() && areValidRecords(base, slot, last.columns) ? Status.Ok : wrongRecord();
}

export function closeProgram(): void {
  if (trainsOnFabric()) release(program);
  program = changetype<Model>(0);
}

function stepOfPass(pass: u32): FabricStep {
  return changetype<FabricStep>(stepAt(program, pass * offsetof<FabricStep>()));
}

function hasItsPasses(): bool {
  let hasAll = program.header.steps.bytes == PASS_COUNT * offsetof<FabricStep>();
  for (let pass: u32 = 0; hasAll && pass < PASS_COUNT; pass++)
    hasAll = stepOfPass(pass).kind == STEP_FABRIC && stepOfPass(pass).loadsResidentWeights == 0;
  return hasAll;
}

function totalOf(pass: u32): PassCost {
  return changetype<PassCost>(TOTALS + pass * offsetof<PassCost>());
}

/** Over the batch that is in place. Only the passes that move weights are counted. */
export function runPass(pass: u32, isCounted: bool): Status {
  fabricTotals.cycles = fabricTotals.ddrBytes = 0;
  let status = runFabric(program, stepOfPass(pass));
  if (status != Status.Ok) return status;
  const events = waitForAccelerator();
  endFlight();
  status = finishFabric(program, stepOfPass(pass), events);
  if (isCounted) {
    totalOf(pass).cycles += fabricTotals.cycles;
    totalOf(pass).ddrBytes += fabricTotals.ddrBytes;
  }
  return status;
}

/** As the engine's counters have it, for one of `samples`. */
export function measurePasses(lesson: LessonRecord, samples: u64): void {
  for (let pass: u32 = 0; pass < PASS_COUNT; pass++) {
    const cost = costOfPass(lesson, pass);
    cost.macs = passMacs(pass);
    cost.cycles = (totalOf(pass).cycles + samples / 2) / samples;
    cost.ddrBytes = (totalOf(pass).ddrBytes + samples / 2) / samples;
  }
}
