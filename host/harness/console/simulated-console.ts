import type { SimulatedBoard } from '../board/board.js';
import { FIRMWARE_BYTES } from '../board/memory.js';
import type { Fabric } from '../fabric/fabric.js';
import { boardIndex, instantiateFirmware, type FirmwareExports } from '../firmware.js';
import { LinkEvents, type Link } from './link.js';

const ROW_ENDS = Buffer.from('\n}');

/** The firmware's console on the simulated board. It does in Node what host/deploy/arm/runtime.c does on a core. */
export class SimulatedConsole {
  /** Takes each line and each row of JSON as it ends, as the firmware does not yield during a command. */
  onOutput?: (bytes: Uint8Array) => void;

  private readonly output: number[] = [];
  private exports!: FirmwareExports;

  private constructor(readonly board: SimulatedBoard) {
    board.uart.onByte = (byte) => {
      this.output.push(byte);
      if (ROW_ENDS.includes(byte)) this.onOutput?.(Buffer.from(this.output.splice(0)));
    };
  }

  static async start(board: SimulatedBoard): Promise<SimulatedConsole> {
    const simulated = new SimulatedConsole(board);
    await simulated.restart('');
    return simulated;
  }

  /** Sends bytes at the line's speed, and returns all that has been printed once they are dealt with. */
  async type(bytes: Uint8Array): Promise<Buffer> {
    this.board.uart.type(bytes);
    while (this.board.uart.hasUnreadInput) {
      this.board.restFabric();
      await this.surviveTraps(() => this.exports.serveConsole());
    }
    return Buffer.from(this.output.splice(0));
  }

  private async restart(fault: string): Promise<void> {
    const { bytes } = this.board.memory;
    bytes.fill(0, 0, FIRMWARE_BYTES);
    const exports = (this.exports = await instantiateFirmware(this.board));
    const text = Buffer.from(fault).subarray(0, exports.faultCapacity());
    bytes.set(text, exports.faultAddress());
    const start = (): void => exports.startConsole(boardIndex(this.board.platform.board), text.length);
    if (fault === '') await this.surviveTraps(start);
    else start();
  }

  private async surviveTraps(work: () => void): Promise<void> {
    try {
      work();
    } catch (error) {
      if (!(error instanceof WebAssembly.RuntimeError)) throw error;
      await this.restart(`WASM trap: ${error.message}`);
    }
  }
}

/** Takes over the fabric. Unless it `isLive`, all that a write causes arrives in one piece. */
export function simulatedLink(simulated: SimulatedConsole, fabric: Fabric, isLive = false): Link {
  const events = new LinkEvents();
  if (isLive) simulated.onOutput = (bytes) => events.data(bytes);
  let queue = Promise.resolve();
  const write = (bytes: Uint8Array): void => {
    queue = queue
      .then(async () => events.data(await simulated.type(bytes)))
      .catch((error: Error) => events.fail(error));
  };
  // This fetches what was printed at boot.
  write(new Uint8Array());
  return {
    name: 'the simulated board',
    isCable: false,
    write,
    listen: events.listen,
    close: () => queue.then(() => fabric.close()),
  };
}
