/** learn and eval. */
import {
  DEFAULT_EPOCHS,
  DEFAULT_HOLD_OUT,
  DEFAULT_RATE,
  LEARNED_NAME,
  MAX_EPOCHS,
  MAX_HOLD_OUT,
  MAX_LAYERS,
  MAX_RATE,
  PASS_NAMES,
  PUBLISHED_MB_PER_GOP,
  RATE_DECIMALS,
} from '../../generated/console';
import { PASS_COUNT } from '../../generated/package';
import { classCount as classesOf } from '../../inference/answers';
import { runModel } from '../../inference/run';
import { ALL_LAYERS, costOfPass } from '../../learning/lesson';
import { fail, lastFailure, Status } from '../../status';
import { isEmulated } from '../../system';
import { NOT_A_NUMBER, Text, textIn } from '../../text/text';
import { argument, argumentCount, Flag, hasFlag, isOption, numberOption } from '../call';
import { modelFor } from '../card-models';
import {
  classAt,
  classCount,
  labelledSampleCount,
  listClasses,
  openClass,
  readNextSample,
  sampleHoldsPixels,
} from '../class-folders';
import { NEW_CLASS } from '../class-names';
import { bestClassOf, checkName, learnLesson, lesson } from '../learning';
import * as reply from '../reply';
import { replyModel } from './card';

const RATE_UNIT: u32 = 10 ** RATE_DECIMALS;
const DEFAULT_NAME_BYTES: u32 = 16;

/** A megabyte for 10^9 operations is a byte for 500 MACs. */
const MACS_IN_MB_PER_GOP: f64 = 500;

const defaultName = textIn(memory.data(offsetof<Text>() + DEFAULT_NAME_BYTES, 4), DEFAULT_NAME_BYTES);

export function learn(): Status {
  const layers = isOption(Flag.Layers, 'all') ? ALL_LAYERS : numberOption(Flag.Layers, 1, 1, MAX_LAYERS);
  if (layers == NOT_A_NUMBER) return lastFailure.text(' Or give "all".').status;
  const epochs = numberOption(Flag.Epochs, DEFAULT_EPOCHS, 1, MAX_EPOCHS);
  const rate = numberOption(Flag.Rate, DEFAULT_RATE * RATE_UNIT, 1, MAX_RATE * RATE_UNIT, RATE_DECIMALS);
  const seed = numberOption(Flag.Seed, 0, 0, u32.MAX_VALUE);
  const holdOut = numberOption(Flag.Holdout, DEFAULT_HOLD_OUT, 0, MAX_HOLD_OUT);
  if (max(max(holdOut, epochs), max(rate, seed)) == NOT_A_NUMBER) return lastFailure.status;
  const name = argumentCount() > 2 ? argument(2) : defaultName.clear().literal(LEARNED_NAME);
  if (checkName(name) != Status.Ok) return lastFailure.status;

  lesson.layers = u32(layers);
  lesson.epochs = u32(epochs);
  lesson.rate = f64(rate) / RATE_UNIT;
  lesson.seed = u32(seed);
  lesson.holdOut = hasFlag(Flag.Holdout) ? i32(holdOut) : -1;
  lesson.isRandom = hasFlag(Flag.Random);
  lesson.isSquared = hasFlag(Flag.Squared);
  lesson.givenClasses = 0;
  const base = modelFor(argument(0));
  const model = base ? learnLesson(base, argument(1), name, true) : null;
  if (!model) return lastFailure.status;

  reply.number('samples', lesson.samples);
  reply.number('correct', lesson.correct);
  if (lesson.usedFabric || lesson.heldOut > 0) {
    reply.number('heldOut', lesson.heldOut);
    reply.number('heldOutCorrect', lesson.heldOutCorrect);
  }
  if (lesson.usedFabric) replyCosts();
  replyModel(model);
  return Status.Ok;
}

/** All are for one sample in one epoch. */
function replyCosts(): void {
  reply.number('trainedLayers', lesson.layers);
  reply.word('timing', isEmulated() ? 'emulated' : 'board');
  reply.microseconds('sampleMicroseconds', lesson.sampleNanoseconds);
  reply.number('cpuMacs', lesson.cpuMacs);
  reply.beginList('passes', 'pass|MACs|cycles|DDR bytes|MB/GOP|CNN-MERP');
  for (let pass: u32 = 0; pass < PASS_COUNT; pass++) {
    const cost = costOfPass(lesson, pass);
    reply.row();
    reply.word('pass', PASS_NAMES[pass]);
    reply.number('macs', cost.macs);
    reply.number('cycles', cost.cycles);
    reply.number('ddrBytes', cost.ddrBytes);
    reply.real('mbPerGop', (MACS_IN_MB_PER_GOP * f64(cost.ddrBytes)) / f64(cost.macs));
    reply.real('publishedMbPerGop', PUBLISHED_MB_PER_GOP[pass]);
  }
  reply.endList();
}

export function evaluate(): Status {
  const model = modelFor(argument(0));
  if (!model) return lastFailure.status;
  let status = listClasses(argument(1), model, classesOf(model));
  if (status != Status.Ok) return status;
  for (let index: u32 = 0; index < classCount(); index++) {
    if (classAt(index).known != NEW_CLASS) continue;
    return fail(Status.BadInput)
      .quoted(classAt(index).name)
      .text(' is no class of the model. Rename the folder, or learn it.').status;
  }

  let allCorrect: u32 = 0;
  reply.beginList('classes', 'samples|correct|label');
  for (let index: u32 = 0; index < classCount(); index++) {
    const each = classAt(index);
    let correct: u32 = 0;
    status = openClass(each);
    for (let count: u32 = 0; status == Status.Ok && count < each.samples; count++) {
      status = readNextSample(each, model);
      if (status == Status.Ok) status = runModel(model, sampleHoldsPixels());
      correct += u32(bestClassOf(model) == each.known);
    }
    if (status != Status.Ok) return status;
    allCorrect += correct;
    reply.row();
    reply.number('samples', each.samples);
    reply.number('correct', correct);
    reply.text('label', each.label(model));
  }
  reply.endList();
  reply.number('samples', labelledSampleCount());
  reply.number('correct', allCorrect);
  return Status.Ok;
}
