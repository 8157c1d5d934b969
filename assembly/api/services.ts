/** What an application gets besides models: the console, the card and the time. Text is UTF-8, as a start and a length. */
import { now } from '../clock';
import { addCommand } from '../console/application';
import { argument, argumentCount } from '../console/call';
import { modelFor } from '../console/card-models';
import { nameSlot } from '../console/models';
import * as reply from '../console/reply';
import { readInputs } from '../console/samples';
import { sleep } from '../interrupts';
import { isCancelled } from '../serial';
import { fail, lastFailure, Status } from '../status';
import { File } from '../storage/fat/file';
import { entry, readVisibleEntry } from '../storage/fat/folder';
import { openFile, openFolder } from '../storage/fat/path';
import { mount } from '../storage/fat/volume';
import { isEmulated } from '../system';
import { Text } from '../text/text';
import { checkNoRun, loadedModelOf, restingModelOf } from './handles';

const view = changetype<Text>(memory.data(offsetof<Text>(), 4));

export function printOutput(start: usize, bytes: u32): void {
  reply.output(start, bytes);
}

export function setFailure(start: usize, bytes: u32): void {
  fail(Status.Application).utf8(start, bytes);
}

export function addConsoleCommand(name: string, usage: string, purpose: string): Status {
  return addCommand(name, usage, purpose);
}

export function callArgumentCount(): u32 {
  return argumentCount();
}

export function callArgumentAddress(index: u32): usize {
  return argument(index).start;
}

export function callArgumentBytes(index: u32): u32 {
  return argument(index).length;
}

export function hasCancel(): bool {
  return isCancelled();
}

export function isEmulatedBoard(): bool {
  return isEmulated();
}

export function nanoseconds(): u64 {
  return now();
}

export function sleepMicroseconds(microseconds: u64): void {
  sleep(microseconds);
}

/** A handle, or 0. A model that is loaded already is not read again. */
export function loadCardModel(path: usize, pathBytes: u32): u32 {
  const model = checkNoRun() == Status.Ok ? modelFor(view.view(path, pathBytes)) : null;
  return model ? model.handle : 0;
}

/** Gives the console a name for a model that did not come from the card. */
export function nameModel(handle: u32, name: usize, nameBytes: u32): void {
  const model = loadedModelOf(handle);
  if (model) nameSlot(model, view.view(name, nameBytes));
}

export function readCardInputs(handle: u32, path: usize, pathBytes: u32): Status {
  const model = restingModelOf(handle);
  return model && mount() == Status.Ok ? readInputs(model, view.view(path, pathBytes)) : lastFailure.status;
}

/** The caller keeps each open file or folder in so many bytes of its own. */
export function fileRecordBytes(): u32 {
  return offsetof<File>();
}

export function openCardFile(file: File, path: usize, pathBytes: u32): Status {
  return mount() == Status.Ok ? openFile(view.view(path, pathBytes), file) : lastFailure.status;
}

export function cardFileBytesLeft(file: File): u32 {
  return file.bytes - file.position;
}

export function readCardFile(file: File, into: usize, bytes: u32): Status {
  return file.read(into, min(bytes, cardFileBytesLeft(file)));
}

export function openCardFolder(folder: File, path: usize, pathBytes: u32): Status {
  return mount() == Status.Ok ? openFolder(view.view(path, pathBytes), folder) : lastFailure.status;
}

/** The functions after this one describe the entry. At the folder's end, its name has no bytes. */
export function readCardEntry(folder: File): Status {
  return readVisibleEntry(folder);
}

export function entryNameAddress(): usize {
  return entry.name.start;
}

export function entryNameBytes(): u32 {
  return entry.exists ? entry.name.length : 0;
}

export function entryBytes(): u32 {
  return entry.bytes;
}

export function entryIsFolder(): bool {
  return entry.isFolder;
}
