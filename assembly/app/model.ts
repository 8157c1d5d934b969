import { HEADER_BYTES } from '../generated/package';
import { fail } from './errors';
import * as firmware from './firmware';
import { Learning, Lesson, teach } from './lesson';
import { embeddedBytes, readEmbedded } from './runtime';
import { Tensor } from './tensor';
import { decode, encode, encodedBytes } from './text';

/** Flags of a run. */
export enum Run {
  /** Every input holds stored values. */
  Values = 0,
  /** The first input holds RGB or grey pixels, a byte each, which the package's own tables normalise. */
  Pixels = 1 << 0,
  /** The run goes on from the state that the last such run left. */
  Stream = 1 << 1,
}

export enum RunState {
  Running,
  Done,
  Failed,
}

export class Answer {
  constructor(
    /** Of the class. */
    readonly index: i32,
    /** Empty if the package has no labels. */
    readonly label: string,
    /** A box's score, a class's share of a class map, or else the real value of the output. */
    readonly score: f32,
    /** These four are a box's, in pixels of the model's input from its top left. Otherwise they are 0. */
    readonly x: f32 = 0,
    readonly y: f32 = 0,
    readonly width: f32 = 0,
    readonly height: f32 = 0,
  ) {}
}

/** A loaded package. A call that gives false or null has set `lastError()`. */
export class Model {
  readonly inputs: Tensor[] = [];
  readonly outputs: Tensor[] = [];
  /** The fabric's cycles in its latest run that has ended well. */
  cycles: u64 = 0;

  private constructor(private readonly handle: u32) {
    for (let index: u32 = 0; index < firmware.portCount(handle, false); index++) {
      this.inputs.push(new Tensor(handle, false, index));
    }
    for (let index: u32 = 0; index < firmware.portCount(handle, true); index++) {
      this.outputs.push(new Tensor(handle, true, index));
    }
  }

  /** By its path on the card, with or without ".zyn". A model that is loaded already is not read again. */
  static load(path: string): Model | null {
    const handle = firmware.loadCardModel(encode(path), encodedBytes());
    return handle != 0 ? new Model(handle) : null;
  }

  /** A package that `--embed` has put into the image, by its file's name, with or without ".zyn". */
  static loadEmbedded(name: string): Model | null {
    const lengths = new Uint32Array(2);
    for (let offset: u32 = 0; offset < embeddedBytes(); offset += lengths[1]) {
      readEmbedded(offset, lengths.dataStart, lengths.byteLength);
      const nameBytes = new Uint8Array(lengths[0]);
      readEmbedded(offset + lengths.byteLength, nameBytes.dataStart, nameBytes.length);
      offset += lengths.byteLength + nameBytes.length;
      const found = String.UTF8.decode(nameBytes.buffer);
      if (found == name || found == name + '.zyn') return Model.loadFromImage(found, offset, lengths[1]);
    }
    fail(`there is no "${name}" in the image. Add it with --embed.`);
    return null;
  }

  private static loadFromImage(name: string, offset: u32, bytes: u32): Model | null {
    readEmbedded(offset, firmware.headerAddress(), min(bytes, HEADER_BYTES));
    const place = firmware.reserveModel(bytes);
    if (place == 0) return null;
    readEmbedded(offset, place, bytes);
    const handle = firmware.commitModel();
    if (handle == 0) return null;
    firmware.nameModel(handle, encode(name), encodedBytes());
    return new Model(handle);
  }

  /** Fills all inputs from a .pix or .in file of the card. */
  readInputs(path: string): bool {
    return firmware.readCardInputs(this.handle, encode(path), encodedBytes()) == 0;
  }

  /** One inference, on the inputs that are in place. */
  run(flags: Run = Run.Values): bool {
    return this.start(flags) && this.wait();
  }

  /** Does the CPU's first steps of the next run, even while another model runs. Leave the inputs alone until it has ended. */
  prepare(flags: Run = Run.Values): bool {
    return firmware.prepareModel(this.handle, (flags & Run.Pixels) != 0) == 0;
  }

  /** Returns once the fabric is at work. Leave the tensors alone until `wait` or `poll` says that the run has ended. */
  start(flags: Run = Run.Values): bool {
    return firmware.startModel(this.handle, (flags & Run.Pixels) != 0, (flags & Run.Stream) != 0) == 0;
  }

  wait(): bool {
    return this.advance(true) == RunState.Done;
  }

  /** Never waits for the fabric, but does the CPU's steps that are due. */
  poll(): RunState {
    return this.advance(false);
  }

  /** The best boxes or classes, and at most `count`. A detector that has found nothing gives none. */
  answers(count: i32 = 1): Answer[] | null {
    if (firmware.checkAnswers(this.handle) != 0) return null;
    const answers: Answer[] = [];
    for (let rank = 0; rank < min<i32>(count, firmware.answerCount(this.handle)); rank++) {
      firmware.selectAnswer(this.handle, rank);
      const label = decode(firmware.answerLabelAddress(), firmware.answerLabelBytes());
      answers.push(
        new Answer(
          firmware.answerIndex(),
          label,
          firmware.answerScore(),
          firmware.answerX(),
          firmware.answerY(),
          firmware.answerWidth(),
          firmware.answerHeight(),
        ),
      );
    }
    return answers;
  }

  /** The next run with `Run.Stream` starts from the initial state. */
  rewind(): bool {
    return firmware.rewindModel(this.handle) == 0;
  }

  /** Trains a copy of the model, which is the result's `model`. It uses this one's inputs, and Ctrl-C ends it. */
  learn(lesson: Lesson): Learning | null {
    const handle = teach(this.handle, this.inputs, lesson);
    return handle != 0 ? new Learning(new Model(handle)) : null;
  }

  unload(): bool {
    return firmware.unloadModel(this.handle) == 0;
  }

  private advance(mayWait: bool): RunState {
    if (firmware.continueModel(this.handle, mayWait) != 0) return RunState.Failed;
    if (firmware.isRunning(this.handle)) return RunState.Running;
    this.cycles = firmware.modelCycles(this.handle);
    return RunState.Done;
  }
}
