/**
 * What a run's outputs say, as a list with the best answer first: for a model with one output, its classes.
 * `selectAnswer` checks a caller's numbers, and the functions after it describe that answer.
 */
import { realValue, valueCount } from '../inference/port-values';
import { fail, lastFailure, Status } from '../status';
import { Model } from '../storage/model';
import { finishedModelOf } from './handles';

let model = changetype<Model>(0);
let index: u32 = 0;
let score: f32 = 0;

/** 0 if there are no results, or if the outputs give no answers. */
export function answerCount(handle: u32): u32 {
  const owner = finishedModelOf(handle);
  return owner && owner.outputCount == 1 ? valueCount(owner.output(0)) : 0;
}

export function selectAnswer(handle: u32, rank: u32): Status {
  const owner = finishedModelOf(handle);
  if (!owner) return lastFailure.status;
  const count = answerCount(handle);
  if (rank >= count) {
    const failure = fail(Status.WrongCall)
      .text('there is no answer ')
      .number(rank)
      .text('. The model gives ');
    return failure.number(count).text(count > 0 ? ', counted from 0.' : '. Read its outputs instead.').status;
  }
  model = owner;
  for (let place: u32 = 0; place <= rank; place++) selectNext(count, place == 0);
  return Status.Ok;
}

/** Of equal scores the lower class comes first, and a NaN comes last. */
function selectNext(count: u32, isFirst: bool): void {
  let best = count;
  let bestScore: f32 = 0;
  for (let candidate: u32 = 0; candidate < count; candidate++) {
    const value = realValue(model, model.output(0), candidate);
    const candidateScore = isNaN(value) ? f32.NEGATIVE_INFINITY : value;
    const comesLater = isFirst || candidateScore < score || (candidateScore == score && candidate > index);
    if (!comesLater || (best < count && candidateScore <= bestScore)) continue;
    best = candidate;
    bestScore = candidateScore;
  }
  index = best;
  score = bestScore;
}

export function answerIndex(): u32 {
  return index;
}

export function answerScore(): f32 {
  return realValue(model, model.output(0), index);
}

export function answerLabelAddress(): usize {
  return hasLabels() ? model.text(model.label(index)) : 0;
}

export function answerLabelBytes(): u32 {
  return hasLabels() ? model.label(index).bytes : 0;
}

function hasLabels(): bool {
  return model.labelCount == valueCount(model.output(0));
}
