/** The firmware takes and gives UTF-8. */

export function decode(start: usize, bytes: u32): string {
  return String.UTF8.decodeUnsafe(start, bytes);
}

/** The latest text is held here, so that the collector leaves it alone while the firmware reads it. */
let encoded = new ArrayBuffer(0);

export function encode(text: string): usize {
  encoded = String.UTF8.encode(text);
  return changetype<usize>(encoded);
}

export function encodedBytes(): u32 {
  return encoded.byteLength;
}
