/** One training from its samples to a loaded model, for the console's `learn` and for applications. */
import { now } from '../clock';
import { DEFAULT_HOLD_OUT } from '../generated/console';
import { ACTIVATION_SIGMOID, PASS_COUNT } from '../generated/package';
import { answer, findAnswer } from '../inference/answers';
import { finishLoad } from '../inference/loader';
import { gatherInputs } from '../learning/fabric/batches';
import { closeProgram, measurePasses, openProgram, trainsOnFabric } from '../learning/fabric/program';
import * as fabric from '../learning/fabric/training';
import {
  hasTrainingRecord,
  head,
  openHead,
  readHead,
  refusal,
  runFrozenLayers,
  runLearnedLayers,
  stepOf,
  storedRefusal,
} from '../learning/head';
import {
  appendLabel,
  completeLearnedModel,
  followHiddenLayer,
  reserveLearnedModel,
} from '../learning/learned-model';
import { ALL_LAYERS, LessonRecord, PassCost } from '../learning/lesson';
import { firstLayer, hidden, last } from '../learning/network';
import { seedRandom } from '../learning/random';
import {
  addSample,
  heldOutCount,
  holdOut,
  sampleAt,
  sampleCount,
  sortSamples,
  standardise,
} from '../learning/samples';
import { isWorseThanGuessing, survey, takeSurvey, temperScores, trainEpoch } from '../learning/training';
import { dequantiseRow, randomiseRow } from '../learning/weights';
import { fail, lastFailure, Status } from '../status';
import { Model } from '../storage/model';
import { freeSlot, release } from '../storage/slots';
import { COLON } from '../text/characters';
import { Text } from '../text/text';
import {
  classAt,
  classCount,
  labelledSampleCount,
  listClasses,
  openClass,
  readNextSample,
  sampleHoldsPixels,
  takeClasses,
} from './class-folders';
import { NEW_CLASS } from './class-names';
import { nameSlot } from './models';
import * as reply from './reply';
import { checkCancel } from './timing';

const LOSS_DECIMALS: i32 = 4;
const LOSS_UNIT: f64 = 10_000;

export const lesson = changetype<LessonRecord>(
  memory.data(offsetof<LessonRecord>() + PASS_COUNT * offsetof<PassCost>(), 8),
);

/** Whether each class and each epoch gets a row of the console's reply. */
let isReported = false;

export function checkName(name: Text): Status {
  if (name.length > 0 && name.at(0) != COLON) return Status.Ok;
  return fail(Status.WrongCall).quoted(name).text(' cannot name a model. Choose another.').status;
}

/** The base model is only read, and the result takes its name only when all has gone well. */
export function learnLesson(base: Model, folder: Text, name: Text, reports: bool): Model | null {
  isReported = reports;
  const model = openLayers(base) == Status.Ok && openClasses(base, folder) == Status.Ok ? freeSlot() : null;
  let status = model
    ? reserveLearnedModel(model, base, labelledSampleCount(), labelBytes(base))
    : lastFailure.status;
  if (model && status == Status.Ok) status = learnInto(model, base);
  lesson.usedFabric = trainsOnFabric();
  closeProgram();
  if (!model) return null;
  if (status == Status.Ok) nameSlot(model, name);
  else release(model);
  return status == Status.Ok ? model : null;
}

/** The CPU trains one or two FC layers by itself. With any more, it keeps only the last. */
function openLayers(base: Model): Status {
  if (readHead(base) != Status.Ok) return lastFailure.status;
  if (lesson.layers == ALL_LAYERS) {
    lesson.layers = 0;
    for (let index: u32 = 0; index < base.layerCount; index++)
      lesson.layers += u32(base.layer(index).macs > 0);
  }
  if (lesson.layers <= min<u32>(head.depth, 2)) return openHead(base, lesson.layers);
  if (hasTrainingRecord(base))
    return openHead(base, 1) == Status.Ok ? openProgram(base, lesson.layers) : lastFailure.status;

  const failure =
    lesson.layers == 2 ? storedRefusal(base, head.refusal).text(' Or prepare') : refusal().text('prepare');
  return failure.text(' it for so many layers with zynapse sdcard --labelled and --layers.').status;
}

/** Shapes the last layer after the samples' classes. */
function openClasses(base: Model, folder: Text): Status {
  if (lesson.isSquared && head.last.activation != ACTIVATION_SIGMOID) {
    return fail(Status.WrongCall).text('--squared is for sigmoid outputs. Leave it out.').status;
  }
  const status = lesson.givenClasses
    ? takeClasses(lesson.givenClasses, lesson.givenClassCount, lesson.givenArePixels, base, last.rows)
    : listClasses(folder, base, last.rows);
  last.rows = classCount();
  if (status != Status.Ok || classCount() > 1) return status;
  return fail(Status.BadInput).text('one class is too few. Add a folder for each class to tell it from.')
    .status;
}

function labelBytes(base: Model): u32 {
  let bytes: u32 = 0;
  for (let index: u32 = 0; index < classCount(); index++) bytes += classAt(index).label(base).length;
  return bytes;
}

function learnInto(model: Model, base: Model): Status {
  let status = readSamples(model, base);
  if (status == Status.Ok) status = startWeights(base);
  if (status == Status.Ok) status = train();
  if (status != Status.Ok) return status;
  if (trainsOnFabric()) fabric.storeLayers(model);
  completeLearnedModel(model, base);
  status = finishLoad(model);
  return status == Status.Ok ? countCorrect(model) : status;
}

/** Takes each sample through the frozen layers, once. */
function readSamples(model: Model, base: Model): Status {
  const features = base.tensor(stepOf(base, firstLayer()).input);
  let dropped = stepOf(base, last).output.bytes;
  if (isReported) reply.beginList('classes', 'samples|known|label');
  for (let index: u32 = 0; index < classCount(); index++) {
    const each = classAt(index);
    let status = openClass(each);
    for (let count: u32 = 0; status == Status.Ok && count < each.samples; count++) {
      status = readNextSample(each, base);
      if (status == Status.Ok) status = runFrozenLayers(base, firstLayer(), sampleHoldsPixels());
      if (status == Status.Ok) addSample(index, trainsOnFabric() ? gatherInputs(base) : features);
    }
    if (status != Status.Ok) return status;
    appendLabel(model, each.label(base));
    dropped -= u32(each.known != NEW_CLASS);
    if (!isReported) continue;
    reply.row();
    reply.number('samples', each.samples);
    reply.flag('known', each.known != NEW_CLASS);
    reply.text('label', each.label(base));
  }
  if (isReported) {
    reply.endList();
    reply.number('droppedClasses', dropped);
  }
  return Status.Ok;
}

/** Without --random, the row of a new class stays zero. */
function startWeights(base: Model): Status {
  seedRandom(lesson.seed);
  sortSamples();
  holdOut(
    lesson.holdOut >= 0 ? lesson.holdOut : trainsOnFabric() ? DEFAULT_HOLD_OUT : 0,
    last.sums,
    last.rows,
  );
  if (!trainsOnFabric()) standardise(firstLayer());
  else if (fabric.startLayers(base, lesson.isRandom) != Status.Ok) return lastFailure.status;

  if (hidden.rows > 0) followHiddenLayer();
  for (let row: u32 = 0; row < hidden.rows; row++) {
    if (lesson.isRandom) randomiseRow(hidden, row);
    else dequantiseRow(hidden, row, base, stepOf(base, hidden), row);
  }
  for (let row: u32 = 0; row < last.rows; row++) {
    const known = classAt(row).known;
    if (lesson.isRandom) randomiseRow(last, row);
    else if (known != NEW_CLASS) dequantiseRow(last, row, base, stepOf(base, last), known);
  }
  const status = surveyAll(false);
  temperScores();
  return status == Status.Ok && trainsOnFabric() ? fabric.findErrorScales(lesson.isSquared) : status;
}

function surveyAll(isSquared: bool): Status {
  if (trainsOnFabric()) return fabric.takeSurvey(isSquared);
  takeSurvey(isSquared);
  return checkCancel();
}

/** On the fabric, a survey would cost a quarter of an epoch, so all but the last are taken while it trains. */
function runEpoch(epoch: u32): Status {
  const rate = (lesson.rate * f64(lesson.epochs + 1 - epoch)) / lesson.epochs;
  const start = now();
  let status = Status.Ok;
  if (trainsOnFabric()) status = fabric.trainEpoch(rate, lesson.isSquared);
  else trainEpoch(rate, lesson.isSquared);
  lesson.sampleNanoseconds += now() - start;
  const isSurveyed = trainsOnFabric() && epoch < lesson.epochs;
  return status != Status.Ok || isSurveyed ? status : surveyAll(lesson.isSquared);
}

/** Epoch 0 is the model before training. The rate falls in equal steps. */
function train(): Status {
  let couldTellApart = false;
  lesson.sampleNanoseconds = 0;
  if (isReported) reply.beginList('epochs', 'epoch|loss|correct');
  for (let epoch: u32 = 0; epoch <= lesson.epochs; epoch++) {
    const status = epoch > 0 ? runEpoch(epoch) : surveyAll(lesson.isSquared);
    if (status != Status.Ok) return status;
    if (epoch == 0) {
      lesson.firstLoss = survey.loss;
      couldTellApart = trainsOnFabric() && fabric.tellsSamplesApart();
    }
    lesson.lastLoss = survey.loss;
    const hasFailed =
      (survey.loss > lesson.firstLoss && isWorseThanGuessing()) ||
      (couldTellApart && !fabric.tellsSamplesApart());
    if (survey.hasDiverged || (epoch == lesson.epochs && hasFailed)) {
      return fail(Status.BadInput).text('the training has diverged. Give a lower --rate.').status;
    }
    if (!isReported) continue;
    reply.row();
    reply.number('epoch', epoch);
    reply.number('loss', u64(nearest(survey.loss * LOSS_UNIT)), LOSS_DECIMALS);
    reply.number('correct', survey.correct);
  }
  if (isReported) reply.endList();

  const steps = u64(lesson.epochs) * sampleCount();
  lesson.sampleNanoseconds /= steps;
  lesson.cpuMacs = u64(PASS_COUNT) * last.rows * last.columns;
  if (trainsOnFabric()) measurePasses(lesson, steps);
  return Status.Ok;
}

/** In int8, as the model runs from now on. */
function countCorrect(model: Model): Status {
  lesson.heldOut = heldOutCount();
  lesson.samples = sampleCount() + heldOutCount();
  lesson.correct = lesson.heldOutCorrect = 0;
  for (let position: u32 = 0; position < lesson.samples; position++) {
    const sample = sampleAt(position);
    const features = trainsOnFabric() ? fabric.nextFeatures(position, lesson.samples) : sample.features;
    if (features == 0) return lastFailure.status;
    runLearnedLayers(model, firstLayer(), features);
    const isCorrect = u32(bestClassOf(model) == sample.truth);
    lesson.correct += isCorrect;
    if (position >= sampleCount()) lesson.heldOutCorrect += isCorrect;
  }
  return Status.Ok;
}

export function bestClassOf(model: Model): u32 {
  findAnswer(model, 0);
  return answer.index;
}
