/**
 * The firmware's static data is mostly zeros and UTF-16 text, in about a thousand segments, and the code with which
 * wasm2c copies a segment is larger than the segment. So the data becomes one packed table instead.
 */

export const SEGMENT = /^static const u8 (data_segment_data_\w+)\[\] = \{([^}]*)\};\n\n?/gm;
export const SEGMENT_LOAD = /^ {2}LOAD_DATA\(.*, (\d+)u, (data_segment_data_\w+), \d+\);\n/gm;

const LONGEST_MOVE = 127;
const MOVE_AND_STORE = 128;

/** AssemblyScript's objects start on 16 bytes, behind a header of these words. */
const OBJECT = { alignment: 16, blockBytes: -20, classId: -8, bytes: -4 };
const STRING_CLASS = 2;

/** Linear memory as the segments of wasm2c's C leave it. */
export function staticData(source: string): Buffer {
  const segments = new Map(
    Array.from(source.matchAll(SEGMENT), ([, name, bytes]) => [name, bytes.match(/0x\w+/g)!.map(Number)]),
  );
  const loads = Array.from(source.matchAll(SEGMENT_LOAD), ([, offset, name]) => ({
    offset: Number(offset),
    bytes: segments.get(name)!,
  }));
  const end = Math.max(0, ...loads.map(({ offset, bytes }) => offset + bytes.length));
  const data = Buffer.alloc((Math.ceil(end / OBJECT.alignment) + 1) * OBJECT.alignment);
  for (const { offset, bytes } of loads) data.set(bytes, offset);
  return data;
}

/** Zeroes each string that no number in the code and no word of the data points into: those of functions that are gone. */
export function dropUnusedStrings(data: Buffer, code: string): void {
  const words = Array.from({ length: data.length / 4 }, (_, index) => data.readUInt32LE(4 * index));
  const numbers = new Set([...words, ...Array.from(code.matchAll(/\b\d+/g), Number)]);
  for (let start = 2 * OBJECT.alignment; start < data.length; start += OBJECT.alignment) {
    const [blockBytes, classId, bytes] = [OBJECT.blockBytes, OBJECT.classId, OBJECT.bytes].map((field) =>
      data.readUInt32LE(start + field),
    );
    // A block is the header's last four words and the text, padded so that the next header fits.
    const isString =
      classId === STRING_CLASS &&
      blockBytes === Math.ceil((bytes + 4) / OBJECT.alignment) * OBJECT.alignment + 12;
    if (!isString) continue;
    const [first, end] = [start + OBJECT.blockBytes, Math.min(start + bytes, data.length)];
    const isUsed = Array.from({ length: end - first + 1 }, (_, index) => first + index).some((place) =>
      numbers.has(place),
    );
    if (!isUsed) data.fill(0, first, end);
  }
}

/**
 * For `unpack_data` of wasm-rt.h. A 0 moves on by 127. Any other byte below 128 moves on by 2 and is stored there, as
 * a character is. A byte from 128 up moves on by its lower bits, and the next byte is stored.
 */
export function packData(data: Uint8Array): number[] {
  const code: number[] = [];
  let place = 0;
  data.forEach((byte, address) => {
    if (byte === 0) return;
    for (; address - place > LONGEST_MOVE; place += LONGEST_MOVE) code.push(0);
    if (address - place !== 2 || byte >= MOVE_AND_STORE) code.push(MOVE_AND_STORE + address - place);
    code.push(byte);
    place = address;
  });
  return code;
}
