/** The exports of assembly/api/, as an application imports them. A status is 0 for success. */
import { ValueType } from '../inference/value-type';

export declare function checkAnswers(handle: u32): i32;
export declare function answerCount(handle: u32): u32;
export declare function selectAnswer(handle: u32, rank: u32): i32;
export declare function answerIndex(): u32;
export declare function answerScore(): f32;
export declare function answerX(): f32;
export declare function answerY(): f32;
export declare function answerWidth(): f32;
export declare function answerHeight(): f32;
export declare function answerLabelAddress(): usize;
export declare function answerLabelBytes(): u32;
export declare function messageAddress(): usize;
export declare function messageBytes(): u32;
export declare function headerAddress(): usize;
export declare function lastStatus(): i32;
export declare function lastStatusName(): string;
export declare function reserveModel(fileBytes: u32): usize;
export declare function commitModel(): u32;
export declare function unloadModel(handle: u32): i32;
export declare function prepareModel(handle: u32, inputIsPixels: bool): i32;
export declare function startModel(handle: u32, inputIsPixels: bool, isPiece: bool): i32;
export declare function continueModel(handle: u32, mayWait: bool): i32;
export declare function isRunning(handle: u32): bool;
export declare function rewindModel(handle: u32): i32;
export declare function modelCycles(handle: u32): u64;
export declare function portCount(handle: u32, isOutput: bool): u32;
export declare function selectPort(handle: u32, isOutput: bool, index: u32, forValues: bool): i32;
export declare function portNameAddress(): usize;
export declare function portNameBytes(): u32;
export declare function portAddress(): usize;
export declare function portPhysicalAddress(): u32;
export declare function portBytes(): u32;
export declare function portType(): ValueType;
export declare function portValueCount(): u32;
export declare function portScale(): f32;
export declare function portZeroPoint(): i32;
export declare function portHeight(): u32;
export declare function portWidth(): u32;
export declare function portChannels(): u32;
export declare function checkValueCount(count: u32): i32;
export declare function portValue(index: u32): f32;
export declare function setPortValue(index: u32, value: f32): void;
export declare function lendPort(): void;
export declare function reclaimPort(): void;
export declare function printOutput(start: usize, bytes: u32): void;
export declare function setFailure(start: usize, bytes: u32): void;
export declare function addConsoleCommand(name: string, usage: string, purpose: string): i32;
export declare function callArgumentCount(): u32;
export declare function callArgumentAddress(index: u32): usize;
export declare function callArgumentBytes(index: u32): u32;
export declare function hasCancel(): bool;
export declare function isEmulatedBoard(): bool;
export declare function nanoseconds(): u64;
export declare function sleepMicroseconds(microseconds: u64): void;
export declare function loadCardModel(path: usize, pathBytes: u32): u32;
export declare function nameModel(handle: u32, name: usize, nameBytes: u32): void;
export declare function readCardInputs(handle: u32, path: usize, pathBytes: u32): i32;
export declare function fileRecordBytes(): u32;
export declare function openCardFile(file: usize, path: usize, pathBytes: u32): i32;
export declare function cardFileBytesLeft(file: usize): u32;
export declare function readCardFile(file: usize, into: usize, bytes: u32): i32;
export declare function openCardFolder(folder: usize, path: usize, pathBytes: u32): i32;
export declare function readCardEntry(folder: usize): i32;
export declare function entryNameAddress(): usize;
export declare function entryNameBytes(): u32;
export declare function entryBytes(): u32;
export declare function entryIsFolder(): bool;
export declare function lessonAddress(): usize;
export declare function learnModel(
  handle: u32,
  folder: usize,
  folderBytes: u32,
  name: usize,
  nameBytes: u32,
): u32;
