import { ZynapseError } from '../base/errors.js';
import { readBytes } from '../base/files.js';

function encodingOf(bytes: Uint8Array): string {
  const [first, second] = bytes;
  if (first === 0xff && second === 0xfe) return 'utf-16le';
  if (first === 0xfe && second === 0xff) return 'utf-16be';
  // Without a byte-order mark, UTF-16 shows by the zero half of its first character.
  if (first > 0 && second === 0) return 'utf-16le';
  if (first === 0 && second > 0) return 'utf-16be';
  return 'utf-8';
}

/** The text of a UTF-8 or UTF-16 file, with no byte-order mark and with LF line ends. */
export function readText(path: string): string {
  const bytes = readBytes(path);
  const text = new TextDecoder(encodingOf(bytes)).decode(bytes).replace(/\r*\n|\r/g, '\n');
  // A legacy code page cannot be told from its bytes, so it is refused and not guessed.
  const badLine = text.split('\n').findIndex((line) => line.includes('\ufffd') || line.includes('\0'));
  if (badLine >= 0) {
    throw new ZynapseError(
      `${path}: line ${badLine + 1} is not UTF-8 or UTF-16 text. Save the file as UTF-8.`,
    );
  }
  return text;
}
