/** The host's side of the console's frames, which docs/console.md describes. */
import { randomInt } from 'node:crypto';
import { crc32 } from 'node:zlib';
import { APPLICATION_FAULT } from '../../../hw-design/interface/application.js';
import { BAUD_RATE, BLOCK_BYTES } from '../../../hw-design/interface/console.js';
import { ZynapseError } from '../../base/errors.js';
import type { Link } from './link.js';

/** Wipes whatever a person or a broken transfer has left on the line. */
export const CLEAR_LINE = '\x15';

const CONTROL_C = '\x03';

const ATTEMPTS = 5;
const TAGS = 36 ** 6;
const DAMAGED_FRAME_TAG = '?';
const FAULT_PREFIX = 'fault: ';

/** The firmware starts its answer as soon as a frame has arrived, so this covers a frame's way and no work. */
const ARRIVAL_MS = 2000;

/** Those that USB serial adapters commonly make, fastest first. */
const FASTER_RATES = [3_000_000, 2_000_000, 921_600, 460_800, 230_400];
const TRIAL_SECONDS = 2;
const SWITCH_MS = 20;
const PROBE_MS = 500;

/** Over a kilobyte each way, as a transfer has. */
const PROBE = 'help'.padEnd(BLOCK_BYTES);

/** The firmware has refused a command. `code` is the reply's `error`. */
export class Refusal extends ZynapseError {
  constructor(
    readonly code: string,
    message: string,
  ) {
    super(message);
  }
}

export interface Reply {
  ok: boolean;
  error?: string;
  message?: string;
}

/** Is shown an answer as far as it has come, before its checksum has been checked. */
export type Watcher = (answer: string) => void;

function checksumOf(bytes: Uint8Array): string {
  return crc32(bytes).toString(16).padStart(8, '0');
}

export function encodeFrame(tag: string, command: string): Buffer {
  const body = `${tag} ${command}`;
  return Buffer.from(`${CLEAR_LINE}@${body}*${checksumOf(Buffer.from(body))}\r`);
}

/** One command at a time. A command whose frame or answer is damaged or lost is sent again. */
export class ConsoleClient {
  /** One character a byte, as checksums are over bytes. */
  private received = '';
  private failure?: Error;
  private wake?: () => void;
  private watch?: Watcher;
  // An earlier client's answers may still be on the line.
  private nextTag = randomInt(TAGS);
  private rate = BAUD_RATE;

  constructor(private readonly link: Link) {
    link.listen(
      (bytes) => {
        this.received += Buffer.from(bytes).toString('latin1');
        this.watch?.(this.received);
        this.wake?.();
      },
      (error) => {
        this.failure = error;
        this.wake?.();
      },
    );
  }

  get linkName(): string {
    return this.link.name;
  }

  /** Stops whatever an earlier client has left a real board doing. */
  interrupt(): void {
    if (this.link.isCable) this.link.write(Buffer.from(CONTROL_C));
  }

  get baudRate(): number {
    return this.rate;
  }

  /** Moves a cable to the fastest rate at which a probe gets through both ways. Other links have no rate. */
  async speedUp(): Promise<void> {
    if (!this.link.setBaudRate) return;
    for (const rate of FASTER_RATES.filter((faster) => faster > this.rate)) {
      // A UART that cannot make the rate refuses, and so does a firmware without the command.
      const offer = await this.attempt(`baud ${rate} ${TRIAL_SECONDS}`);
      if (offer?.ok === false) continue;
      if (
        offer &&
        (await this.switchTo(rate)) &&
        (await this.attempt(PROBE)) &&
        (await this.attempt(`baud ${rate}`))
      )
        return;
      await this.switchTo(BAUD_RATE);
      await this.exchange('baud');
    }
  }

  private async switchTo(rate: number): Promise<boolean> {
    await new Promise((resolve) => setTimeout(resolve, SWITCH_MS));
    const isSet = await this.link.setBaudRate!(rate).then(
      () => true,
      () => false,
    );
    if (isSet) this.rate = rate;
    this.received = '';
    return isSet;
  }

  private attempt(command: string): Promise<Reply | undefined> {
    const tag = this.newTag();
    this.link.write(encodeFrame(tag, command));
    return this.answerTo(tag, 0, PROBE_MS);
  }

  private newTag(): string {
    return (this.nextTag++ % TAGS).toString(36);
  }

  /** Like `exchange`, but a failure is thrown. */
  async request<Fields = object>(command: string, workMs = 0, watch?: Watcher): Promise<Fields> {
    this.watch = watch;
    const reply = await this.exchange(command, workMs).finally(() => (this.watch = undefined));
    if (!reply.ok) throw new Refusal(reply.error!, reply.message!);
    return reply as Fields;
  }

  /** `workMs` is how long the board may be silent while it works. */
  async exchange(command: string, workMs = 0): Promise<Reply> {
    const tag = this.newTag();
    for (let attempt = 0; attempt < ATTEMPTS; attempt++) {
      this.link.write(encodeFrame(tag, command));
      const reply = await this.answerTo(tag, workMs);
      if (reply) return reply;
      // The firmware falls back too, once what it gets is garbled.
      if (attempt > 0 && this.rate !== BAUD_RATE) await this.switchTo(BAUD_RATE);
    }
    throw new ZynapseError(
      `${this.link.name} gave no sound answer to "${command.split(' ')[0]}" in ${ATTEMPTS} attempts. Check the ` +
        `cable, and that this is the port on which the firmware shows its prompt at ${BAUD_RATE} baud.`,
    );
  }

  private async answerTo(tag: string, workMs: number, arrivalMs = ARRIVAL_MS): Promise<Reply | undefined> {
    for (;;) {
      for (let line = this.takeLine(); line !== undefined; line = this.takeLine()) {
        if (line.startsWith(`@${DAMAGED_FRAME_TAG} `)) return undefined;
        if (line.startsWith(`@${tag} `)) return decodeAnswer(line, tag);
        if (line.startsWith(FAULT_PREFIX + APPLICATION_FAULT)) throw new ZynapseError(line);
        if (line.startsWith(FAULT_PREFIX))
          throw new ZynapseError(`the firmware had a ${line} Please report this.`);
      }
      const hasStarted = this.received.startsWith(`@${tag} `);
      if (await this.moreArrives(arrivalMs + (hasStarted ? workMs : 0))) continue;
      // A line that never ended must not swallow the next answer.
      this.received = '';
      return undefined;
    }
  }

  private takeLine(): string | undefined {
    const end = this.received.indexOf('\n');
    if (end < 0) return undefined;
    const line = this.received.slice(0, end).trimEnd();
    this.received = this.received.slice(end + 1);
    return line;
  }

  private async moreArrives(withinMs: number): Promise<boolean> {
    if (this.failure) throw this.failure;
    return new Promise((resolve) => {
      // An emulator may take any time, and says so itself if it dies.
      const timer = this.link.isCable ? setTimeout(() => resolve(false), withinMs) : undefined;
      this.wake = () => {
        clearTimeout(timer);
        resolve(true);
      };
    });
  }
}

function decodeAnswer(line: string, tag: string): Reply | undefined {
  const star = line.lastIndexOf('*');
  const body = Buffer.from(line.slice('@'.length, star), 'latin1');
  if (star < 0 || line.slice(star + 1) !== checksumOf(body)) return undefined;
  return JSON.parse(body.toString('utf8', tag.length)) as Reply;
}
