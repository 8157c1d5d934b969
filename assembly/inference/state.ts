/** The state of an LSTM, which the fabric leaves in the arena. A stream is a series of runs that carry it on. */
import { publishToDevices } from '../dma';
import { StateStep } from '../generated/package';
import { Status } from '../status';
import { Model } from '../storage/model';

export function isValidState(model: Model, step: StateStep): bool {
  return model.holdsConstant(step.initial, step.output.bytes);
}

export function runState(model: Model, step: StateStep): Status {
  if (model.streamedPieces > 0) return Status.Ok;
  memory.copy(model.tensor(step.output), model.constant(step.initial), step.output.bytes);
  publishToDevices(model.tensor(step.output), step.output.bytes);
  return Status.Ok;
}
