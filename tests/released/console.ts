/** A client of its own, written from docs/console.md, so that the product's two ends cannot change together. */
import assert from 'node:assert/strict';
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { crc32 } from 'node:zlib';
import { jsonFacts, type Facts } from './facts.js';
import type { Installation } from './installation.js';

const CONTROL_U = '\x15';
const HEADER_BYTES = 192;
const BLOCK_BYTES = 1024;
const ANSWER = /@((\S+) (\{.*\}))\*([0-9a-f]{8})\r?\n/;

function checksumOf(text: string): string {
  return crc32(text).toString(16).padStart(8, '0');
}

function frameSender(link) {
  let received = '';
  let onChange = () => {};
  let failure: Error | undefined;
  link.listen(
    (bytes: Uint8Array) => {
      received += Buffer.from(bytes).toString();
      onChange();
    },
    (error: Error) => {
      failure = error;
      onChange();
    },
  );
  let count = 0;
  return async (command: string, { isDamaged = false } = {}) => {
    const tag = `t${count++}`;
    const body = `${tag} ${command}`;
    received = '';
    link.write(Buffer.from(`${CONTROL_U}@${body}*${checksumOf(isDamaged ? '' : body)}\r`));
    while (!failure && !/@.*\n/s.test(received)) await new Promise<void>((resolve) => (onChange = resolve));
    if (failure) throw failure;
    assert.match(received, ANSWER);
    const [, answer, answerTag, json, checksum] = ANSWER.exec(received)!;
    assert.deepEqual([answerTag, checksum], [isDamaged ? '?' : tag, checksumOf(answer)]);
    return JSON.parse(json);
  };
}

async function upload(send: ReturnType<typeof frameSender>, name: string, bytes: Buffer): Promise<void> {
  const commands = [`upload ${name} ${bytes.length} ${bytes.toString('base64', 0, HEADER_BYTES)}`];
  for (let offset = 0; offset < bytes.length; offset += BLOCK_BYTES)
    commands.push(`put ${name} package ${offset} ${bytes.toString('base64', offset, offset + BLOCK_BYTES)}`);
  for (const command of commands) {
    const reply = await send(command);
    assert.equal(reply.ok, true, reply.message);
  }
}

/**
 * The headings are commands, sent as frames in their order. Three are special: `boot ENGINE` starts a board
 * with the release's card, `damaged COMMAND` gets a wrong checksum, and `commit NAME` follows an upload.
 */
export async function observeConsole(installation: Installation, frozen: Facts): Promise<Facts> {
  const { openConsole } = await installation.library();
  const card = installation.folder.path('card');
  const observed: Facts = new Map();
  let link;
  let send;
  try {
    for (const heading of frozen.keys()) {
      const [verb, word] = heading.split(' ');
      if (verb === 'boot') {
        await link?.close();
        link = await openConsole({ engine: word, card });
        send = frameSender(link);
        observed.set(heading, []);
        continue;
      }
      if (verb === 'commit') await upload(send, word, readFileSync(join(card, `${word}.zyn`)));
      const reply = await (verb === 'damaged' ? send(word, { isDamaged: true }) : send(heading));
      observed.set(heading, jsonFacts(reply));
    }
    return observed;
  } finally {
    await link?.close();
  }
}
