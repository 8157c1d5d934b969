/** Labelled samples: a folder of the card with one folder for each class, or an application's lists in memory. */
import { MAX_CLASSES, MAX_LABELLED_SAMPLES } from '../generated/console';
import { GivenClass } from '../learning/lesson';
import { copyInSlices, countWork } from '../long-work';
import { fail, Status } from '../status';
import { File } from '../storage/fat/file';
import { entry, readVisibleEntry } from '../storage/fat/folder';
import { MAX_PATH_BYTES, openFolder } from '../storage/fat/path';
import { mount } from '../storage/fat/volume';
import { Model } from '../storage/model';
import { SLASH } from '../text/characters';
import { NOT_A_NUMBER, Text, textIn } from '../text/text';
import { classNamed, comesBefore, isSame, labelOf, NEW_CLASS, splitPlace } from './class-names';
import { holdsPixels, holdsSample, readListedInputs } from './samples';
import { checkCancel } from './timing';

const NAME_BYTES: u32 = 1 << 15;

@unmanaged
export class ClassFolder {
  /** The model's class of this name, or NEW_CLASS. */
  known!: u32;
  /** What the classes are sorted by, before their names. */
  place!: u32;
  samples!: u32;
  /** Its folder's first cluster, or the address of its list. */
  source!: u32;
  nameStart!: usize;
  nameBytes!: u32;

  /** A view that lasts until the next call. */
  get name(): Text {
    return nameView.view(this.nameStart, this.nameBytes);
  }

  /** A known class keeps the model's spelling. */
  label(model: Model): Text {
    return this.known < model.labelCount ? labelOf(model, this.known) : this.name;
  }
}

const CLASSES: usize = memory.data(MAX_CLASSES * offsetof<ClassFolder>(), 4);
const names = textIn(memory.data(offsetof<Text>() + NAME_BYTES, 4), NAME_BYTES);
const nameView = changetype<Text>(memory.data(offsetof<Text>(), 4));
const listedName = changetype<Text>(memory.data(offsetof<Text>(), 4));
const givenName = changetype<Text>(memory.data(offsetof<Text>(), 4));
const folder = changetype<File>(memory.data(offsetof<File>(), 4));
const path = textIn(memory.data(offsetof<Text>() + MAX_PATH_BYTES, 4), MAX_PATH_BYTES);

let classes: u32 = 0;
let samples: u32 = 0;

/** Of samples in memory: where the address of the next is, and what they hold. */
let areInMemory = false;
let nextInMemory: usize = 0;
let arePixels = false;

export function classCount(): u32 {
  return classes;
}

export function labelledSampleCount(): u32 {
  return samples;
}

export function classAt(index: u32): ClassFolder {
  return changetype<ClassFolder>(CLASSES + index * offsetof<ClassFolder>());
}

/** Lists the classes and counts their samples. Unless their names give places, the model's `knownClasses` come first. */
export function listClasses(root: Text, model: Model, knownClasses: u32): Status {
  startList(false);
  let status = mount();
  if (status == Status.Ok) status = openFolder(root, folder);
  while (status == Status.Ok) {
    status = readVisibleEntry(folder);
    if (!entry.exists) break;
    if (entry.isFolder) status = addClass(root, entry.name, entry.cluster, 0, model, knownClasses);
  }
  for (let index: u32 = 0; status == Status.Ok && index < classes; index++)
    status = countSamples(classAt(index));
  if (status != Status.Ok || classes > 0) return status;
  return fail(Status.NotFound)
    .quoted(root)
    .text(' holds no class folder. Make them with zynapse sdcard --labelled.').status;
}

/** As `listClasses`. Each sample has all of the model's inputs end to end. */
export function takeClasses(first: usize, count: u32, pixels: bool, model: Model, knownClasses: u32): Status {
  startList(true);
  arePixels = pixels;
  let status = Status.Ok;
  for (let index: u32 = 0; status == Status.Ok && index < count; index++) {
    const given = changetype<GivenClass>(first + index * offsetof<GivenClass>());
    const name = givenName.view(given.label, given.labelBytes);
    samples += given.samples;
    status = addClass(
      path.clear().literal('the lesson'),
      name,
      u32(given.list),
      given.samples,
      model,
      knownClasses,
    );
  }
  return samples > MAX_LABELLED_SAMPLES ? tooManySamples() : status;
}

function startList(inMemory: bool): void {
  classes = samples = 0;
  areInMemory = inMemory;
  names.clear();
}

function tooManySamples(): Status {
  return fail(Status.BadInput)
    .text('there are more than ')
    .number(MAX_LABELLED_SAMPLES)
    .text(' samples. Use fewer.').status;
}

function addClass(root: Text, name: Text, source: u32, count: u32, model: Model, knownClasses: u32): Status {
  const place = splitPlace(name, listedName);
  if (classes == MAX_CLASSES || names.length + listedName.length > NAME_BYTES) {
    return fail(Status.BadInput)
      .quoted(root)
      .text(' has too many classes, or their names are too long. Use fewer.').status;
  }
  const known = classNamed(listedName, model, knownClasses);
  const rank = place == NOT_A_NUMBER ? known : u32(place);
  let position: u32 = 0;
  for (let index: u32 = 0; index < classes; index++) {
    const other = classAt(index);
    if (known == other.known && (known != NEW_CLASS || isSame(other.name, listedName))) {
      const failure = fail(Status.BadInput).quoted(other.name).text(' and ').quoted(name);
      return failure.text(' name the same class. Join the folders.').status;
    }
    if (other.place < rank || (other.place == rank && comesBefore(other.name, listedName))) position++;
    countWork(listedName.length);
  }

  const added = classAt(position);
  const laterBytes = (classes++ - position) * offsetof<ClassFolder>();
  memory.copy(changetype<usize>(classAt(position + 1)), changetype<usize>(added), laterBytes);
  added.known = known;
  added.place = rank;
  added.source = source;
  added.samples = count;
  added.nameStart = names.start + names.length;
  added.nameBytes = listedName.length;
  names.append(listedName);
  return Status.Ok;
}

/** Leaves it in `entry`, which does not exist at the end of the folder. */
function findNextSample(): Status {
  let status = readVisibleEntry(folder);
  while (status == Status.Ok && entry.exists && !holdsSample(entry)) status = readVisibleEntry(folder);
  return status == Status.Ok ? checkCancel() : status;
}

function countSamples(each: ClassFolder): Status {
  let status = openClass(each);
  for (each.samples = 0; status == Status.Ok; each.samples++) {
    status = findNextSample();
    if (!entry.exists) break;
    if (++samples > MAX_LABELLED_SAMPLES) return tooManySamples();
  }
  if (status != Status.Ok || each.samples > 0) return status;
  return fail(Status.BadInput)
    .quoted(each.name)
    .text(' holds no .pix or .in file. Fill the folder, or remove it.').status;
}

export function openClass(each: ClassFolder): Status {
  nextInMemory = each.source;
  return areInMemory ? Status.Ok : folder.openFolder(each.source);
}

/** Reads the next sample of the open class into the model's inputs. */
export function readNextSample(each: ClassFolder, model: Model): Status {
  if (areInMemory) return copyNextSample(model);
  const status = findNextSample();
  if (status != Status.Ok) return status;
  if (!entry.exists) return fail(Status.BadCard).text('the card has changed. Try again.').status;
  return readListedInputs(model, path.clear().append(each.name).byte(SLASH).append(entry.name));
}

function copyNextSample(model: Model): Status {
  let source = load<usize>(nextInMemory);
  nextInMemory += sizeof<usize>();
  for (let index: u32 = 0; index < model.inputCount; index++) {
    const data = model.input(index).data;
    copyInSlices(model.tensor(data), source, data.bytes);
    model.markGiven(index);
    source += data.bytes;
  }
  model.holdsPixels = arePixels;
  return checkCancel();
}

/** Of the sample that was read last. */
export function sampleHoldsPixels(): bool {
  return areInMemory ? arePixels : holdsPixels(path);
}
