/** The folder entries that name one file on a FAT volume: the parts of its long name, and a short name. */

export const ENTRY_BYTES = 32;
export const SHORT_NAME_BYTES = 11;

const BASE_CHARACTERS = 8;
const EXTENSION_CHARACTERS = 3;
const LAST_PART = 0x40;
const LONG_NAME_ATTRIBUTES = 0x0f;
const LONG_ENTRY = { order: 0, attributes: 11, checksum: 13 };
const UNIT_OFFSETS = [1, 3, 5, 7, 9, 14, 16, 18, 20, 22, 24, 28, 30];
const UNIT_PADDING = 0xffff;

/** Such a name needs no long one. Boot ROMs find BOOT.BIN only this way. */
const PLAIN_SHORT_NAME = /^([A-Z0-9_-]{1,8})(?:\.([A-Z0-9_-]{1,3}))?$/;

export function isValidFatName(name: string): boolean {
  return name.length > 0 && name.length <= 255 && !/["*/:<>?\\|\p{Cc}]|[. ]$/u.test(name);
}

function padded(base: string, extension: string): string {
  return base.padEnd(BASE_CHARACTERS) + extension.padEnd(EXTENSION_CHARACTERS);
}

/** `serial` is unique in the folder, and so makes the name so. */
export function shortName(name: string, serial: number): string {
  const plain = PLAIN_SHORT_NAME.exec(name);
  if (plain) return padded(plain[1], plain[2] ?? '');
  const simplify = (part: string): string => part.toUpperCase().replace(/[^A-Z0-9_-]/g, '');
  const dot = name.lastIndexOf('.') > 0 ? name.lastIndexOf('.') : name.length;
  const tail = `~${serial}`;
  const base = simplify(name.slice(0, dot)).slice(0, BASE_CHARACTERS - tail.length);
  return padded(base + tail, simplify(name.slice(dot)).slice(0, EXTENSION_CHARACTERS));
}

export function longNameParts(name: string): number {
  return PLAIN_SHORT_NAME.test(name) ? 0 : Math.ceil(name.length / UNIT_OFFSETS.length);
}

function checksumOf(short: string): number {
  return Buffer.from(short).reduce((sum, byte) => (((sum & 1) << 7) + (sum >> 1) + byte) & 0xff, 0);
}

/** In the order in which they come before the short entry. */
export function longNameEntries(name: string, short: string): Buffer[] {
  const parts = longNameParts(name);
  const entries = Array.from({ length: parts }, (_, part) => {
    const entry = Buffer.alloc(ENTRY_BYTES);
    entry[LONG_ENTRY.order] = (part + 1) | (part === parts - 1 ? LAST_PART : 0);
    entry[LONG_ENTRY.attributes] = LONG_NAME_ATTRIBUTES;
    entry[LONG_ENTRY.checksum] = checksumOf(short);
    UNIT_OFFSETS.forEach((offset, index) => {
      const position = part * UNIT_OFFSETS.length + index;
      entry.writeUInt16LE(position > name.length ? UNIT_PADDING : `${name}\0`.charCodeAt(position), offset);
    });
    return entry;
  });
  return entries.reverse();
}
