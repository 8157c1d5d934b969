import { closeSync, fstatSync, openSync, readSync, statSync } from 'node:fs';
import { isAbsolute, join } from 'node:path';
import type { TensorProto } from 'onnx-buf';
import { Refusal, refuseUnless } from '../refusal.js';

/** The bytes of a constant that lie in a file beside the model. `length` is what its shape needs. */
export function readExternalData(tensor: TensorProto, length: number, folder?: string): Uint8Array {
  const entries = new Map(tensor.externalData.map(({ key, value }) => [key, value]));
  const location = entries.get('location') ?? '';
  const subject = `constant "${tensor.name}" is in the file "${location}"`;
  const staysInFolder = !isAbsolute(location) && !location.split(/[\\/]/).includes('..');
  refuseUnless(staysInFolder, `${subject}, which is outside the model's folder`);
  refuseUnless(folder !== undefined, `${subject}, but the model's folder is not known`);
  const offset = Number(entries.get('offset') ?? 0);
  const declared = Number(entries.get('length') ?? length);
  refuseUnless(
    Number.isSafeInteger(offset) && offset >= 0 && declared === length,
    `${subject}, with an offset or a length that does not fit its shape`,
  );

  const file = openBeside(join(folder, location), subject);
  try {
    refuseUnless(offset + length <= fstatSync(file).size, `${subject}, which is cut short`);
    const bytes = new Uint8Array(length);
    for (let done = 0; done < length;) {
      const read = readSync(file, bytes, done, Math.min(length - done, 2 ** 30), offset + done);
      refuseUnless(read > 0, `${subject}, which is cut short`);
      done += read;
    }
    return bytes;
  } finally {
    closeSync(file);
  }
}

function openBeside(path: string, subject: string): number {
  try {
    // Opening a pipe would wait for ever.
    if (statSync(path).isFile()) return openSync(path, 'r');
  } catch {
    // Missing or unreadable: the message below covers both.
  }
  throw new Refusal(`${subject}, which cannot be read; copy it next to the model`);
}
