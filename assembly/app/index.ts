/** What an application imports as "zynapse/app". docs/applications.md describes it. */
export { ValueType } from '../inference/value-type';
export { File, FolderEntry, listFolder, readFile } from './card';
export { addCommand, isCancelled, print } from './console';
export { fail, Failure, lastError } from './errors';
export { readRegister, writeRegister } from './hal';
export { ALL_LAYERS, Learning, Lesson } from './lesson';
export { Answer, Model, Run, RunState } from './model';
export { Tensor } from './tensor';
export { isEmulated, now, sleep } from './time';
