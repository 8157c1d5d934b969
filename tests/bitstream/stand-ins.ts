/** Runs a project's Tcl under tclsh, against the stand-ins of stand-ins.tcl. */
import { execFileSync, spawnSync } from 'node:child_process';
import { mkdirSync, readFileSync, rmSync, symlinkSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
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
  withoutXsct?: boolean;
  withoutHls?: boolean;
}

/** The clocks are those that Vivado records in public designs for these two boards. */
const ANSWERS = {
  board_parts: 'the_board_part',
  targets: 1,
  compiles: 1,
  simulates: 1,
  address_stride: 8,
  PROGRESS: '100%',
  DIRECTORY: 'vivado/run',
  SLACK: 0.1,
  'STATS.TPWS': 0,
  'CONFIG.PSU__CRL_APB__UART0_REF_CTRL__ACT_FREQMHZ': 99.990005,
  'CONFIG.PSU__CRL_APB__SDIO1_REF_CTRL__ACT_FREQMHZ': 187.481262,
  'CONFIG.PSU__CRL_APB__LPD_LSBUS_CTRL__ACT_FREQMHZ': 99.999001,
  'CONFIG.PCW_ACT_UART_PERIPHERAL_FREQMHZ': 50,
  'CONFIG.PCW_ACT_SDIO_PERIPHERAL_FREQMHZ': 50,
  'CONFIG.PCW_ACT_TTC0_CLK0_PERIPHERAL_FREQMHZ': 111.111115,
};

const STAND_INS = packagePath('tests', 'bitstream', 'stand-ins.tcl');

function locate(program: string): string {
  return execFileSync('which', [program], { encoding: 'utf8' }).trim();
}

/** The folder is all of the PATH, so that a machine with the real tools never starts them. */
function prepare(folder: string, board: Board, options: TclOptions): void {
  rmSync(folder, { recursive: true, force: true });
  mkdirSync(folder);
  const answers = { ...ANSWERS, 'CONFIG.FREQ_HZ': board.clockMHz * 1e6, ...options.answers };
  const lines = Object.entries(answers).map(([name, value]) => `set {answers(${name})} {${value}}\n`);
  const files = { ...vendorFiles(board), 'answers.tcl': lines.join(''), 'calls.txt': '' };
  for (const [name, content] of Object.entries(files)) writeFileSync(join(folder, name), content);
  for (const program of ['tclsh', 'bootgen']) symlinkSync(locate(program), join(folder, program));
  const addTool = (name: string, args: string): void =>
    writeFileSync(join(folder, name), `#!/bin/sh\nexec tclsh "$STAND_INS" ${args}\n`, { mode: 0o755 });
  if (!options.withoutXsct) addTool('xsct', '"$@"');
  if (!options.withoutHls) addTool('vitis_hls', '"$2"');
}

export function runTcl(project: string, board: Board, script: string, options: TclOptions = {}): TclRun {
  const folder = `${project}.stand-ins`;
  prepare(folder, board, options);
  const { status, stdout, stderr } = spawnSync(
    'tclsh',
    [STAND_INS, join(project, script), ...(options.args ?? [])],
    { cwd: folder, encoding: 'utf8', env: { PATH: folder, STAND_IN_FOLDER: folder, STAND_INS } },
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
