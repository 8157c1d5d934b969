/** The step that runs a dedicated pipeline. */
import { collectFromDevices, physicalAddress } from '../dma';
import * as pipeline from '../drivers/pipeline';
import { PipelineStep, Span } from '../generated/package';
import { PIPELINE_WORD_BYTES } from '../generated/registers';
import { fail, Status } from '../status';
import { Model, ModelState } from '../storage/model';
import { attachEngine, checkEngine, detachEngine } from './engine';
import { beginFlight, fabricTotals, watchdogMicroseconds } from './fabric';

/** The IP's sizes are built in and nothing fences its masters, so each port must be just as large as it expects. */
export function isValidPipeline(model: Model, step: PipelineStep): bool {
  if (model.header.pipeline == 0) return false;
  const count = pipeline.portCount();
  if (step.inputCount != pipeline.inputCount()) return false;
  if (!model.holdsConstant(step.ports, count * offsetof<Span>())) return false;
  for (let index: u32 = 0; index < count; index++) {
    const port = portAt(model, step, index);
    if (!model.holdsTensor(port) || port.bytes != pipeline.portBytes(index)) return false;
  }
  return true;
}

export function runPipeline(model: Model, step: PipelineStep): Status {
  let status = attachEngine();
  if (status == Status.Ok) status = checkEngine(model.header);
  if (status != Status.Ok) return status;

  const count = step.ports.bytes / offsetof<Span>();
  for (let index: u32 = 0; index < count; index++) {
    pipeline.setAddress(index, physicalAddress(model.tensor(portAt(model, step, index))));
  }
  pipeline.start();
  beginFlight(model, step.predictedCycles);
  return Status.Ok;
}

/** `events` is 0 if the watchdog has fired. */
export function finishPipeline(model: Model, step: PipelineStep, events: u32): Status {
  if (events == 0) return giveUp(model, watchdogMicroseconds(model, step.predictedCycles));
  const count = step.ports.bytes / offsetof<Span>();
  fabricTotals.cycles += pipeline.cycles();
  for (let index: u32 = 0; index < count; index++) {
    const port = portAt(model, step, index);
    fabricTotals.ddrBytes += (port.bytes + PIPELINE_WORD_BYTES - 1) & ~(PIPELINE_WORD_BYTES - 1);
    if (index >= step.inputCount) collectFromDevices(model.tensor(port), port.bytes);
  }
  return Status.Ok;
}

/** The IP has no reset of its own, so it may write its results at any later time. */
function giveUp(model: Model, limit: u64): Status {
  model.state = ModelState.Abandoned;
  detachEngine();
  return fail(Status.BoardResetNeeded)
    .text('the pipeline had not ended after ')
    .number(limit)
    .text(' microseconds. Reset the board; if this repeats, check its clock and memory port.').status;
}

function portAt(model: Model, step: PipelineStep, index: u32): Span {
  return changetype<Span>(model.constant(step.ports) + index * offsetof<Span>());
}
