import {
  addressRegister,
  IP_REGISTERS,
  IP_WINDOW,
  MONITOR_REGISTERS,
  PIPELINE_ID,
} from '../../../../hw-design/interface/pipeline.js';
import { restoreDesign } from '../../../backend/pipeline/design.js';
import { UsageError } from '../../../base/errors.js';
import type { Progress } from '../../../base/progress.js';
import { packageGraph, type Package } from '../../../package/index.js';
import { unknownRegister } from '../../board/device.js';
import { decodeFields, encodeFields } from '../../board/register-fields.js';
import type { Fabric, MemoryRange } from '../fabric.js';
import { PipelineSimulation, type Outcome } from './simulation.js';

export type Ddr = Pick<Fabric, 'readMemory' | 'writeMemory'>;

const REGISTER_BYTES = 4;
const EVENT_MASK = encodeFields(IP_REGISTERS.interruptStatus.fields, { done: 1, ready: 1 });

/** The generated C++ behind the registers that Vitis HLS gives it, and the monitor beside it. */
export class PipelineFabric implements Fabric {
  readonly cycleSource = 'modelled';
  readonly readMemory: Ddr['readMemory'];
  readonly writeMemory: Ddr['writeMemory'];
  private readonly monitorConstants: Map<number, number>;
  /** The IP's registers that only hold what was written, by their offsets. */
  private readonly settings: Map<number, number>;
  /** The inputs are read at the start, and the outputs are written at the end. */
  private running?: Outcome & { addresses: number[] };
  private hasEnded = false;
  private events = 0;
  private clockTicks = 0;
  private cycles = 0;
  private isCounting = false;

  constructor(
    private readonly simulation: Pick<PipelineSimulation, 'ports' | 'run'>,
    fingerprint: number,
    ddr: Ddr,
  ) {
    const { ports } = simulation;
    this.readMemory = ddr.readMemory;
    this.writeMemory = ddr.writeMemory;
    this.monitorConstants = new Map([
      [MONITOR_REGISTERS.id.offset, PIPELINE_ID],
      [MONITOR_REGISTERS.fingerprint.offset, fingerprint],
      [MONITOR_REGISTERS.inputCount.offset, ports.filter(({ isInput }) => isInput).length],
      [MONITOR_REGISTERS.portCount.offset, ports.length],
      ...ports.map(
        ({ bytes }, port) => [MONITOR_REGISTERS.portBytes.offset + port * REGISTER_BYTES, bytes] as const,
      ),
    ]);
    const enables = [IP_REGISTERS.globalInterruptEnable, IP_REGISTERS.interruptEnable];
    this.settings = new Map([...enables, ...ports].map(({ offset }) => [offset, 0]));
  }

  get interrupt(): boolean {
    const { offset, fields } = IP_REGISTERS.globalInterruptEnable;
    return this.events !== 0 && decodeFields(fields, this.settings.get(offset)!).enable === 1;
  }

  readRegister(offset: number): number {
    if (offset >= IP_WINDOW.offset) return this.readIp(offset - IP_WINDOW.offset);
    if (offset === MONITOR_REGISTERS.clockTicks.offset) return this.clockTicks >>> 0;
    if (offset === MONITOR_REGISTERS.cycles.offset) return this.cycles >>> 0;
    return this.monitorConstants.get(offset) ?? 0;
  }

  writeRegister(offset: number, value: number): void {
    if (offset >= IP_WINDOW.offset) return this.writeIp(offset - IP_WINDOW.offset, value);
    if (offset !== MONITOR_REGISTERS.control.offset) return;
    this.cycles = 0;
    this.isCounting = true;
  }

  advance(limit: number): number {
    if (this.interrupt) return 0;
    let passed = limit;
    if (this.running) {
      const spent = Math.min(limit, this.running.cycles);
      this.running.cycles -= spent;
      if (this.running.cycles === 0) this.finish(this.running);
      if (this.interrupt) passed = spent;
    }
    this.clockTicks += passed;
    if (this.isCounting) this.cycles += passed;
    if (this.interrupt) this.isCounting = false;
    return passed;
  }

  close(): void {
    this.running = undefined;
  }

  private readIp(offset: number): number {
    if (offset === IP_REGISTERS.interruptStatus.offset) return this.events;
    if (offset !== IP_REGISTERS.control.offset)
      return this.settings.get(offset) ?? unknownRegister('pipeline', offset);
    const isRunning = Number(this.running !== undefined);
    const done = Number(this.hasEnded);
    this.hasEnded = false;
    return encodeFields(IP_REGISTERS.control.fields, {
      start: isRunning,
      done,
      idle: 1 - isRunning,
      ready: done,
    });
  }

  private writeIp(offset: number, value: number): void {
    if (offset === IP_REGISTERS.interruptStatus.offset) this.events ^= value & EVENT_MASK;
    else if (this.settings.has(offset)) this.settings.set(offset, value);
    else if (offset !== IP_REGISTERS.control.offset) unknownRegister('pipeline', offset);
    else if (decodeFields(IP_REGISTERS.control.fields, value).start) this.start();
  }

  private start(): void {
    if (this.running) throw new Error('the firmware started the pipeline while it was running');
    const { ports } = this.simulation;
    const addresses = ports.map((_, port) => this.settings.get(addressRegister(port))!);
    const inputs = ports.filter(({ isInput }) => isInput).map(({ bytes }) => new Uint8Array(bytes));
    inputs.forEach((input, port) => this.readMemory(addresses[port], input));
    this.running = { ...this.simulation.run(inputs), addresses: addresses.slice(inputs.length) };
  }

  private finish({ outputs, addresses }: Outcome & { addresses: number[] }): void {
    outputs.forEach((output, index) => this.writeMemory(addresses[index], output));
    this.running = undefined;
    this.hasEnded = true;
    this.events |= this.settings.get(IP_REGISTERS.interruptEnable.offset)! & EVENT_MASK;
  }
}

export function ownDdr({ base, bytes }: MemoryRange): Ddr {
  const memory = new Uint8Array(bytes);
  return {
    readMemory: (address, into) => into.set(memory.subarray(address - base, address - base + into.length)),
    writeMemory: (address, data) => memory.set(data, address - base),
  };
}

export function noRtl(flag: string): UsageError {
  return new UsageError(
    `A pipeline has no RTL until Vitis HLS makes it. Leave out ${flag} to run its C++, or add --engine for the shared engine.`,
  );
}

/** What a board holds once it has the bitstream of this package. Its cycles are modelled. */
export async function createPipelineFabric(pkg: Package, ddr: Ddr, progress?: Progress): Promise<Fabric> {
  const design = restoreDesign(packageGraph(pkg), pkg.platform, pkg.pipeline!);
  return new PipelineFabric(await PipelineSimulation.of(design, progress), pkg.pipeline!.fingerprint, ddr);
}
