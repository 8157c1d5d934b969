import { closeSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { withFile } from '../../base/files.js';
import { anonymousFile, writeAt } from '../anonymous-file.js';
import type { CardMedium } from '../board/sd-card.js';

const CHUNK_BYTES = 2 ** 20;

/** A sparse copy: QEMU insists on a card that it can write to, and whose size is a power of two. */
export function cardFile(medium: CardMedium): number {
  const file = anonymousFile(2 ** Math.ceil(Math.log2(Math.max(CHUNK_BYTES, medium.bytes))));
  const zeros = Buffer.alloc(CHUNK_BYTES);
  const chunk = Buffer.alloc(CHUNK_BYTES);
  try {
    for (let offset = 0; offset < medium.bytes; offset += CHUNK_BYTES) {
      medium.read(offset, chunk);
      if (!chunk.equals(zeros)) withFile('write', tmpdir(), () => writeAt(file, chunk, offset));
    }
  } catch (error) {
    closeSync(file);
    throw error;
  }
  return file;
}
