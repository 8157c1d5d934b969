import { writeFilesAtomically } from '../base/atomic-write.js';
import type { ModelOptions } from '../compiler/options.js';
import type { Package } from '../package/package.js';
import { loadModel } from '../tools/subject.js';

/** Compiles an .onnx or .tflite file. A .zyn is kept as it is, unless it is old or the options differ from it. */
export function compileModel(path: string, options: ModelOptions = {}): Promise<Package> {
  return loadModel(path, options);
}

export function savePackage(model: Package, path: string): void {
  writeFilesAtomically([{ path, bytes: model.bytes }]);
}
