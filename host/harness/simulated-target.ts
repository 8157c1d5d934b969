import { setImmediate } from 'node:timers/promises';
import { PROFILE_LAYERS } from '../../hw-design/interface/engines.js';
import { PROFILE_COUNTERS } from '../../hw-design/interface/registers.js';
import { ZynapseError } from '../base/errors.js';
import type { Package } from '../package/package.js';
import { SimulatedBoard } from './board/board.js';
import type { Fabric, MemoryRange } from './fabric/fabric.js';
import { Firmware } from './firmware.js';
import { COUNTER_NAMES, namingModel, ProfileTotals } from './target-parts.js';
import type { LayerCounters, RunResult, Target, TargetInput, TargetOptions } from './target.js';

type Options = Pick<TargetOptions, 'progress' | 'keepState'>;

const SLOT = 0;

/** The RTL gets through fewer cycles than this too quickly to need a progress bar. */
const LONG_RUN_CYCLES = 200_000;

/** One package, run by the firmware on a simulated board. */
export class SimulatedTarget implements Target {
  private readonly totals: ProfileTotals;
  private isOpen = true;

  private constructor(
    private readonly pkg: Package,
    private readonly fabric: Fabric,
    private readonly board: SimulatedBoard,
    private readonly firmware: Firmware,
    private readonly options: Options,
  ) {
    this.totals = new ProfileTotals(pkg);
  }

  /** Takes over the fabric, and closes it if the package cannot be loaded. */
  static async open(
    pkg: Package,
    fabric: Fabric,
    memory: MemoryRange,
    options: Options = {},
  ): Promise<SimulatedTarget> {
    try {
      const board = new SimulatedBoard(pkg.platform, fabric, memory);
      const firmware = await Firmware.boot(board);
      firmware.load(SLOT, pkg.bytes);
      return new SimulatedTarget(pkg, fabric, board, firmware, options);
    } catch (error) {
      fabric.close();
      throw namingModel(pkg, error);
    }
  }

  run(inputs: TargetInput[]): Promise<RunResult> {
    return this.whileOpen(() => {
      if (this.totals.isNearlyFull) this.drainProfile();
      const result = this.withProgress(() => this.firmware.run(SLOT, inputs, this.options.keepState));
      this.totals.countCycles(result.cycles);
      return { ...result, cycleSource: this.fabric.cycleSource };
    });
  }

  resetState(): Promise<void> {
    return this.whileOpen(() => this.firmware.rewind(SLOT));
  }

  profile(): Promise<LayerCounters[]> {
    return this.whileOpen(() => {
      this.drainProfile();
      return this.totals.snapshot();
    });
  }

  close(): Promise<void> {
    if (this.isOpen) this.fabric.close();
    this.isOpen = false;
    return Promise.resolve();
  }

  private async whileOpen<T>(work: () => T): Promise<T> {
    // The simulation never waits, so without this turn a loop of runs would starve signals and timers.
    await setImmediate();
    try {
      if (!this.isOpen) throw new ZynapseError('the target is closed. Open another.');
      return work();
    } catch (error) {
      throw namingModel(this.pkg, error);
    }
  }

  private withProgress<T>(work: () => T): T {
    const { progress } = this.options;
    const total = Math.ceil(this.pkg.report.predictedCycles);
    if (!progress || this.fabric.cycleSource !== 'counted' || total < LONG_RUN_CYCLES) return work();

    const task = 'Simulating the RTL';
    let done = 0;
    this.board.onCycles = (cycles) => {
      done += cycles;
      // The total is only a prediction, so the end is reported when it comes.
      progress(task, Math.min(done, total - 1), total);
    };
    try {
      return work();
    } finally {
      this.board.onCycles = undefined;
      progress(task, total, total);
    }
  }

  private drainProfile(): void {
    const counters = this.pkg.report.layers.slice(0, PROFILE_LAYERS).flatMap((_, layer) =>
      COUNTER_NAMES.map((counter) => {
        return {
          layer,
          counter,
          value: this.firmware.profileCounter(layer, PROFILE_COUNTERS[counter].value),
        };
      }),
    );
    this.totals.add(counters);
    this.firmware.clearProfile();
  }
}
