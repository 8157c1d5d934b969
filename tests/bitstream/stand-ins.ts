/** Runs a project's Tcl under tclsh, against the stand-ins of stand-ins.tcl. */
import { execFileSync, spawnSync } from 'node:child_process';
import { mkdirSync, readFileSync, rmSync, symlinkSync, writeFileSync } from 'node:fs';
import { basename, join } from 'node:path';
import { packagePath } from '../../host/base/package-root.js';
import type { Board } from '../../host/index.js';
import { vendorFiles } from './vendor-files.js';

export interface TclRun {
  status: number | null;
  output: string;
  /** Every recorded call in order, as its words. */
  calls: string[][];
  /** The arguments of each call of one command. */
  callsOf(command: string): string[][];
}

export interface TclOptions {
  args?: string[];
  answers?: Record<string, string | number>;
  /** A shell script for each of these programs in place of its mock, or null for none. */
  tools?: Record<string, string | null>;
}

/** The clocks are those that Vivado records in public designs for these boards. */
const ANSWERS = {
  board_parts: 'the_board_part',
  parts: 'the_part',
  release: '2024.2',
  SOURCE_PINS: 'the_clock_pin',
  targets: 1,
  compiles: 1,
  simulates: 1,
  address_stride: 8,
  interval: 1,
  hls_path_ns: 5.5,
  hls_dsp: 20,
  hls_bram: 100,
  hls_lut: 9000,
  PROGRESS: '100%',
  DIRECTORY: 'vivado/run',
  SLACK: 0.1,
  'STATS.TPWS': 0,
  'CONFIG.PSU__CRL_APB__UART0_REF_CTRL__ACT_FREQMHZ': 99.990005,
  'CONFIG.PSU__CRL_APB__UART1_REF_CTRL__ACT_FREQMHZ': 99.999001,
  'CONFIG.PSU__CRL_APB__LPD_LSBUS_CTRL__ACT_FREQMHZ': 99.999001,
};

function zynq7000Clocks({ name }: Board): Record<string, number> {
  return {
    'CONFIG.PCW_ACT_UART_PERIPHERAL_FREQMHZ': /zc706|zedboard/.test(name) ? 50 : 100,
    'CONFIG.PCW_ACT_TTC0_CLK0_PERIPHERAL_FREQMHZ': /pynq|arty/.test(name) ? 108.333336 : 111.111115,
  };
}

/** Like the real one on a machine with no X, this xsct needs -nodisp. */
const TOOLS = {
  xsct: '[ "$1" = -nodisp ] || { echo "ERROR: xlsclients is not available"; exit 1; }; shift; exec tclsh "$STAND_INS" "$@"',
  vitis: 'shift; PYTHONPATH="${STAND_INS%/*}" exec "$PYTHON" -B "$@"',
  vitis_hls: 'exec tclsh "$STAND_INS" "$2"',
};

const STAND_INS = packagePath('tests', 'bitstream', 'stand-ins.tcl');

const PROGRAMS = String(execFileSync('which', ['tclsh', 'bootgen']))
  .trim()
  .split('\n');

/** The one on the PATH may be a script that needs the rest of it. */
const PYTHON = String(execFileSync('python3', ['-c', 'import sys; print(sys.executable)'])).trim();

/** The folder is all of the PATH, so that a machine with the real tools never starts them. */
function prepare(folder: string, board: Board, options: TclOptions): void {
  rmSync(folder, { recursive: true, force: true });
  mkdirSync(folder);
  const answers = { ...ANSWERS, ...zynq7000Clocks(board), pll_mhz: board.pllMHz, ...options.answers };
  const lines = Object.entries(answers).map(([name, value]) => `set {answers(${name})} {${value}}\n`);
  const files = { ...vendorFiles(board), 'answers.tcl': lines.join(''), 'calls.txt': '' };
  for (const [name, content] of Object.entries(files)) writeFileSync(join(folder, name), content);
  for (const path of PROGRAMS) {
    if (!(basename(path) in (options.tools ?? {}))) symlinkSync(path, join(folder, basename(path)));
  }
  for (const [name, script] of Object.entries({ ...TOOLS, ...options.tools })) {
    if (script !== null) writeFileSync(join(folder, name), `#!/bin/sh\n${script}\n`, { mode: 0o755 });
  }
}

export function runTcl(project: string, board: Board, script: string, options: TclOptions = {}): TclRun {
  const folder = `${project}.stand-ins`;
  prepare(folder, board, options);
  const { status, stdout, stderr } = spawnSync(
    'tclsh',
    [STAND_INS, join(project, script), ...(options.args ?? [])],
    { cwd: folder, encoding: 'utf8', env: { PATH: folder, STAND_IN_FOLDER: folder, STAND_INS, PYTHON } },
  );
  const lines = readFileSync(join(folder, 'calls.txt'), 'utf8').split('\n').filter(Boolean);
  const calls = lines.map((line) => line.split('\t'));
  const callsOf = (command: string): string[][] => {
    return calls.filter(([name]) => name === command).map((words) => words.slice(1));
  };
  return { status, output: stdout + stderr, calls, callsOf };
}

export function flagValue(args: string[], flag: string): string {
  return args[args.indexOf(flag) + 1];
}
