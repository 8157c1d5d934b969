import type { Platform } from '../../../../hw-design/interface/platform.js';
import { isVector, type Command, type TransferCommand } from '../../../package/fabric/descriptor.js';
import { Buffers } from './buffers.js';
import { ComputeUnit } from './compute-unit.js';
import { runGates } from './gate-unit.js';
import { VectorUnit } from './vector-unit.js';

/** What the engine has for each image that goes through it in step: an activation buffer, and the units on it. */
export class Image {
  readonly buffers: Buffers;
  readonly unit: ComputeUnit;
  private readonly vectorUnit: VectorUnit;

  constructor(platform: Platform, first?: Image) {
    this.buffers = new Buffers(platform, first?.buffers);
    this.unit = new ComputeUnit(this.buffers, platform.engine);
    this.vectorUnit = new VectorUnit(this.buffers.activations);
  }

  /** Runs a command of the compute queue, and returns how many inputs it gated. */
  run(command: Exclude<Command, TransferCommand>): number {
    if (command.opcode === 'compute') return this.unit.run(command);
    if (isVector(command)) this.vectorUnit.run(command);
    else runGates(command.gates, this.buffers.activations);
    return 0;
  }
}
