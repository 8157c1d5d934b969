/** Seeded damage to the structures of FAT images. */
import assert from 'node:assert/strict';
import { readFileSync } from 'node:fs';
import { crc32 } from 'node:zlib';
import { Random } from '../../host/base/random.js';
import { mediumOf, SdCard } from '../../host/harness/board/sd-card.js';
import { decodeRecord } from '../../host/package/records.js';
import type { Scratch } from '../support/scratch.js';
import { CardImage, FAT16, FAT32, MIB } from './cards.js';
import { Desk, NET_FILES, outputs, pkg, steeringCharacters, VERIFIED, type Reply } from './desk.js';

const FORMATS = [{ bytes: 2 * MIB, options: ['-F', '12', '-s', '1'] }, FAT16, FAT32];
const FILES = { 'a folder/with a long name/inside it.zyn': pkg.bytes, ...NET_FILES };
const SECTOR_BYTES = 512;
const BOOT_FIELDS_BYTES = 48;
const TELLING_BYTES = [0x00, 0x01, 0x02, 0x0f, 0x10, 0x41, 0x80, 0xe5, 0xff];

/** The bytes in use outside the files' contents, and those of each boot sector's fields again. */
function structureOf(image: Buffer): number[] {
  const contents = Object.values(FILES).map((file) => Buffer.from(file));
  const offsets: number[] = [];
  for (let start = 0; start < 3 * MIB && start < image.length; start += SECTOR_BYTES) {
    const sector = image.subarray(start, start + SECTOR_BYTES);
    const used = sector.findLastIndex((byte) => byte !== 0) + 1;
    if (contents.some((content) => content.includes(sector.subarray(0, used)))) continue;
    const isBootSector = sector.readUInt16LE(SECTOR_BYTES - 2) === 0xaa55;
    for (let index = 0; index < used; index++) {
      if (!isBootSector || index < BOOT_FIELDS_BYTES || (index >= 446 && index < 462))
        offsets.push(start + index);
    }
  }
  return offsets;
}

async function ask(desk: Desk, command: string): Promise<Reply> {
  const text = await desk.type(`${command} --json\r`);
  assert.deepEqual(steeringCharacters(text), []);
  assert.match(text, /^[^\n]*\n\{.*\}\r\nzynapse> $/u);
  return JSON.parse(text.split('\r\n')[1]) as Reply;
}

/** Throws at a trap, at broken output or at a wrong success. Returns how often `verify` ended in each way. */
export async function mutateCards(scratch: Scratch, count: number): Promise<Map<string, number>> {
  const images = FORMATS.map((format) => readFileSync(new CardImage(scratch, format, FILES).path));
  const structures = images.map(structureOf);
  const checksum = decodeRecord('header', pkg.bytes).headerChecksum.toString(16);
  const desk = await Desk.open({ packages: [pkg, pkg, pkg] });
  const outcomes = new Map<string, number>();

  for (let seed = 1; seed <= count; seed++) {
    const random = new Random(seed);
    const image = images[seed % images.length];
    const offsets = Array.from({ length: random.integer(1, 8) }, () =>
      random.pick(structures[seed % images.length]),
    );
    const originals = offsets.map((offset) => image[offset]);
    for (const offset of offsets)
      image[offset] = random.chance(0.5) ? random.pick(TELLING_BYTES) : random.integer(0, 255);
    desk.board.sd.insert(new SdCard(mediumOf(image)));

    for (const command of ['reset', 'ls', 'ls "a folder"', `load :${checksum}`]) await ask(desk, command);
    const reply = await ask(desk, 'verify net');
    if (reply.ok) {
      const checksums = (await ask(desk, 'run net')).outputs.map((output: Reply) =>
        parseInt(output.checksum, 16),
      );
      assert.deepEqual(
        checksums,
        outputs.map((output) => crc32(output)),
        `seed ${seed}`,
      );
    }
    outcomes.set(reply.error ?? 'ok', (outcomes.get(reply.error ?? 'ok') ?? 0) + 1);
    offsets.forEach((offset, index) => (image[offset] = originals[index]));
  }

  desk.board.sd.insert(new SdCard(mediumOf(images[0])));
  assert.deepEqual(await ask(desk, 'verify net'), { ...VERIFIED, mismatches: [] });
  return outcomes;
}
