import { DEFAULT_EPOCHS, DEFAULT_RATE, LEARNED_NAME } from '../generated/console';
import { PASS_COUNT } from '../generated/package';
import { costOfPass, GivenClass, LessonRecord } from '../learning/lesson';
import { fail } from './errors';
import * as firmware from './firmware';
import { Model } from './model';
import { Tensor } from './tensor';

export { ALL_LAYERS } from '../learning/lesson';

function bytesIn(tensors: Tensor[]): i32 {
  return tensors.reduce((sum, tensor) => sum + tensor.bytes.length, 0);
}

/** Labelled samples, and how to learn from them. The settings are those of the console's `learn`. */
export class Lesson {
  /** Counted from the last, or `ALL_LAYERS`. */
  layers: u32 = 1;
  epochs: u32 = DEFAULT_EPOCHS;
  rate: f64 = DEFAULT_RATE;
  seed: u32 = 0;
  /** The percentage of each class that is only scored, or -1 for the default. */
  holdout: i32 = -1;
  random: bool = false;
  squared: bool = false;
  /** What the console calls the result. It takes the place of any model of that name. */
  name: string = LEARNED_NAME;
  /** A folder of class folders on the card, for a lesson to which no samples are added. */
  folder: string = '';
  /** Whether the first input of each added sample holds pixels, as with `Run.Pixels`. */
  pixels: bool = false;

  readonly samples: Map<string, Uint8Array[]> = new Map();

  /** Keeps a copy of what a model's inputs hold now, as a sample of a known class or a new one. */
  add(label: string, inputs: Tensor[]): void {
    const sample = new Uint8Array(bytesIn(inputs));
    for (let index = 0, offset = 0; index < inputs.length; offset += inputs[index++].bytes.length)
      memory.copy(sample.dataStart + offset, inputs[index].bytes.dataStart, inputs[index].bytes.length);
    if (!this.samples.has(label)) this.samples.set(label, []);
    this.samples.get(label).push(sample);
  }
}

/** What has come of a lesson. */
export class Learning {
  /** The mean loss before training, and after it. */
  readonly firstLoss: f64;
  readonly lastLoss: f64;
  /** All samples, and those that the result gets right. */
  readonly samples: u32;
  readonly correct: u32;
  /** The same of those among them that it has not trained on. */
  readonly heldOut: u32;
  readonly heldOutCorrect: u32;
  /** These three are for one sample in one epoch. The last two are 0 where the CPU has trained alone. */
  readonly sampleMs: f64;
  readonly cycles: u64;
  readonly ddrBytes: u64;

  constructor(readonly model: Model) {
    const record = changetype<LessonRecord>(firmware.lessonAddress());
    this.firstLoss = record.firstLoss;
    this.lastLoss = record.lastLoss;
    this.samples = record.samples;
    this.correct = record.correct;
    this.heldOut = record.heldOut;
    this.heldOutCorrect = record.heldOutCorrect;
    this.sampleMs = f64(record.sampleNanoseconds) / 1e6;
    let cycles: u64 = 0;
    let ddrBytes: u64 = 0;
    for (let pass: u32 = 0; record.usedFabric && pass < PASS_COUNT; pass++) {
      cycles += costOfPass(record, pass).cycles;
      ddrBytes += costOfPass(record, pass).ddrBytes;
    }
    this.cycles = cycles;
    this.ddrBytes = ddrBytes;
  }
}

/** What the firmware has been given addresses in, so that the collector leaves it alone. */
const lent: ArrayBuffer[] = [];

function lend(buffer: ArrayBuffer): usize {
  lent.push(buffer);
  return changetype<usize>(buffer);
}

/** Returns the address of a record for each class, or 0. */
function describeClasses(lesson: Lesson, sampleBytes: i32): usize {
  const labels = lesson.samples.keys();
  const records = lend(new ArrayBuffer(labels.length * offsetof<GivenClass>()));
  for (let index = 0; index < labels.length; index++) {
    const samples = lesson.samples.get(labels[index]);
    const given = changetype<GivenClass>(records + index * offsetof<GivenClass>());
    given.label = lend(String.UTF8.encode(labels[index]));
    given.labelBytes = String.UTF8.byteLength(labels[index]);
    given.list = lend(new ArrayBuffer(samples.length * sizeof<usize>()));
    given.samples = samples.length;
    let isValid = given.labelBytes > 0 && samples.length > 0;
    for (let position = 0; position < samples.length; position++) {
      isValid = isValid && samples[position].length == sampleBytes;
      store<usize>(given.list + position * sizeof<usize>(), samples[position].dataStart);
    }
    if (isValid) continue;
    fail(
      `the class "${labels[index]}" needs a label and samples of ${sampleBytes} bytes. Add this model's own inputs.`,
    );
    return 0;
  }
  return records;
}

/** Returns the handle of the result, or 0. */
export function teach(handle: u32, inputs: Tensor[], lesson: Lesson): u32 {
  if (lesson.samples.size > 0 == lesson.folder.length > 0) {
    fail('a lesson needs either added samples or a folder.');
    return 0;
  }
  const record = changetype<LessonRecord>(firmware.lessonAddress());
  record.layers = lesson.layers;
  record.epochs = lesson.epochs;
  record.rate = lesson.rate;
  record.seed = lesson.seed;
  record.holdOut = lesson.holdout;
  record.isRandom = lesson.random;
  record.isSquared = lesson.squared;
  record.givenArePixels = lesson.pixels;
  record.givenClassCount = lesson.samples.size;
  record.givenClasses = lesson.samples.size > 0 ? describeClasses(lesson, bytesIn(inputs)) : 0;

  const folder = String.UTF8.encode(lesson.folder);
  const name = String.UTF8.encode(lesson.name);
  const hasSamples = record.givenClasses != 0 || folder.byteLength > 0;
  const learned = hasSamples
    ? firmware.learnModel(handle, lend(folder), folder.byteLength, lend(name), name.byteLength)
    : 0;
  lent.length = 0;
  return learned;
}
