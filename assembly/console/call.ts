/** Splits a line into a command's name, its arguments and its flags. */
import { Flag, FLAG_NAMES, FLAGS_WITH_VALUE } from '../generated/flags';
import { fail, Status } from '../status';
import { DIGIT_ZERO, DOT, QUOTE, SPACE } from '../text/characters';
import { NOT_A_NUMBER, Text } from '../text/text';

export { Flag };

const FLAG_BITS: u32 = 32;
const VALUES: usize = memory.data(FLAG_BITS * offsetof<Text>(), 4);

const MAX_WORDS: u32 = 6;

/** One more, for looking at a word before it is known to be an argument. */
const WORDS: usize = memory.data((MAX_WORDS + 1) * offsetof<Text>(), 4);

let wordCount: u32 = 0;
let flags = Flag.None;

function wordAt(index: u32): Text {
  return changetype<Text>(WORDS + index * offsetof<Text>());
}

function valueOf(flag: Flag): Text {
  return changetype<Text>(VALUES + ctz(flag) * offsetof<Text>());
}

function flagNamed(word: Text): Flag {
  for (let bit = 0; bit < FLAG_NAMES.length; bit++) if (word.is(FLAG_NAMES[bit])) return 1 << bit;
  return Flag.None;
}

/** Double quotes hold a word with spaces together. The words stay views of `line`. */
export function parseCall(line: Text): Status {
  let status = Status.Ok;
  wordCount = 0;
  flags = Flag.None;
  let previousFlag = Flag.None;
  for (let position: u32 = 0; position < line.length; position++) {
    if (line.at(position) == SPACE) continue;
    const delimiter = line.at(position) == QUOTE ? QUOTE : SPACE;
    const start = delimiter == QUOTE ? ++position : position;
    while (position < line.length && line.at(position) != delimiter) position++;
    if (delimiter == QUOTE && position == line.length) {
      status = fail(Status.WrongCall).text('a quote is not closed. Add the second one.').status;
    }

    const word = wordAt(wordCount).view(line.start + start, position - start);
    const flag = flagNamed(word);
    flags |= flag;
    if (flag != Flag.None) valueOf(flag).clear();
    else if ((previousFlag & FLAGS_WITH_VALUE) != 0) valueOf(previousFlag).view(word.start, word.length);
    else if (wordCount < MAX_WORDS) wordCount++;
    previousFlag = flag;
  }
  for (let index = wordCount; index <= MAX_WORDS; index++) wordAt(index).clear();
  return status;
}

export function commandName(): Text {
  return wordAt(0);
}

export function argumentCount(): u32 {
  return max<u32>(wordCount, 1) - 1;
}

/** Empty if it was not given. */
export function argument(index: u32): Text {
  return wordAt(index + 1);
}

export function givenFlags(): Flag {
  return flags;
}

export function hasFlag(flag: Flag): bool {
  return (flags & flag) != 0;
}

/** NOT_A_NUMBER comes with a failure's message. */
export function numberArgument(index: u32, lowest: u32, highest: u32): u64 {
  const value = argument(index).toNumber(10);
  if (value >= lowest && value <= highest) return value;
  const failure = fail(Status.WrongCall).quoted(argument(index)).text(' does not fit here. ');
  failure.text('Give a number from ').number(lowest).text(' to ').number(highest).text('.');
  return NOT_A_NUMBER;
}

export function isOption(flag: Flag, word: string): bool {
  return hasFlag(flag) && valueOf(flag).is(word);
}

/** A flag's value times 10^`decimals`, like the limits. NOT_A_NUMBER comes with a failure's message. */
export function numberOption(flag: Flag, fallback: u32, lowest: u32, highest: u32, decimals: u32 = 0): u64 {
  const value = hasFlag(flag) ? toFixedPoint(valueOf(flag), decimals) : fallback;
  if (value >= lowest && value <= highest) return value;
  const failure = fail(Status.WrongCall)
    .quoted(valueOf(flag))
    .text(' does not fit ')
    .text(FLAG_NAMES[ctz(flag)]);
  if (decimals == 0) failure.text('. Give a number from ').number(lowest).text(' to ').number(highest);
  else
    failure
      .text('. Give a number above 0 and up to ')
      .number(highest / 10 ** decimals)
      .text(', such as 0.5');
  failure.text('.');
  return NOT_A_NUMBER;
}

function toFixedPoint(text: Text, decimals: u32): u64 {
  let point: u32 = 0;
  while (point < text.length && text.at(point) != DOT) point++;
  const digits = text.length - u32(point < text.length);
  if (digits == 0 || digits > point + decimals) return NOT_A_NUMBER;
  let value: u64 = 0;
  for (let index: u32 = 0; index <= point + decimals; index++) {
    if (index == point) continue;
    const digit = index < text.length ? text.at(index) - DIGIT_ZERO : 0;
    value = value * 10 + digit;
    if (digit > 9 || value > u32.MAX_VALUE) return NOT_A_NUMBER;
  }
  return value;
}
