import type { Board } from '../../../hw-design/interface/boards.js';
import { CAPACITY, USABLE_SHARE, type Resources } from '../../../hw-design/interface/capacity.js';
import type { Engine } from '../../../hw-design/interface/engines.js';
import type { Progress } from '../../base/progress.js';
import { parseCells, RESOURCE_NAMES, resourcesOf } from './resources.js';
import { parseLongestPath, type LogicDelay } from './timing.js';
import { runYosys } from './yosys.js';

/** Yosys's estimates. Vivado's figures will differ. */
export interface Synthesis extends Resources, Partial<LogicDelay> {
  engine: string;
  board: string;
  capacity: Resources;
  /** The resources of which the engine takes more than leaves room for the rest of a design. */
  tooLarge: (keyof Resources)[];
}

/** The stages of Yosys's `synth_xilinx` at which it stops for a word of progress. */
const STAGES = [
  'begin',
  'map_dsp',
  'coarse',
  'map_memory',
  'map_ffram',
  'fine',
  'map_cells',
  'map_luts',
  'finalize',
];
const STAGE_MARK = 'zynapse-stage';

/**
 * Maps the engine to the board's primitives. Modules are kept apart, so that each is mapped only once
 * however often it occurs. It fails if a memory would end up in flip-flops.
 */
export function mappingCommands({ family }: Board): string[] {
  return STAGES.flatMap((stage, index) => [
    ...(stage === 'map_ffram' ? ['select -assert-none t:$mem_v2'] : []),
    `synth_xilinx -family ${family} -top zyn_top -noiopad -noclkbuf -nowidelut -run ${stage}:${STAGES[index + 1] ?? ''}`,
    `log -stderr ${STAGE_MARK}`,
  ]);
}

export const TIMING_COMMANDS = [
  'flatten',
  'read_verilog -lib -specify -overwrite +/xilinx/cells_sim.v',
  'tee -q -o timing.txt sta',
];

export async function synthesise(engine: Engine, board: Board, progress?: Progress): Promise<Synthesis> {
  // Yosys has delays for the 7-series only.
  const hasDelays = board.family === 'xc7';
  const commands = [
    ...mappingCommands(board),
    'tee -q -o cells.txt stat',
    ...(hasDelays ? TIMING_COMMANDS : []),
  ];

  let stagesDone = 0;
  const report = (): void => progress?.(`Synthesising ${engine.name}`, stagesDone, STAGES.length + 1);
  const onOutput = (text: string): void => {
    stagesDone += text.split(STAGE_MARK).length - 1;
    report();
  };
  report();
  const results = hasDelays ? ['cells.txt', 'timing.txt'] : ['cells.txt'];
  const [cells, timing] = await runYosys(engine, board, commands, { results, onOutput });
  onOutput(STAGE_MARK);

  const used = resourcesOf(parseCells(cells));
  const capacity = CAPACITY[board.name];
  const tooLarge = RESOURCE_NAMES.filter((name) => used[name] > USABLE_SHARE[name] * capacity[name]);
  return {
    engine: engine.name,
    board: board.name,
    ...used,
    capacity,
    tooLarge,
    ...(hasDelays ? parseLongestPath(timing) : {}),
  };
}
