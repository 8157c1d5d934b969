/** A simulated board with the firmware on it, and a fabric that misbehaves on request. */
import type { Platform } from '../../hw-design/interface/platform.js';
import { REGISTERS } from '../../hw-design/interface/registers.js';
import { SimulatedBoard } from '../../host/harness/board/board.js';
import { memoryFor } from '../../host/harness/board/memory.js';
import { decodeFields, encodeFields } from '../../host/harness/board/register-fields.js';
import type { Fabric } from '../../host/harness/fabric/fabric.js';
import { createModelFabric } from '../../host/harness/fabric/model/index.js';
import type { Package } from '../../host/package/index.js';

type RegisterName = keyof typeof REGISTERS;

export class FaultyFabric implements Fabric {
  readonly cycleSource = 'predicted';
  /** Registers that read as these values, whatever the fabric says. */
  readonly forcedReads = new Map<RegisterName, number>();
  /** Registers that take these values, whatever the firmware writes. */
  readonly forcedWrites = new Map<RegisterName, number>();
  /** What the firmware last wrote. */
  readonly written = new Map<RegisterName, number>();
  /** The level at which the interrupt line is stuck. */
  stuckLine?: boolean;
  /** The line is high for no reason, until the firmware has looked for the reason so many times. */
  spuriousLooks = 0;
  /** Doorbells are lost, as if the first burst never came back. */
  hangs = false;
  /** A soft reset never ends. */
  resetHangs = false;

  constructor(private readonly real: Fabric) {}

  get interrupt(): boolean {
    return this.stuckLine ?? (this.spuriousLooks > 0 || this.real.interrupt);
  }

  readRegister(offset: number): number {
    if (nameAt(offset) === 'interruptStatus' && this.spuriousLooks > 0) this.spuriousLooks--;
    return this.forcedReads.get(nameAt(offset)) ?? this.real.readRegister(offset);
  }

  writeRegister(offset: number, value: number): void {
    const name = nameAt(offset);
    this.written.set(name, value);
    if (name === 'control') {
      const { start, softReset } = decodeFields(REGISTERS.control.fields, value);
      if (start && this.hangs) return;
      if (softReset && this.resetHangs) {
        this.forcedReads.set('status', encodeFields(REGISTERS.status.fields, { resetting: 1 }));
      }
    }
    this.real.writeRegister(offset, this.forcedWrites.get(name) ?? value);
  }

  advance(limit: number): number {
    const cycles = this.real.advance(limit);
    return this.stuckLine === undefined ? cycles : limit;
  }

  readMemory(address: number, into: Uint8Array): void {
    this.real.readMemory(address, into);
  }

  writeMemory(address: number, bytes: Uint8Array): void {
    this.real.writeMemory(address, bytes);
  }

  close(): void {
    this.real.close();
  }
}

function nameAt(offset: number): RegisterName {
  return (Object.keys(REGISTERS) as RegisterName[]).find((name) => REGISTERS[name].offset === offset)!;
}

/** With memory for just these packages. */
export function benchFor(
  packages: Package[],
  platform: Platform = packages[0].platform,
  extraBytes = 0,
): { board: SimulatedBoard; fabric: FaultyFabric } {
  const { base, bytes } = memoryFor(platform.board, packages);
  const memory = { base, bytes: bytes + extraBytes };
  const fabric = new FaultyFabric(createModelFabric(platform, memory));
  return { board: new SimulatedBoard(platform, fabric, memory), fabric };
}

export function packageStart(board: SimulatedBoard, { bytes }: Package): number {
  return Buffer.from(board.memory.bytes.buffer).lastIndexOf(bytes.subarray(0, 32));
}
