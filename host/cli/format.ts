export {
  formatBytes,
  formatCount,
  formatPercent,
  formatRounded,
  formatShape,
  plural,
} from '../base/format.js';

/** Names come from models and files, and must not be able to steer the terminal. */
export function printable(text: string): string {
  return text.replace(
    /[\p{Cc}\p{Bidi_Control}]/gu,
    (character) => `\\u{${character.codePointAt(0)!.toString(16)}}`,
  );
}
