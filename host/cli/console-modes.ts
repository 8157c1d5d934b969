/** The three ways to join standard input and output to a console. */
import { readSync } from 'node:fs';
import { createInterface } from 'node:readline';
import { setTimeout as pause } from 'node:timers/promises';
import { APPLICATION_FAULT } from '../../hw-design/interface/application.js';
import { PROMPT } from '../../hw-design/interface/console.js';
import { ZynapseError } from '../base/errors.js';
import { CLEAR_LINE, ConsoleClient } from '../harness/console/client.js';
import type { Link } from '../harness/console/link.js';
import type { Terminal } from './terminal.js';

const LEAVING_KEYS = { controlD: 0x04, controlBracket: 0x1d };
const MOST_WAITING_KEYS = 256;

/** A board that is still busy with its autorun.txt takes a while to answer. */
const FIRST_PROMPT_MS = 30_000;
const SETTLING_MS = 300;

/** A thousand runs of a large model. */
const LONGEST_COMMAND_MS = 60 * 60 * 1000;

const FAILED = /^(error: |fault: |\{.*"ok":false)/m;

/** A script has no editing keys and no frames. */
async function* scriptLines(): AsyncGenerator<string> {
  for await (const line of createInterface({ input: process.stdin, crlfDelay: Infinity })) {
    const command = line
      .replaceAll('\t', ' ')
      .trim()
      .replace(/\p{Cc}|^@/gu, '?');
    if (command !== '' && !command.startsWith('#')) yield command;
  }
}

function isLeaving(keys: Uint8Array): boolean {
  return Object.values(LEAVING_KEYS).some((key) => keys.includes(key));
}

/** Node has made the terminal non-blocking, so a read fails at once if nothing has been typed. */
function waitingKeys(): Uint8Array {
  const keys = Buffer.alloc(MOST_WAITING_KEYS);
  try {
    return keys.subarray(0, readSync(process.stdin.fd, keys));
  } catch {
    return keys.subarray(0, 0);
  }
}

/** Passes keys straight on, as the firmware does its own line editing. */
export async function runTerminal(link: Link): Promise<void> {
  const { stdin, stdout } = process;
  stdin.setRawMode(true);
  try {
    await new Promise<void>((resolve, reject) => {
      link.listen((bytes) => stdout.write(bytes), reject);
      if (link.isCable) link.write(Buffer.from(`${CLEAR_LINE}\r`));
      stdin.on('end', resolve).on('data', (keys: Buffer) => (isLeaving(keys) ? resolve() : link.write(keys)));
      link.whileBusy?.(() => {
        const keys = waitingKeys();
        if (!isLeaving(keys)) return keys;
        resolve();
        throw new Error('the user has left the console');
      });
    });
  } finally {
    stdin.setRawMode(false).pause();
    stdout.write('\n');
  }
}

/** Prints what a terminal would show, and sends each command at its prompt. Returns how many failed. */
export async function runScript(link: Link): Promise<number> {
  const decoder = new TextDecoder();
  let answer = '';
  let failure: Error | undefined;
  let wake: (() => void) | undefined;
  link.listen(
    (bytes) => {
      const text = decoder.decode(bytes, { stream: true }).replaceAll('\r', '');
      process.stdout.write(text);
      answer += text;
      wake?.();
    },
    (error) => {
      failure = error;
      wake?.();
    },
  );

  async function nextPrompt(withinMs: number): Promise<void> {
    const giveUp = (): void => {
      failure = new ZynapseError(
        `${link.name} shows no prompt. Check the cable, the port and that the board has booted.`,
      );
      wake?.();
    };
    const timer = link.isCable ? setTimeout(giveUp, withinMs) : undefined;
    while (!failure && !answer.endsWith(`\n${PROMPT}`))
      await new Promise<void>((resolve) => (wake = resolve));
    clearTimeout(timer);
    if (failure) throw failure;
  }

  if (link.isCable) link.write(Buffer.from(`${CLEAR_LINE}\r`));
  await nextPrompt(FIRST_PROMPT_MS);
  // That prompt may have been an older one, with the one that was asked for still to come.
  if (link.isCable) await pause(SETTLING_MS);

  // A real board's fault may be an old one.
  let failures = Number(!link.isCable && answer.includes(`\nfault: ${APPLICATION_FAULT}`));
  for await (const command of scriptLines()) {
    answer = '';
    link.write(Buffer.from(`${command}\r`));
    await nextPrompt(LONGEST_COMMAND_MS);
    if (FAILED.test(answer)) failures++;
  }
  process.stdout.write('\n');
  return failures;
}

/** Prints each command's reply and nothing else. Returns how many failed. */
export async function runJsonScript(link: Link, terminal: Terminal): Promise<number> {
  const client = new ConsoleClient(link);
  let failures = 0;
  for await (const command of scriptLines()) {
    const reply = await client.exchange(command, LONGEST_COMMAND_MS);
    terminal.printJson(reply);
    if (!reply.ok) failures++;
  }
  return failures;
}
