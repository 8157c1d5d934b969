/** Users' programs know a model by a handle, which is never 0. Null comes with a failure's message. */
import { runningModel } from '../inference/run';
import { fail, Status } from '../status';
import { Model, ModelState } from '../storage/model';
import { modelAt, SLOT_COUNT } from '../storage/slots';

export function loadedModelOf(handle: u32): Model | null {
  const model = modelAt(handle % SLOT_COUNT);
  const isLoaded = model.state == ModelState.Ready || model.state == ModelState.Abandoned;
  if (isLoaded && model.handle == handle) return model;
  fail(Status.WrongCall).text('the model is not loaded. Load it first.');
  return null;
}

/** For calls that touch its tensors. */
export function restingModelOf(handle: u32): Model | null {
  const model = loadedModelOf(handle);
  return model && model == runningModel() && checkNoRun() != Status.Ok ? null : model;
}

/** For calls that read its outputs. */
export function finishedModelOf(handle: u32): Model | null {
  const model = restingModelOf(handle);
  if (!model || model.hasResults) return model;
  fail(Status.WrongCall).text(
    'the model has no results: it has not run, or its run has failed. Run it first.',
  );
  return null;
}

export function checkNoRun(): Status {
  if (!runningModel()) return Status.Ok;
  return fail(Status.WrongCall).text('a run has been started and has not ended. Wait for it first.').status;
}
