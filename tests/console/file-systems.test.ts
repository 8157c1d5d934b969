/** @module-tag tools */
import { readFileSync, writeFileSync } from 'node:fs';
import { describe, expect, test } from 'vitest';
import { mediumOf } from '../../host/harness/board/sd-card.js';
import { decodeRecord } from '../../host/package/records.js';
import { scratchFolder } from '../support/scratch.js';
import { blankImage, CardImage, FAT16, FAT32, MIB, tool, type CardFormat } from './cards.js';
import { Desk, NET_FILES, pkg, steeringCharacters, VERIFIED } from './desk.js';

const scratch = scratchFolder();
const checksum = `:${decodeRecord('header', pkg.bytes).headerChecksum.toString(16)}`;

test.each<[string, CardFormat, number, number]>([
  ['FAT12', { bytes: 2 * MIB, options: ['-F', '12', '-s', '1'] }, 12, 512],
  ['FAT16', FAT16, 16, 512],
  [
    'FAT16 in a partition',
    { bytes: 32 * MIB, options: ['-F', '16', '-s', '4'], partitions: '2048,,6' },
    16,
    2048,
  ],
  ['FAT16 with 64 KiB clusters', { bytes: 512 * MIB, options: ['-F', '16', '-s', '128'] }, 16, 65536],
  ['FAT16 with 4 KiB sectors', { bytes: 64 * MIB, options: ['-F', '16', '-S', '4096', '-s', '2'] }, 16, 8192],
  ['FAT32 with one table', { bytes: 64 * MIB, options: ['-F', '32', '-f', '1'] }, 32, 512],
  ['FAT32 in a partition', FAT32, 32, 512],
  [
    'FAT32 on 4 GiB',
    { bytes: 4096 * MIB, options: ['-F', '32', '-s', '64'], partitions: '2048,,c' },
    32,
    32768,
  ],
])('reads %s', async (_, format, fatBits, clusterBytes) => {
  const desk = await Desk.open({ card: new CardImage(scratch, format, NET_FILES).path });
  expect(await desk.ask('info')).toMatchObject({ fatBits, clusterBytes, cardBytes: format.bytes });
  expect(await desk.ask('verify net')).toMatchObject(VERIFIED);
});

test('finds the volume behind a partition of another kind', async () => {
  const partitions = 'start=64,size=1024,type=83\nstart=2048,type=c';
  const desk = await Desk.open({ card: new CardImage(scratch, { ...FAT32, partitions }, NET_FILES).path });
  expect(await desk.ask('verify net')).toMatchObject(VERIFIED);
});

test('follows a fragmented file, and a folder of several clusters', async () => {
  const card = new CardImage(scratch, FAT16);
  const fillers = Array.from({ length: 30 }, (_, index) => `net/filler number ${index}`);
  for (const name of fillers) card.write(name, new Uint8Array(700));
  card.mtools('mdel', ...fillers.filter((_, index) => index % 2 === 0).map((name) => `::${name}`));
  for (const [name, bytes] of Object.entries(NET_FILES)) card.write(name, bytes);
  expect(card.mtools('mshowfat', '::net.zyn').match(/</g)!.length).toBeGreaterThan(4);

  const desk = await Desk.open({ card: card.path });
  expect(await desk.ask('verify net')).toMatchObject(VERIFIED);
  expect(await desk.names('net')).toHaveLength(17);
});

test('reads long names, accents and sub-folders, in either case and with either slash', async () => {
  const longName = `${'long name '.repeat(20)}ends`;
  const files = {
    'Mes Modèles/été 2/Réseau n°1.zyn': pkg.bytes,
    [longName]: '',
    'café.txt': 'x',
    模型: 'x',
    'UP.TXT': 'x',
  };
  const desk = await Desk.open({ card: new CardImage(scratch, FAT32, files).path });
  expect((await desk.names()).sort()).toEqual(['Mes Modèles', 'UP.TXT', 'café.txt', longName, '模型']);
  expect(await desk.ask('load "/MES MODÈLES\\Été 2/../été 2/réseau n°1.ZYN"')).toMatchObject({ ok: true });
  await desk.ask('reset');
  expect(await desk.ask(`load ${checksum}`)).toMatchObject({ model: 'Mes Modèles/été 2/Réseau n°1' });
  expect(await desk.ask('load nothing')).toMatchObject({ error: 'notFound' });
  expect((await desk.ask('ls UP.TXT')).message).toContain('is a file');
});

test('passes over the files that macOS and Windows leave', async () => {
  const appleDouble = Buffer.concat([Buffer.from([0, 5, 22, 7]), Buffer.alloc(4092)]);
  const card = new CardImage(scratch, FAT32, {
    '._net.zyn': appleDouble,
    'net/._a.in': appleDouble,
    'net/.DS_Store': 'x',
    '.Trashes/501/net.zyn': pkg.bytes,
    '$RECYCLE.BIN/$R1.zyn': pkg.bytes,
    'System Volume Information/IndexerVolumeGuid': 'x',
    'net/Thumbs.db': 'x',
    ...NET_FILES,
  });
  card.mtools('mattrib', '+h', '+s', '::$RECYCLE.BIN', '::System Volume Information');
  card.mtools('mlabel', '::MY CARD');
  const desk = await Desk.open({ card: card.path });
  expect((await desk.names()).sort()).toEqual(['net', 'net.zyn']);
  expect(await desk.ask(`load ${checksum}`)).toMatchObject({ model: 'net' });
  expect(await desk.ask('verify net')).toMatchObject(VERIFIED);
});

test.each<[string, (path: string) => unknown, string]>([
  ['exFAT', (path) => tool('mkfs.exfat', [path]), 'an exFAT file system'],
  [
    'exFAT in a partition',
    (path) => {
      const volume = blankImage(scratch, 7 * MIB);
      tool('mkfs.exfat', [volume]);
      writeFileSync(path, Buffer.concat([Buffer.alloc(MIB), readFileSync(volume)]));
      tool('sfdisk', ['--no-tell-kernel', path], '2048,,7');
    },
    'an exFAT file system',
  ],
  ['GPT', (path) => tool('sfdisk', ['--no-tell-kernel', path], 'label: gpt\n,'), 'a GPT partition table'],
  ['nothing', () => undefined, 'no FAT file system'],
])('says what to do with a card that holds %s', async (_, format, words) => {
  const path = blankImage(scratch, 8 * MIB);
  format(path);
  const desk = await Desk.open({ card: path });
  const { error, message } = await desk.ask('ls');
  expect(error).toBe('badFileSystem');
  expect(message).toMatch(new RegExp(`${words}.*format it as FAT32`));
  expect(desk.greeting).toContain(message);
});

describe('damage to a volume', () => {
  const card = new CardImage(scratch, FAT16, { ...NET_FILES, 'other.zyn': pkg.bytes, 'a name to forge': '' });
  const original = readFileSync(card.path);
  const firstCluster = (name: string): number =>
    Number(/<(\d+)/.exec(card.mtools('mshowfat', `::${name}`))![1]);
  const [file, folder] = [firstCluster('net.zyn'), firstCluster('net')];
  const table = 512 * original.readUInt16LE(14);

  test.each([
    ['loops', file + 3, file + 1, 'loops'],
    ['points to itself', file, file, 'loops'],
    ['ends early', file + 2, 0xffff, 'ends early'],
    ['reaches a free cluster', file + 2, 0, 'free, bad or outside'],
    ['reaches a bad cluster', file + 2, 0xfff7, 'free, bad or outside'],
    ['leaves the volume', file + 2, 0xf000, 'free, bad or outside'],
    ['loops in a folder', folder, folder, 'loops'],
  ])('a chain that %s is named, and other files still load', async (_, cluster, next, words) => {
    const image = Buffer.from(original);
    image.writeUInt16LE(next, table + 2 * cluster);
    const desk = await Desk.open({ card: mediumOf(image) });
    expect(await desk.ask('verify net')).toMatchObject({
      error: 'badFileSystem',
      message: expect.stringContaining(words),
    });
    await desk.ask('reset');
    expect(await desk.ask(`load ${checksum}`)).toMatchObject({ ok: true });
  });

  test('an image that was cut short is named', async () => {
    const padded = new CardImage(scratch, FAT16, { padding: new Uint8Array(MIB), ...NET_FILES });
    const desk = await Desk.open({ card: mediumOf(readFileSync(padded.path).subarray(0, MIB)) });
    expect((await desk.ask('load net')).message).toContain('beyond the end of the card');
  });

  test('a forged name stays text, in a table and in JSON', async () => {
    const image = Buffer.from(original);
    image.write('\x1b[2J\u009b', image.indexOf(Buffer.from('a nam', 'utf16le')), 'utf16le');
    image.write('"\\\n\u202e\ud800', image.indexOf(Buffer.from('e to f', 'utf16le')), 'utf16le');
    const desk = await Desk.open({ card: mediumOf(image) });
    expect(await desk.names()).toContain('?[2J?"\\???forge');
    expect(steeringCharacters(await desk.type('ls\r'))).toEqual([]);
  });
});
