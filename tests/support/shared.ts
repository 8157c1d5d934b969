/** The trained models, data and expected outputs in ../shared, which are not part of the repository. */
import { existsSync, readFileSync } from 'node:fs';
import { parse } from 'npyjs';
import { test } from 'vitest';
import { packagePath } from '../../host/base/package-root.js';
import { elementCount } from '../../host/graph/shape.js';
import type { ModelFile } from '../../host/io/model-file.js';

export function sharedPath(...parts: string[]): string {
  return packagePath('..', 'shared', ...parts);
}

/** With either folder there, a missing file is a failure. */
export const hasShared = existsSync(sharedPath('models')) || existsSync(sharedPath('data'));

/** A test that reads ../shared. Without that folder it is skipped with the reason. */
export function sharedTest(name: string, body: () => void | Promise<void>): void {
  test(name, { tags: ['shared'] }, async (context) => {
    context.skip(!hasShared, `needs the models and data in ${sharedPath()}`);
    await body();
  });
}

/** For example `sharedModel('mnist_cntk.onnx')`. */
export function sharedModel(name: string): ModelFile {
  return { name, bytes: readFileSync(sharedPath('models', name)), folder: sharedPath('models') };
}

type Elements = Int8Array | Uint8Array | Float32Array;

export interface Samples<T extends Elements> {
  shape: number[];
  data: T;
  /** Views of `data`, one for each index of the first axis. */
  rows: T[];
}

/** For example `sharedData<Uint8Array>('mnist_test_images')`. */
export function sharedData<T extends Elements>(name: string): Samples<T> {
  return readNpy(sharedPath('data', `${name}.npy`));
}

/** For example `sharedExpected<Int8Array>('dscnn_kws_int8.logits')`. */
export function sharedExpected<T extends Elements>(name: string): Samples<T> {
  return readNpy(sharedPath('models', 'expected', `${name}.npy`));
}

/** Uses a reader that is not the project's own, so that it can check the files that Zynapse writes. */
export function readNpy<T extends Elements>(path: string): Samples<T> {
  const parsed = parse(new Uint8Array(readFileSync(path)).buffer);
  const data = parsed.data as T;
  const rowLength = elementCount(parsed.shape.slice(1));
  const rows = Array.from(
    { length: parsed.shape[0] },
    (_, row) => data.subarray(row * rowLength, (row + 1) * rowLength) as T,
  );
  return { shape: parsed.shape, data, rows };
}
