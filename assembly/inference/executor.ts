/** Checks a model's steps once, and runs them for each inference. generated/steps.ts leads to each kind's code. */
import { FabricStep, InputStep, Step, STEP_FABRIC, STEP_INPUT, STEP_STATE } from '../generated/package';
import { runStep } from '../generated/steps';
import { Status } from '../status';
import { relocateChain } from '../storage/chain';
import { Model } from '../storage/model';
import { malformed } from '../storage/package';
import { checkStep } from './check-step';
import { fabricTotals } from './fabric';
import { stepHasEnded } from './step-times';

function stepAt(model: Model, offset: u32): Step {
  return changetype<Step>(model.section(model.header.steps) + offset);
}

/** Checks every step, and relocates the chains. After this, running checks nothing. */
export function prepareSteps(model: Model): Status {
  const end = model.header.steps.bytes;
  let relocatedUpTo: u32 = 0;
  for (let offset: u32 = 0, index: u32 = 0; offset < end; offset += stepAt(model, offset).bytes, index++) {
    const step = stepAt(model, offset);
    let status = checkStep(model, step, index, end - offset);
    if (status != Status.Ok) return status;
    if (step.kind != STEP_FABRIC) continue;

    const fabricStep = changetype<FabricStep>(step);
    if (fabricStep.chain.offset < relocatedUpTo) {
      return malformed().text('the chain of step ').number(index).text(' overlaps an earlier one').status;
    }
    status = relocateChain(model, fabricStep);
    if (status != Status.Ok) return status;
    relocatedUpTo = fabricStep.chain.offset + fabricStep.chain.bytes;
  }
  return Status.Ok;
}

/** One inference, from the inputs' data to the outputs'. */
export function runSteps(model: Model, inputIsPixels: bool): Status {
  model.inputIsPixels = u32(inputIsPixels);
  fabricTotals.cycles = 0;
  fabricTotals.ddrBytes = 0;
  const end = model.header.steps.bytes;
  for (let offset: u32 = 0; offset < end; offset += stepAt(model, offset).bytes) {
    const status = runStep(model, stepAt(model, offset));
    if (status != Status.Ok) return status;
    stepHasEnded(stepAt(model, offset));
  }
  return Status.Ok;
}

/** The steps that give LSTMs their state open the program. */
export function carriesState(model: Model): bool {
  return model.header.steps.bytes > 0 && stepAt(model, 0).kind == STEP_STATE;
}

/** Whether the model has tables that turn pixels into its first input. */
export function takesPixels(model: Model): bool {
  const end = model.header.steps.bytes;
  for (let offset: u32 = 0; offset < end; offset += stepAt(model, offset).bytes) {
    const step = stepAt(model, offset);
    if (step.kind == STEP_INPUT && changetype<InputStep>(step).pixelTables.bytes > 0) return true;
  }
  return false;
}
