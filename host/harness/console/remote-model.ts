/** A model on a board, as the console's commands reach it. */
import {
  BAUD_RATE,
  BLOCK_BYTES,
  CONSOLE_VERSION,
  LINE_BITS_PER_BYTE,
} from '../../../hw-design/interface/console.js';
import { HEADER_BYTES } from '../../../hw-design/interface/package.js';
import { ZynapseError } from '../../base/errors.js';
import type { Package } from '../../package/package.js';
import type { Span } from '../../package/records.js';
import { bytesOfValues, checkInputs, holdsPixels, portBytes } from '../ports.js';
import type { TargetInput, TargetOptions } from '../target.js';
import { Refusal, type ConsoleClient } from './client.js';

interface InfoReply {
  board: string;
  consoleVersion: number;
}

export interface RunReply {
  timing: 'board' | 'emulated';
  fabricMhz: number;
  microseconds: number;
  cycles: number;
  ddrBytes: number;
  saturatedInputs?: number;
}

/** The refusals of `load` that an upload gets around. */
const CARD_PROBLEMS = ['notFound', 'noCard', 'badCard', 'badFileSystem', 'badPackage'];

/** How long a board may work in silence: this, and what the size of the job adds. */
export const PATIENCE_MS = 30_000;
const SLOWEST_CARD_BYTES_PER_MS = 250;
const PREDICTION_MARGIN = 100;

/** A block in Base64 with its frame and the answer, and the latency of a USB serial adapter. */
const BLOCK_LINE_BYTES = (BLOCK_BYTES * 4) / 3 + 80;
const BLOCK_LATENCY_SECONDS = 0.01;

export function describeUploadTime(bytes: number, baudRate = BAUD_RATE): string {
  const blockSeconds = (BLOCK_LINE_BYTES * LINE_BITS_PER_BYTE) / baudRate + BLOCK_LATENCY_SECONDS;
  const seconds = Math.ceil(Math.ceil(bytes / BLOCK_BYTES) * blockSeconds);
  if (seconds < 120) return `${seconds} s`;
  return seconds < 7200 ? `${Math.round(seconds / 60)} minutes` : `${(seconds / 3600).toFixed(1)} hours`;
}

function base64(bytes: Uint8Array): string {
  return Buffer.from(bytes).toString('base64');
}

/** Returns the board's name, and leaves a cable at its fastest rate. */
export async function checkConsole(client: ConsoleClient): Promise<string> {
  const { board, consoleVersion } = await client.request<InfoReply>('info', PATIENCE_MS);
  if (consoleVersion === CONSOLE_VERSION) {
    await client.speedUp();
    return board;
  }
  throw new ZynapseError(
    `the firmware has console version ${consoleVersion}, and this release speaks version ${CONSOLE_VERSION}. ` +
      'Put the output of `zynapse firmware` on the board.',
  );
}

export class RemoteModel {
  /** By its checksum, so that no command can reach another model of the same name. */
  readonly name: string;

  constructor(
    private readonly client: ConsoleClient,
    checksum: number,
    private readonly listeners: Pick<TargetOptions, 'notice' | 'progress'> = {},
  ) {
    this.name = `:${checksum.toString(16)}`;
  }

  /** Models stay loaded between runs, which saves the next upload, until there is no room for another. */
  async load(pkg: Package, mayUpload: boolean): Promise<void> {
    const board = await checkConsole(this.client);
    if (board !== pkg.platform.board.name) {
      throw new ZynapseError(
        `it is compiled for the ${pkg.platform.board.name}, but ${this.client.linkName} is a ${board}. Add --board ${board}.`,
      );
    }
    try {
      await this.loadOrUpload(pkg, mayUpload);
    } catch (error) {
      if (!(error instanceof Refusal && error.code === 'noMemory')) throw error;
      this.listeners.notice?.('The board has no room for another model, so all of them are unloaded.');
      await this.client.request('reset', PATIENCE_MS);
      await this.loadOrUpload(pkg, mayUpload);
    }
  }

  /** `pkg` gives the sizes of the ports. `piece` counts the runs of a stream, from 1. */
  async run(
    pkg: Package,
    inputs: TargetInput[],
    piece?: number,
  ): Promise<RunReply & { outputs: Int8Array[] }> {
    checkInputs(portBytes(pkg, 'inputs'), inputs);
    for (const [index, input] of inputs.entries()) await this.put(String(index), bytesOfValues(input));

    const { platform, report } = pkg;
    const predictedMs = report.cpuMs + report.predictedCycles / (platform.clockMHz * 1000);
    const call = piece === undefined ? `run ${this.name}` : `piece ${this.name} ${piece}`;
    const command = `${call}${holdsPixels(inputs) ? ' --pixels' : ''}`;
    const reply = await this.client.request<RunReply>(command, PATIENCE_MS + PREDICTION_MARGIN * predictedMs);

    const outputs: Int8Array[] = [];
    for (const [index, bytes] of portBytes(pkg, 'outputs').entries()) {
      outputs.push(new Int8Array((await this.get(String(index), { offset: 0, bytes })).buffer));
    }
    return { ...reply, outputs };
  }

  /** `place` is an output's number, or `image`. */
  async get(place: string, { offset, bytes }: Span, task?: string): Promise<Uint8Array> {
    const result = new Uint8Array(bytes);
    for (let done = 0; done < bytes; done += BLOCK_BYTES) {
      const length = Math.min(BLOCK_BYTES, bytes - done);
      const command = `get ${this.name} ${place} ${offset + done} ${length}`;
      const { data } = await this.client.request<{ data: string }>(command);
      result.set(Buffer.from(data, 'base64'), done);
      if (task) this.listeners.progress?.(task, done + length, bytes);
    }
    return result;
  }

  private async put(place: string, bytes: Uint8Array, task?: string): Promise<void> {
    for (let offset = 0; offset < bytes.length; offset += BLOCK_BYTES) {
      const block = bytes.subarray(offset, offset + BLOCK_BYTES);
      await this.client.request(`put ${this.name} ${place} ${offset} ${base64(block)}`);
      if (task) this.listeners.progress?.(task, offset + block.length, bytes.length);
    }
  }

  private async loadOrUpload({ bytes, name }: Package, mayUpload: boolean): Promise<void> {
    const workMs = PATIENCE_MS + bytes.length / SLOWEST_CARD_BYTES_PER_MS;
    try {
      await this.client.request(`load ${this.name}`, workMs);
    } catch (error) {
      if (!(mayUpload && error instanceof Refusal && CARD_PROBLEMS.includes(error.code))) throw error;
      this.listeners.notice?.(
        `The board's card does not give it ${name}, so uploading ${bytes.length} bytes, which takes about ` +
          `${describeUploadTime(bytes.length, this.client.baudRate)}. \`zynapse sdcard\` puts it on a card.`,
      );
      const safeName = name.replace(/[^\w.-]/g, '_').slice(0, 64);
      await this.client.request(
        `upload "/${safeName}" ${bytes.length} ${base64(bytes.subarray(0, HEADER_BYTES))}`,
      );
      await this.put('package', bytes, `Uploading ${name}`);
      await this.client.request(`commit ${this.name}`, workMs);
    }
  }
}
