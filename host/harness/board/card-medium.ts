import { closeSync, openSync, readdirSync, readSync } from 'node:fs';
import { join } from 'node:path';
import { SECTOR_BYTES } from '../../../hw-design/interface/sd.js';
import { ZynapseError } from '../../base/errors.js';
import { fileStatus, readBytes, withFile } from '../../base/files.js';
import { fatImage, type CardFile } from '../../deploy/card/fat-image.js';
import { mediumOf, type CardMedium } from './sd-card.js';

/** Hidden files are left out, as the firmware passes over them too. Links to folders are not followed. */
function filesIn(folder: string, prefix = ''): CardFile[] {
  const entries = withFile('read', folder, () => readdirSync(folder, { withFileTypes: true }));
  return entries
    .filter(({ name }) => !name.startsWith('.'))
    .flatMap((entry) => {
      const path = join(folder, entry.name);
      if (entry.isDirectory()) return filesIn(path, `${prefix}${entry.name}/`);
      return fileStatus(path).isFile() ? [{ path: prefix + entry.name, bytes: readBytes(path) }] : [];
    });
}

function readPart(path: string, offset: number, into: Uint8Array): void {
  const file = openSync(path, 'r');
  try {
    into.fill(0, readSync(file, into, 0, into.length, offset));
  } finally {
    closeSync(file);
  }
}

/** A card for a simulated board, from a folder or from an image. Neither is ever written to. */
export function cardFrom(path: string): CardMedium {
  const status = fileStatus(path);
  if (status.isDirectory()) return mediumOf(fatImage(filesIn(path)));
  if (status.size === 0 || status.size % SECTOR_BYTES !== 0) {
    throw new ZynapseError(
      `${path} is not an image of a card: its size is no whole number of sectors. Make one with \`zynapse sdcard\`.`,
    );
  }
  return {
    bytes: status.size,
    read: (offset, into) => withFile('read', path, () => readPart(path, offset, into)),
  };
}
