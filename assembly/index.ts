/**
 * The firmware's entry points: for a board, for users' programs (api/), and for the harness, which names a model by
 * its slot. After a Status other than Ok, the message is at `messageAddress`. Functions that give an address or a
 * count give 0 for a wrong slot or index.
 */
import * as application from './application';
import { board } from './board';
import { openConsole, serveInput } from './console/console';
import * as accelerator from './drivers/accelerator';
import { PROFILE_LAYERS } from './generated/registers';
import * as engine from './inference/engine';
import { fabricTotals } from './inference/fabric';
import * as loader from './inference/loader';
import { runModel } from './inference/run';
import { countSaturatedInputs } from './inference/saturation';
import { fail, Status } from './status';
import { ModelState } from './storage/model';
import * as slots from './storage/slots';
import { initialiseSystem } from './system';

export * from './api/answers';
export * from './api/learning';
export * from './api/models';
export * from './api/ports';
export * from './api/services';

const FAULT_CAPACITY: u32 = 256;
const FAULT: usize = memory.data(FAULT_CAPACITY);

/** Where the record of hw-design/interface/board-record.ts goes, before `startConsole` or `boot`. */
export function boardAddress(): usize {
  return changetype<usize>(board);
}

/**
 * A board starts here, and then calls `serveConsole` for ever. After a trap, a new instance gets `faultBytes` of
 * text at `faultAddress`.
 */
export function startConsole(faultBytes: u32): void {
  initialiseSystem(application.memoryEnd());
  openConsole(FAULT, min(faultBytes, FAULT_CAPACITY));
}

export function serveConsole(): void {
  serveInput();
}

export function faultAddress(): usize {
  return FAULT;
}

export function faultCapacity(): u32 {
  return FAULT_CAPACITY;
}

/** A host that reaches into memory starts here instead, and uses the functions below. */
export function boot(): Status {
  initialiseSystem();
  return engine.attachEngine();
}

export function beginLoad(slot: u32, fileBytes: u32): Status {
  if (!slots.isInState(slot, ModelState.Free)) return wrongSlot(slot, 'is not free');
  return loader.beginLoad(slots.modelAt(slot), loader.stagedHeader, fileBytes);
}

/** Where the whole file goes between `beginLoad` and `finishLoad`. */
export function packageAddress(slot: u32): usize {
  return slots.isInState(slot, ModelState.Loading) ? slots.modelAt(slot).start : 0;
}

export function finishLoad(slot: u32): Status {
  if (!slots.isInState(slot, ModelState.Loading)) return wrongSlot(slot, 'is not being loaded');
  return loader.finishLoad(slots.modelAt(slot));
}

export function unload(slot: u32): void {
  if (slot < slots.SLOT_COUNT) slots.release(slots.modelAt(slot));
}

export function inputAddress(slot: u32, index: u32): usize {
  const model = slots.modelAt(slot);
  return isReady(slot) && index < model.inputCount ? model.tensor(model.input(index).data) : 0;
}

export function inputBytes(slot: u32, index: u32): u32 {
  return inputAddress(slot, index) != 0 ? slots.modelAt(slot).input(index).data.bytes : 0;
}

export function outputAddress(slot: u32, index: u32): usize {
  const model = slots.modelAt(slot);
  return isReady(slot) && index < model.outputCount ? model.tensor(model.output(index).data) : 0;
}

export function outputBytes(slot: u32, index: u32): u32 {
  return outputAddress(slot, index) != 0 ? slots.modelAt(slot).output(index).data.bytes : 0;
}

/** One inference, or one piece of a stream. The first input holds pixels or stored values; the others hold stored values. */
export function run(slot: u32, inputIsPixels: bool, isPiece: bool): Status {
  if (!isReady(slot) && !slots.isInState(slot, ModelState.Abandoned))
    return wrongSlot(slot, 'holds no model');
  return runModel(slots.modelAt(slot), inputIsPixels, isPiece);
}

/** The next piece of the model's stream starts from the initial state. */
export function rewind(slot: u32): void {
  if (isReady(slot)) slots.modelAt(slot).streamedPieces = 0;
}

/** The fabric's cycles in the latest inference. */
export function cycles(): u64 {
  return fabricTotals.cycles;
}

export function ddrBytes(): u64 {
  return fabricTotals.ddrBytes;
}

export function saturatedInputs(slot: u32): u32 {
  return isReady(slot) ? countSaturatedInputs(slots.modelAt(slot)) : 0;
}

/** Summed over all models' inferences since `clearProfile`, modulo 2^32. */
export function profileCounter(layer: u32, counter: u32): u32 {
  if (layer >= PROFILE_LAYERS || engine.attachEngine() != Status.Ok) return 0;
  return accelerator.profileCounter(layer, counter);
}

export function clearProfile(): Status {
  const status = engine.attachEngine();
  return status == Status.Ok ? engine.clearProfile() : status;
}

function isReady(slot: u32): bool {
  return slots.isInState(slot, ModelState.Ready);
}

function wrongSlot(slot: u32, problem: string): Status {
  return fail(Status.WrongCall).text('slot ').number(slot).text(' ').text(problem).status;
}
