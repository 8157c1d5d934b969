/** What differs between boards. A built-in board and a user's JSON file both come to one of these. */
import type { Capacity } from './capacity.js';

/** Yosys's names for the Zynq UltraScale+ and the Zynq-7000. */
export type Family = 'xcup' | 'xc7';

export interface BoardDescription {
  name: string;
  family: Family;
  /** Vivado's name for the chip. */
  part: string;
  /** Vivado's name for the board's files, without their version. Their preset sets up the DDR and the pins. */
  boardPart: string;
  /** For a module on a carrier: the connector, and the name of the carrier's board files with their version. */
  carrier?: { connector: string; boardPart: string };
  capacity: Capacity;

  /** Single-clocked, and with room to spare. */
  defaultEngine: string;
  /** What `--engine fastest` stands for. */
  fastestEngine: string;
  /** What `--engine hybrid` stands for, if the chip has LUTs to spare for one. */
  hybridEngine?: string;
  /** The fabric clock that reports assume. */
  clockMHz: number;

  /** The DDR from address 0 up. What an UltraScale+ has above 4 GiB is not used. */
  ddrMiB: number;
  /** Reads and writes of all ports together, which is well below the DDR's peak. */
  ddrBytesPerSecond: number;
  /** From an address to its first read beat. */
  ddrLatencyNs: number;
  /** The ARM core's clock. Its time is estimated at one instruction a cycle. */
  cpuMHz: number;
  /** The assumed int8 FC rate of one ARM core, which is also the bytes a second that it moves to or from DDR. */
  cpuMacsPerSecond: number;

  /** The oscillator of the processing system. */
  referenceHz: number;
  /** The PLL that the processing system divides for the fabric. */
  pllMHz: number;
  /** The input clock of TTC0. */
  timerHz: number;
  /** The rate of the core's free-running counter: the A53's generic timer, or the A9's global timer. */
  counterHz: number;
  /** The UART that the board brings out over USB, 0 or 1, and its input clock. */
  uart: number;
  uartHz: number;
  /** The SD controller of the card slot, 0 or 1, and the input clock that the board's preset gives it. */
  sd: number;
  sdHz: number;
  /** Whether the card is tried at 50 MHz. */
  cardHighSpeed: boolean;
  /** The delays of an UltraScale+'s SD controller at high speed, in taps. */
  cardInputTap: number;
  cardOutputTap: number;

  /** Fabric pins for the two LEDs and for an active-low fan enable, and the I/O standard of all three. */
  heartbeatPin: string;
  donePin: string;
  fanPin?: string;
  ioStandard: string;

  /** Whether the boot ROM reads BOOT.BIN from the card, or a U-Boot in flash reads boot.scr. */
  boot: 'boot-rom' | 'u-boot';
  /** Macros for the PMU firmware of an UltraScale+, as `NAME` or `NAME=VALUE`. */
  pmuDefines: readonly string[];
}

type WithDefault =
  | 'fastestEngine'
  | 'ddrLatencyNs'
  | 'cpuMacsPerSecond'
  | 'pllMHz'
  | 'timerHz'
  | 'counterHz'
  | 'uartHz'
  | 'sdHz'
  | 'cardHighSpeed'
  | 'cardInputTap'
  | 'cardOutputTap'
  | 'boot'
  | 'pmuDefines';

/** A description without the fields that have their usual values. */
export type ShortDescription = Omit<BoardDescription, WithDefault> &
  Partial<Pick<BoardDescription, WithDefault>>;

/** The clocks are those of AMD's presets. A Zynq-7000's timers run from the CPU's clock. */
export function withDefaults(short: ShortDescription): BoardDescription {
  const cpuHz = short.cpuMHz * 1e6;
  const ofFamily = {
    xcup: { cpuMacsPerSecond: 2e9, pllMHz: 1500, timerHz: 100e6, counterHz: 100e6, sdHz: 187.5e6 },
    xc7: {
      cpuMacsPerSecond: 0.6e9,
      pllMHz: 1000,
      timerHz: Math.round(cpuHz / 6),
      counterHz: Math.round(cpuHz / 2),
      sdHz: 50e6,
    },
  };
  return {
    fastestEngine: short.defaultEngine,
    ddrLatencyNs: 350,
    uartHz: 100e6,
    cardHighSpeed: true,
    cardInputTap: 21,
    cardOutputTap: 5,
    boot: 'boot-rom',
    pmuDefines: [],
    ...ofFamily[short.family],
    ...short,
  };
}
