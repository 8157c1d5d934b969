/** Writes settings.tcl: all that the Tcl scripts learn about the engine and the firmware. */
import { IP_WINDOW } from '../../../hw-design/interface/pipeline.js';
import type { Platform } from '../../../hw-design/interface/platform.js';
import { REGISTER_WINDOW_BYTES } from '../../../hw-design/interface/registers.js';

export const SETTINGS_FILE = 'settings.tcl';
export const SETTINGS_HEADING = '# Written by `zynapse project`';

/** One Tcl word that stands for exactly this text, whatever it holds. */
function tclWord(text: string): string {
  const escape = (character: string): string => `\\u${character.charCodeAt(0).toString(16).padStart(4, '0')}`;
  return `"${text.replace(/[^\w./-]/g, escape)}"`;
}

function hex(value: number): string {
  return `0x${value.toString(16).padStart(8, '0')}`;
}

/** A dedicated pipeline, where the project has one in place of the engine. */
export interface PipelineSettings {
  fingerprint: number;
  ports: { name: string }[];
}

export function tclSettings(
  { board, engine, clockMHz }: Platform,
  sources: string[],
  pipeline?: PipelineSettings,
): string {
  const values = {
    board: tclWord(board.name),
    engine: tclWord(pipeline ? `pipeline ${pipeline.fingerprint}` : engine.name),
    clock_mhz: clockMHz,
    read_ports: engine.readPorts,
    port_bytes: board.portBytes,
    register_base: hex(board.acceleratorBase),
    register_bytes: hex(REGISTER_WINDOW_BYTES),
    interrupt: board.acceleratorInterrupt,
    uart_hz: board.uartHz,
    sd_hz: board.sdHz,
    timer_hz: board.timerHz,
    ...(pipeline && {
      pipeline_ports: `{${pipeline.ports.map(({ name }) => name).join(' ')}}`,
      ip_register_base: hex(board.acceleratorBase + IP_WINDOW.offset),
      ip_register_bytes: hex(IP_WINDOW.bytes),
    }),
  };
  const lines = [
    `${SETTINGS_HEADING}, from the description that the firmware is built from too.`,
    ...Object.entries(values).map(([name, value]) => `set settings(${name}) ${value}`),
    'set settings(sources) {}',
    ...sources.map((path) => `lappend settings(sources) ${tclWord(path)}`),
  ];
  return `${lines.join('\n')}\n`;
}
