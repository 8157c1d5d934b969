/** To a target, a model's inputs and outputs are runs of bytes whose sizes the package states. */
import { sizeOfType } from '../../hw-design/interface/package.js';
import { ZynapseError } from '../base/errors.js';
import type { Package } from '../package/package.js';
import { decodeRecord } from '../package/records.js';
import type { TargetInput } from './target.js';

export function portBytes(pkg: Package, section: 'inputs' | 'outputs'): number[] {
  const { offset } = decodeRecord('header', pkg.bytes)[section];
  return Array.from(
    { length: pkg.batch * pkg[section].length },
    (_, index) => decodeRecord('port', pkg.bytes, offset + index * sizeOfType('port')).data.bytes,
  );
}

export function bytesOfValues(values: ArrayBufferView): Uint8Array {
  return new Uint8Array(values.buffer, values.byteOffset, values.byteLength);
}

export function holdsPixels(inputs: TargetInput[]): boolean {
  return inputs[0] instanceof Uint8Array;
}

export function checkInputs(wantedBytes: number[], inputs: TargetInput[]): void {
  const wanted = wantedBytes.join(', ');
  const given = inputs.map((input) => input.byteLength).join(', ');
  if (given !== wanted) {
    throw new ZynapseError(
      `the model takes inputs of [${wanted}] bytes, but was given [${given}]. Give one array of the right ` +
        'size for each input: a byte for each pixel or int8 value, 2 for an int16 and 4 for a float, little-endian.',
    );
  }
  if (inputs.slice(1).some((input) => input instanceof Uint8Array)) {
    throw new ZynapseError('only the first input can be pixels. Give the others as Int8Array.');
  }
}
