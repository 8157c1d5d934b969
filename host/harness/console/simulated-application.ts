import { APPLICATION_MEMORY } from '../../../hw-design/interface/application.js';
import type { Application } from '../../deploy/application/compile.js';
import type { SimulatedBoard } from '../board/board.js';
import { hex } from '../board/device.js';
import { UserRegisters } from '../board/user-registers.js';
import type { ApplicationImports, FirmwareExports } from '../firmware.js';

interface ApplicationExports {
  initialise(): void;
  main(): void;
  runCommand(index: number): number;
}

/** An application has ended itself, or has done what would be an exception on a core. */
export class ApplicationStop extends Error {}

/** A user's application on the simulated board. It does in Node what host/deploy/arm/application.c does on a core. */
export class SimulatedApplication {
  /** Stays set when a trap unwinds the call. */
  isRunning = false;

  private readonly module: WebAssembly.Module;
  private readonly registers: UserRegisters;
  private exports!: ApplicationExports;

  constructor(
    private readonly application: Application,
    private readonly board: SimulatedBoard,
  ) {
    this.module = new WebAssembly.Module(application.wasm);
    this.registers = new UserRegisters(board.platform.board);
  }

  importsFor(firmware: () => FirmwareExports): ApplicationImports {
    return {
      memoryEnd: () => APPLICATION_MEMORY.end,
      start: () => this.call(() => this.start(firmware())),
      runCommand: (index) => this.call(() => this.exports.runCommand(index)),
    };
  }

  private call<T>(work: () => T): T {
    this.isRunning = true;
    const result = work();
    this.isRunning = false;
    return result;
  }

  private start(firmware: FirmwareExports): void {
    const { bytes, linear } = this.board.memory;
    const { embedded } = this.application;
    const runtime = {
      stop(text: number, length: number): never {
        throw new ApplicationStop(Buffer.from(bytes.subarray(text, text + length)).toString());
      },
      embeddedBytes: () => embedded.length,
      readEmbedded: (offset: number, into: number, length: number) =>
        bytes.set(embedded.subarray(offset, offset + length), into),
    };
    const hal = {
      readRegister: (address: number) => this.registers.read(this.checked(address >>> 0)),
      writeRegister: (address: number, value: number) =>
        this.registers.write(this.checked(address >>> 0), value),
    };
    bytes.fill(0, APPLICATION_MEMORY.start, APPLICATION_MEMORY.end);
    const instance = new WebAssembly.Instance(this.module, {
      env: { memory: linear },
      firmware,
      hal,
      runtime,
    });
    this.exports = instance.exports as unknown as ApplicationExports;
    this.exports.initialise();
    this.exports.main();
  }

  private checked(address: number): number {
    if (this.registers.holds(address)) return address;
    const { start, bytes } = this.registers;
    throw new ApplicationStop(
      `the simulated board has no register of yours at ${hex(address)}, only at multiples of 4 from ${hex(start)} to ${hex(start + bytes - 4)}`,
    );
  }
}
