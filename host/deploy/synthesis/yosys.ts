import { copyFileSync, readFileSync, writeFileSync } from 'node:fs';
import { basename, join } from 'node:path';
import type { Board } from '../../../hw-design/interface/boards.js';
import type { Engine } from '../../../hw-design/interface/engines.js';
import { inBuildFolder } from '../../base/clean-up.js';
import { runTool } from '../../base/run-tool.js';
import { RTL_TOP, rtlParameters, rtlSources } from '../rtl-sources.js';

export interface YosysOptions {
  /** Files that the commands write into their working folder, to be returned. */
  results?: string[];
  onOutput?: (text: string) => void;
}

/** Elaborates an engine for a board, runs `commands` on it, and returns the text of each result. */
export function runYosys(
  engine: Engine,
  board: Board,
  commands: string[],
  options: YosysOptions = {},
): Promise<string[]> {
  // Working on copies keeps spaces and quotes in the package's path out of the script.
  return inBuildFolder(async (cwd) => {
    const sources = rtlSources();
    for (const source of sources) copyFileSync(source, join(cwd, basename(source)));
    const parameters = Object.entries(rtlParameters(engine, board)).map(
      ([name, value]) => `-chparam ${name} ${value}`,
    );
    const script = [
      `read_verilog -sv -defer ${sources.map((source) => basename(source)).join(' ')}`,
      `hierarchy -check -top ${RTL_TOP} ${parameters.join(' ')}`,
      ...commands,
    ];
    writeFileSync(join(cwd, 'script.ys'), script.join('\n'));
    await runTool('yosys', ['-q', '-w', 'Resizing cell port', 'script.ys'], {
      cwd,
      onOutput: options.onOutput,
    });
    return (options.results ?? []).map((name) => readFileSync(join(cwd, name), 'utf8'));
  });
}
