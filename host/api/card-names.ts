/** The names of the files that go on a card. */
import { basename, extname } from 'node:path';
import { CARD_NAMES } from '../../hw-design/interface/console.js';
import type { CardFile } from '../deploy/card/fat-image.js';
import { bytesOfValues, holdsPixels } from '../harness/ports.js';
import type { TargetInput } from '../harness/target.js';

const MAX_NAME_LENGTH = 64;

/** A name that FAT can hold, and that can be typed without quotes. */
export function plainName(path: string): string {
  const name = basename(path, extname(path)).replace(/[^\p{L}\p{N}_.-]+/gu, '_');
  return name.slice(0, MAX_NAME_LENGTH).replace(/^[.-]|\.$/g, '_');
}

export function numberedName(index: number, path: string): string {
  return `${String(index).padStart(4, '0')}-${plainName(path)}`;
}

export function inputFile(stem: string, inputs: TargetInput[]): CardFile {
  const extension = holdsPixels(inputs) ? CARD_NAMES.pixelsExtension : CARD_NAMES.valuesExtension;
  return { path: stem + extension, bytes: Buffer.concat(inputs.map(bytesOfValues)) };
}
