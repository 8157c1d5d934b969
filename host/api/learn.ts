import { isDeepStrictEqual } from 'node:util';
import { CARD_NAMES, LEARNED_NAME, LEARNING } from '../../hw-design/interface/console.js';
import { UsageError, ZynapseError } from '../base/errors.js';
import { readBytes } from '../base/files.js';
import { checkTarget, serialPortOf } from '../base/target-names.js';
import { packageOf } from '../compiler/compression.js';
import type { Listeners, TargetChoice } from '../compiler/options.js';
import { fatImage, type CardFile } from '../deploy/card/fat-image.js';
import { benchInputs } from '../frontend/benchmarks/inputs.js';
import { runReference } from '../graph/reference/interpreter.js';
import { mediumOf, type CardMedium } from '../harness/board/sd-card.js';
import { ConsoleClient, Refusal, type Watcher } from '../harness/console/client.js';
import { openLink } from '../harness/console/open-link.js';
import { checkConsole, RemoteModel } from '../harness/console/remote-model.js';
import { namingModel } from '../harness/target-parts.js';
import { readPackage, type Package } from '../package/index.js';
import { chooseScheduling } from '../package/scheduling.js';
import { learnedGraph } from '../tools/learning/graft.js';
import { fetchImage, quoted, type LearnedImage } from '../tools/learning/image.js';
import { checkLayers, trainablePackage } from '../tools/learning/trainable.js';
import { loadModel } from '../tools/subject.js';
import { cardInSlot, openConsole, type ConsoleOptions } from './console.js';
import {
  checkLabelled,
  describesSamples,
  forCompiling,
  labelledFiles,
  type LabelledOptions,
} from './labelled.js';

export interface LearnOptions extends LabelledOptions, TargetChoice {
  /** How many layers with weights are trained, counted from the last: 1 unless given. */
  layers?: number | 'all';
  epochs?: number;
  /** About the share of a sample's error that its update removes, in the first epoch. */
  rate?: number;
  /** For the order of the samples, and for random weights. */
  seed?: number;
  /** Starts from random weights, and not from the model's. */
  random?: boolean;
  /** For sigmoid outputs: minimises the squared error, and not the cross-entropy. */
  squared?: boolean;
  /** The percentage of each class that is only scored. Unless given, 10 where the fabric trains, and otherwise 0. */
  holdout?: number;
  /** A folder or an image for the slot of a simulated board. With it, or on a real board, the data is a folder of the card. */
  card?: string;
}

export interface LearnedClass {
  label: string;
  samples: number;
  /** Whether the model had this class before. */
  known: boolean;
}

/** The model with its float head, on the samples that it trains on, after so many epochs. */
export interface Epoch {
  epoch: number;
  loss: number;
  correct: number;
}

/** One pass on the fabric, for one sample, from the engine's counters. */
export interface TrainingPass {
  pass: 'forward' | 'errors' | 'gradients';
  macs: number;
  cycles: number;
  ddrBytes: number;
  /** Megabytes of traffic for 10^9 operations, or null for a pass without MACs. */
  mbPerGop: number | null;
  /** The same of CNN-MERP, which trains AlexNet in float32. */
  publishedMbPerGop: number;
}

/** What one sample costs in one epoch. */
export interface TrainingCost {
  /** The number that `layers` came to. */
  trainedLayers: number;
  /** A simulated board's time leaves out the CPU's computing, and QEMU's is no board's. */
  timing: 'board' | 'emulated';
  sampleMicroseconds: number;
  /** Those of the last layer. */
  cpuMacs: number;
  passes: TrainingPass[];
}

export interface Learning {
  model: Package;
  /** In the order of the model's outputs. */
  classes: LearnedClass[];
  /** How many of the old classes had no samples, and are gone. */
  droppedClasses: number;
  /** From epoch 0, which is before any training. */
  epochs: Epoch[];
  samples: number;
  /** Of those samples, in int8. */
  correct: number;
  /** Those of the samples that it has not trained on, if any were to be held out. */
  heldOut?: { samples: number; correct: number };
  /** Where the fabric has trained. */
  cost?: TrainingCost;
}

type LearnReply = Omit<Learning, 'model' | 'heldOut' | 'cost'> &
  TrainingCost & { heldOut?: number; heldOutCorrect: number };

export interface FetchOptions extends ConsoleOptions {
  /** The path of the package that was learned from. It saves fetching the frozen layers. */
  base?: string;
}

const SAMPLE_FOLDER = 'samples';

/** The board reports after each class and each epoch. */
const LONGEST_SILENCE_MS = 60 * 60 * 1000;

/** Below this share of its own samples, a head is unlikely to be what was wanted. */
const POOR_FIT = 0.5;

/** Rounding to int8 seldom costs this share of the samples. */
const NOTABLE_ROUNDING_LOSS = 0.05;

const NOTABLE_RISE_OF_LOSS = 0.1;

function wholeNumber(flag: string, value: number, lowest: number, highest: number): string {
  if (Number.isInteger(value) && value >= lowest && value <= highest) return `${flag} ${value}`;
  throw new UsageError(`${flag} ${value} is out of range. Give a whole number from ${lowest} to ${highest}.`);
}

function trainingFlags(options: LearnOptions): string {
  const { layers = 1, epochs = LEARNING.DEFAULT_EPOCHS, rate = LEARNING.DEFAULT_RATE, seed = 0 } = options;
  checkLayers(layers);
  const lowestRate = 10 ** -LEARNING.RATE_DECIMALS;
  if (!(rate >= lowestRate && rate <= LEARNING.MAX_RATE)) {
    throw new UsageError(
      `--rate ${rate} is out of range. Give a number from ${lowestRate} to ${LEARNING.MAX_RATE}.`,
    );
  }
  return [
    `--layers ${layers}`,
    wholeNumber('--epochs', epochs, 1, LEARNING.MAX_EPOCHS),
    wholeNumber('--seed', seed, 0, 2 ** 32 - 1),
    `--rate ${rate.toFixed(LEARNING.RATE_DECIMALS)}`,
    ...(options.holdout === undefined
      ? []
      : [wholeNumber('--holdout', options.holdout, 0, LEARNING.MAX_HOLD_OUT)]),
    ...(options.random ? ['--random'] : []),
    ...(options.squared ? ['--squared'] : []),
  ].join(' ');
}

function cardWith(model: Package, samples: CardFile[]): CardMedium {
  return mediumOf(
    fatImage([{ path: `model${CARD_NAMES.packageExtension}`, bytes: model.bytes }, ...samples]),
  );
}

/** Follows the rows of the reply as they arrive. The number of samples on a given card is not known. */
function watcherFor(samples: number | undefined, options: LearnOptions): Watcher {
  const { on = 'model', epochs = LEARNING.DEFAULT_EPOCHS, progress } = options;
  return (answer) => {
    const epoch = /^\d+(?=,)/.exec(answer.split('"epoch":').at(-1)!)?.[0];
    const classes = [...answer.matchAll(/"samples":(\d+),"known"/g)];
    const done = classes.reduce((sum, [, count]) => sum + Number(count), 0);
    if (epoch !== undefined) progress?.(`Training on ${on}`, Number(epoch), epochs);
    else if (samples !== undefined && done > 0)
      progress?.(`Running the frozen layers on ${on}`, done, samples);
  };
}

/** Compiles the learned graph with the settings of `like`, and checks it against the board. */
async function finish(image: LearnedImage, like: Package, { progress }: Listeners): Promise<Package> {
  const graph = learnedGraph(image);
  const model = packageOf(graph, like.platform, { ...chooseScheduling(like), fc: like.fc, progress });
  const inputs = benchInputs(graph);
  const { outputs } = await image.remote.run({ ...model, batch: 1 }, inputs);
  if (isDeepStrictEqual(outputs, runReference(graph, inputs))) return model;
  throw new ZynapseError(
    'the learned model gives other outputs on the board than in the reference interpreter. Run "selftest" at the console.',
  );
}

function withCardAdvice(error: unknown): unknown {
  if (!(error instanceof Refusal && error.code === 'notFound')) return error;
  return new ZynapseError(
    `${error.message} The data is a folder of the card, as zynapse sdcard --labelled writes it.`,
  );
}

function figuresOf(reply: LearnReply): Omit<Learning, 'model'> {
  const { classes, droppedClasses, epochs, samples, correct, heldOut, heldOutCorrect } = reply;
  const { trainedLayers, timing, sampleMicroseconds, cpuMacs, passes } = reply;
  return {
    ...{ classes, droppedClasses, epochs, samples, correct },
    ...(heldOut !== undefined && { heldOut: { samples: heldOut, correct: heldOutCorrect } }),
    ...('passes' in reply && { cost: { trainedLayers, timing, sampleMicroseconds, cpuMacs, passes } }),
  };
}

function tellOutcome(
  { model, droppedClasses, epochs, samples, correct, heldOut, cost }: Learning,
  { notice }: Listeners,
): void {
  if (droppedClasses > 0)
    notice?.(
      `The samples lack ${droppedClasses} of the classes of ${model.name}, so the result does not have them.`,
    );
  const [before, after] = [epochs[0].loss, epochs.at(-1)!.loss];
  if (cost && after > before + NOTABLE_RISE_OF_LOSS)
    notice?.(`The loss has risen from ${before} to ${after}. Try a lower --rate, or more --epochs.`);
  const inFloat = epochs.at(-1)!.correct;
  const inInt8 = correct - (heldOut?.correct ?? 0);
  if (inFloat - inInt8 > NOTABLE_ROUNDING_LOSS * samples)
    notice?.(`The head got ${inFloat} samples right in float, but ${inInt8} in int8. Try a lower --rate.`);
  else if (correct < POOR_FIT * samples)
    notice?.(
      `Only ${correct} of the ${samples} samples are right. Try another --rate, more --epochs or more --layers.`,
    );
}

/**
 * Has the firmware train a model's last layers, and returns the result as a new package. `data` is a folder of
 * class folders, or any data with `truth`.
 */
export async function learnModel(path: string, data: string, options: LearnOptions = {}): Promise<Learning> {
  const { on = 'model', fabric, layers = 1, progress } = options;
  checkTarget({ on, fabric });
  const flags = trainingFlags(options);
  const isOnCard = options.card !== undefined || serialPortOf(on) !== undefined;
  if (!isOnCard) checkLabelled(data, options);
  else if (describesSamples(options)) {
    throw new UsageError(
      `${data} is a folder of the card, so give --truth, --classes and --per-class to zynapse sdcard.`,
    );
  }
  const command = `${quoted(isOnCard ? data : SAMPLE_FOLDER)} ${LEARNED_NAME} ${flags}`;

  const original = await loadModel(path, forCompiling(options), isOnCard ? undefined : [data]);
  const base = trainablePackage(original, layers, options);
  const files = isOnCard ? undefined : await labelledFiles(base, data, SAMPLE_FOLDER, options);
  const card = files ? cardWith(base, files) : cardInSlot(options);
  const link = await openLink(base.platform, { on, fabric, progress }, card);
  try {
    const client = new ConsoleClient(link);
    client.interrupt();
    const remote = new RemoteModel(client, base.checksum, options);
    await remote.load(base, isOnCard);
    const reply = await client.request<LearnReply>(
      `learn ${remote.name} ${command}`,
      LONGEST_SILENCE_MS,
      watcherFor(files?.length, options),
    );
    const model = await finish(await fetchImage(client, LEARNED_NAME, base, options), original, options);
    const learning = { model, ...figuresOf(reply) };
    tellOutcome(learning, options);
    return learning;
  } catch (error) {
    throw namingModel(original, isOnCard ? withCardAdvice(error) : error);
  } finally {
    await link.close();
  }
}

/** Fetches what the console's `learn` has left on a board under this name, as a package. */
export async function fetchModel(name: string, options: FetchOptions = {}): Promise<Package> {
  const base = options.base === undefined ? undefined : readPackage(readBytes(options.base), options.base);
  const link = await openConsole(options);
  try {
    const client = new ConsoleClient(link);
    await checkConsole(client);
    const image = await fetchImage(client, name, base, options);
    return await finish(image, image.base, options);
  } finally {
    await link.close();
  }
}
