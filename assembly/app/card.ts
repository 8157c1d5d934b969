/** The SD card, which is only read. Paths start at its root, and ignore case. */
import { fail } from './errors';
import * as firmware from './firmware';
import { decode, encode, encodedBytes } from './text';

/** Half of the heap. */
const MAX_WHOLE_FILE_BYTES: u32 = 16 << 20;

export class FolderEntry {
  constructor(
    readonly name: string,
    readonly bytes: u32,
    readonly isFolder: bool,
  ) {}
}

/** In the card's order, without hidden entries. */
export function listFolder(path: string): FolderEntry[] | null {
  const folder = new StaticArray<u8>(firmware.fileRecordBytes());
  if (firmware.openCardFolder(changetype<usize>(folder), encode(path), encodedBytes()) != 0) return null;
  const entries: FolderEntry[] = [];
  while (firmware.readCardEntry(changetype<usize>(folder)) == 0) {
    if (firmware.entryNameBytes() == 0) return entries;
    const name = decode(firmware.entryNameAddress(), firmware.entryNameBytes());
    entries.push(new FolderEntry(name, firmware.entryBytes(), firmware.entryIsFolder()));
  }
  return null;
}

/** A file that is read from its start to its end. It needs no closing. */
export class File {
  private readonly record: StaticArray<u8> = new StaticArray<u8>(firmware.fileRecordBytes());

  private constructor() {}

  static open(path: string): File | null {
    const file = new File();
    return firmware.openCardFile(changetype<usize>(file.record), encode(path), encodedBytes()) == 0
      ? file
      : null;
  }

  get bytesLeft(): u32 {
    return firmware.cardFileBytesLeft(changetype<usize>(this.record));
  }

  /** Fills the array, or as much of it as there are `bytesLeft`. */
  read(into: Uint8Array): bool {
    return firmware.readCardFile(changetype<usize>(this.record), into.dataStart, into.length) == 0;
  }
}

export function readFile(path: string): Uint8Array | null {
  const file = File.open(path);
  if (!file) return null;
  if (file.bytesLeft > MAX_WHOLE_FILE_BYTES) {
    fail(`"${path}" is too large to read at once. Read it in parts, with File.open.`);
    return null;
  }
  const bytes = new Uint8Array(file.bytesLeft);
  return file.read(bytes) ? bytes : null;
}
