/** Checks one step of a package, and says what is wrong with a bad one. */
import { PACKAGE_ALIGNMENT, Span, Step } from '../generated/package';
import { isValidStep, stepBytes, stepName, stepSpanName } from '../generated/steps';
import { Failure, Status } from '../status';
import { Model, refusedSpan } from '../storage/model';
import { malformed } from '../storage/package';

/** `bytesLeft` counts from the step to the end of the program. */
export function checkStep(model: Model, step: Step, index: u32, bytesLeft: u32): Status {
  if (bytesLeft < offsetof<Step>())
    return malformed().text('step ').number(index).text(' is cut short').status;
  const recordBytes = stepBytes(step.kind);
  if (recordBytes == 0) {
    const failure = malformed().text('step ').number(index).text(' is of kind ').number(step.kind);
    return failure.text(
      ', which this firmware does not know. If a later release made it, update the firmware.',
    ).status;
  }
  if (step.bytes != recordBytes) {
    const failure = describeStep(model, step, index).text(' has ').number(step.bytes);
    return failure.text(' bytes instead of ').number(recordBytes).status;
  }
  if (bytesLeft < recordBytes) return describeStep(model, step, index).text(' is cut short').status;

  refusedSpan.address = 0;
  if (model.holdsTensor(step.output) && isValidStep(model, step)) return Status.Ok;
  const failure = describeStep(model, step, index);
  if (refusedSpan.address == 0)
    return failure.text(' has sizes or parameters that it cannot run with').status;
  return describeRefusedSpan(failure, model, step).status;
}

function describeStep(model: Model, step: Step, index: u32): Failure {
  const failure = malformed().text('step ').number(index).text(' (').text(stepName(step.kind)).text(', ');
  return model.describeLayer(failure, step.layer).text(')');
}

function describeRefusedSpan(failure: Failure, model: Model, step: Step): Failure {
  const span = changetype<Span>(refusedSpan.address);
  const name = stepSpanName(step.kind, u32(refusedSpan.address - changetype<usize>(step)));
  failure.text(' has ').number(span.bytes).text(' bytes of ').text(name);
  if (span.bytes != refusedSpan.expectedBytes)
    return failure.text(' instead of ').number(refusedSpan.expectedBytes);

  failure.text(' at offset ').number(span.offset);
  if (!refusedSpan.isTensor)
    return failure.text(', but the constants end at ').number(model.header.constants.bytes);
  if (span.offset % PACKAGE_ALIGNMENT != 0)
    return failure.text(', which is no multiple of ').number(PACKAGE_ALIGNMENT);
  return failure.text(', but the arena ends at ').number(model.header.arenaBytes);
}
