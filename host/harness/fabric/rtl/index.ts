import { closeSync, readSync } from 'node:fs';
import {
  controllerPortsOf,
  ddrBytesPerCycle,
  ddrLatencyCycles,
  type Platform,
} from '../../../../hw-design/interface/platform.js';
import type { Progress } from '../../../base/progress.js';
import { anonymousFile, writeAt } from '../../anonymous-file.js';
import type { Fabric, MemoryRange } from '../fabric.js';
import { simulatorFor, type Design } from './build.js';
import { BUS_FAULT_KINDS, type BusFault } from './bus-fault.js';
import { Simulator } from './simulator.js';

const PS_PER_US = 1e6;

export interface RtlFabricOptions {
  /** Any value but 0 makes every bus channel stall at random. */
  stallSeed?: number;
  progress?: Progress;
  /** An open file that holds the memory from `memory.base` on, for sharing it with an emulator. */
  memoryFile?: number;
  /** What to simulate in place of the RTL, such as its netlist. */
  design?: Design;
  /** The path of an FST file, which is complete once the fabric is closed. It needs a simulator of its own. */
  waveform?: string;
}

export interface RtlFabric extends Fabric {
  /** Replaces the previous fault, and releases the transfers that it held. */
  setBusFault(fault: BusFault): void;
}

/** The RTL under Verilator. Its cycles are counted. */
export async function createRtlFabric(
  platform: Platform,
  memory: MemoryRange,
  options: RtlFabricOptions = {},
): Promise<RtlFabric> {
  const { waveform } = options;
  const program = await simulatorFor(platform, options.progress, options.design, waveform !== undefined);
  const file = options.memoryFile ?? anonymousFile(memory.bytes);
  const controllerPorts = controllerPortsOf(platform);
  const settings = [
    memory.base,
    memory.bytes,
    ddrBytesPerCycle(platform),
    ddrLatencyCycles(platform),
    options.stallSeed ?? 0,
    controllerPorts.ofReadPort.join(''),
    controllerPorts.bytesPerCycle,
    ...(waveform === undefined ? [] : [waveform, Math.round(PS_PER_US / platform.clockMHz / 2)]),
  ];
  const simulator = new Simulator(program, settings, file);
  let open = true;

  return {
    cycleSource: 'counted',
    get interrupt(): boolean {
      return simulator.interrupt;
    },
    readRegister: (offset) => simulator.request('r', offset),
    writeRegister: (offset, value) => void simulator.request('w', offset, value),
    advance: (limit) => simulator.request('a', Math.min(limit, 0xffff_ffff)),
    readMemory: (address, into) => void readSync(file, into, 0, into.length, address - memory.base),
    writeMemory: (address, bytes) => writeAt(file, bytes, address - memory.base),
    setBusFault({ kind, address, bytes, stallCycles }): void {
      simulator.request('p', address, bytes);
      simulator.request('f', BUS_FAULT_KINDS.indexOf(kind), stallCycles);
    },
    close(): void {
      if (!open) return;
      open = false;
      try {
        if (waveform !== undefined) simulator.request('e', 0);
      } finally {
        simulator.close();
        if (options.memoryFile === undefined) closeSync(file);
      }
    },
  };
}
