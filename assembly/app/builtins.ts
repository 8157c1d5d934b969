/** What AssemblyScript's library would otherwise import from JavaScript. */
import { nanoseconds } from './firmware';
import { stop } from './runtime';

const TEXT_BYTES: u32 = 200;
const TEXT: usize = memory.data(TEXT_BYTES);
const LAST_ASCII: i32 = 0x7e;
const QUESTION_MARK: i32 = 0x3f;
const DIGIT_ZERO: i32 = 0x30;

let length: u32 = 0;

/** For `throw`, `assert` and the library's own checks. It allocates nothing, as the heap may be the cause. */
export function abortApplication(message: string | null, file: string | null, line: u32, _column: u32): void {
  length = 0;
  appendText(message ? message : 'an assertion has failed', TEXT_BYTES / 2);
  if (file) {
    appendText(' (');
    appendText(file);
    appendText(':');
    appendNumber(line);
    appendText(')');
  }
  stop(TEXT, length);
}

export function randomSeed(): f64 {
  return f64(nanoseconds());
}

function appendText(text: string, most: i32 = TEXT_BYTES): void {
  for (let index = 0; index < min(text.length, most); index++) append(text.charCodeAt(index));
}

function appendNumber(value: u32): void {
  if (value >= 10) appendNumber(value / 10);
  append(DIGIT_ZERO + (value % 10));
}

function append(character: i32): void {
  if (length < TEXT_BYTES) store<u8>(TEXT + length++, character > LAST_ASCII ? QUESTION_MARK : character);
}
