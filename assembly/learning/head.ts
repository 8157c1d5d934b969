/** Finds the layers to train in a loaded model. The loader does not check the `head` record, so this does. */
import { publishToDevices } from '../dma';
import {
  ACTIVATION_SOFTMAX,
  FcStep,
  Head,
  HeadLayer,
  Span,
  Step,
  STEP_FC,
  Training,
} from '../generated/package';
import { startSteps } from '../inference/executor';
import { runModel } from '../inference/run';
import { fail, Failure, Status } from '../status';
import { Model, spanFits } from '../storage/model';
import { malformed } from '../storage/package';
import { Dense } from './dense';
import { hidden, last } from './network';
import { MAX_COLUMNS } from './weights';

const MAX_REFUSAL_BYTES: u32 = 400;

/** A copy of the model's record, which becomes that of the learned model. */
export const head = changetype<Head>(memory.data(offsetof<Head>(), 4));

export function stepAt(model: Model, offset: u32): Step {
  return changetype<Step>(model.section(model.header.steps) + offset);
}

/** The length of the program if there is no such step. */
export function offsetOfStep(model: Model, layer: HeadLayer): u32 {
  let offset: u32 = 0;
  for (; offset < model.header.steps.bytes; offset += stepAt(model, offset).bytes) {
    const step = stepAt(model, offset);
    if (step.kind == STEP_FC && step.layer == layer.layer) break;
  }
  return offset;
}

export function stepOf(model: Model, layer: Dense): FcStep {
  return changetype<FcStep>(stepAt(model, offsetOfStep(model, layer.description)));
}

export function refusal(): Failure {
  return fail(Status.WrongCall).text('the model cannot learn so: ');
}

/** With the reason that the compiler has left among the constants. */
export function storedRefusal(model: Model, reason: Span): Failure {
  const failure = refusal();
  // In pieces, as `name` shortens a long one.
  for (let index: u32 = 0; index < min<u32>(reason.bytes, MAX_REFUSAL_BYTES); index++) {
    failure.name(model.constant(reason) + index, 1);
  }
  return failure;
}

/** Whether the package is prepared for training on the fabric. */
export function hasTrainingRecord(model: Model): bool {
  return model.header.head.bytes == offsetof<Head>() + offsetof<Training>();
}

/** Fills `head`. */
export function readHead(model: Model): Status {
  const record = model.header.head;
  if (record.bytes == 0) {
    return refusal().text(
      'its package is for a pipeline, or from an earlier release. Give it to zynapse learn.',
    ).status;
  }
  if (!model.holdsConstant(record, hasTrainingRecord(model) ? record.bytes : offsetof<Head>()))
    return wrongRecord();
  memory.copy(changetype<usize>(head), model.constant(record), offsetof<Head>());
  if (!spanFits(head.refusal, model.header.constants.bytes)) return wrongRecord();
  return head.depth > 0 ? Status.Ok : storedRefusal(model, head.refusal).status;
}

/** Gives the network the shape of the model's last `depth` layers, which `head` has to describe. */
export function openHead(model: Model, depth: u32): Status {
  hidden.rows = hidden.columns = 0;
  if (model.outputCount != 1 || !openLayer(model, last, head.last)) return wrongRecord();
  if (depth > 1 && !(openLayer(model, hidden, head.hidden) && hidden.rows == last.columns))
    return wrongRecord();
  if (max(hidden.columns, last.columns) <= MAX_COLUMNS) return Status.Ok;
  return refusal().text('a layer has more than ').number(MAX_COLUMNS).text(' inputs. Pool before it.').status;
}

function openLayer(model: Model, layer: Dense, description: HeadLayer): bool {
  if (offsetOfStep(model, description) == model.header.steps.bytes) return false;
  layer.description = description;
  const step = stepOf(model, layer);
  layer.rows = step.output.bytes;
  layer.columns = step.input.bytes;
  return description.layer < model.layerCount && description.activation <= ACTIVATION_SOFTMAX;
}

export function wrongRecord(): Status {
  return malformed().text('its head does not match its steps').status;
}

/** Runs the steps before `layer`, which leaves that layer's input in the arena. */
export function runFrozenLayers(model: Model, layer: Dense, inputIsPixels: bool): Status {
  const steps = model.header.steps;
  const wholeBytes = steps.bytes;
  steps.bytes = offsetOfStep(model, layer.description);
  const status = runModel(model, inputIsPixels);
  steps.bytes = wholeBytes;
  return status;
}

/** Runs the steps from `layer` on, which are all on the CPU in a learned model. */
export function runLearnedLayers(model: Model, layer: Dense, features: usize): void {
  const input = stepOf(model, layer).input;
  memory.copy(model.tensor(input), features, input.bytes);
  publishToDevices(model.tensor(input), input.bytes);
  const steps = model.header.steps;
  const skipped = offsetOfStep(model, layer.description);
  steps.offset += skipped;
  steps.bytes -= skipped;
  startSteps(model, false);
  steps.offset -= skipped;
  steps.bytes += skipped;
}
