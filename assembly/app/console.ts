import { lastError } from './errors';
import * as firmware from './firmware';
import { decode, encode, encodedBytes } from './text';

/** The console keeps six words of a line, and needs the last to tell that there are too many. */
const MAX_ARGUMENTS = 4;

/** Gives false to report `lastError()`. */
export type CommandHandler = (args: string[]) => bool;

const handlers: CommandHandler[] = [];

/** The firmware points at these. */
const commandTexts: string[] = [];

/** Prints a line on the console. */
export function print(line: string): void {
  firmware.printOutput(encode(line + '\n'), encodedBytes());
}

/** Whether Ctrl-C has been pressed since `main` or the command began. */
export function isCancelled(): bool {
  return firmware.hasCancel();
}

/** `usage` names the arguments, with optional ones in brackets: "FOLDER [COUNT]". Calls are checked against it. */
export function addCommand(name: string, usage: string, purpose: string, handler: CommandHandler): void {
  if (name.length == 0 || !isWord(name))
    throw new Error("a command's name has only a to z, digits and hyphens");
  if (!isPlain(usage + purpose))
    throw new Error("a command's help is ASCII, with no double quote or backslash");
  if (usage.split(' ').length > MAX_ARGUMENTS) throw new Error('a command has four arguments at most');
  if (firmware.addConsoleCommand(name, usage, purpose) != 0) throw new Error(lastError().message);
  commandTexts.push(name);
  commandTexts.push(usage);
  commandTexts.push(purpose);
  handlers.push(handler);
}

export function handleCommand(index: u32): bool {
  const args: string[] = [];
  for (let position: u32 = 0; position < firmware.callArgumentCount(); position++) {
    args.push(decode(firmware.callArgumentAddress(position), firmware.callArgumentBytes(position)));
  }
  return handlers[index](args);
}

function isWord(text: string): bool {
  return text.split('').every((letter) => 'abcdefghijklmnopqrstuvwxyz0123456789-'.includes(letter));
}

function isPlain(text: string): bool {
  return text.split('').every((letter) => letter >= ' ' && letter <= '~' && letter != '"' && letter != '\\');
}
