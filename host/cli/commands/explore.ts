import { Option, type Command } from 'commander';
import { FC_PLACEMENTS } from '../../compiler/options.js';
import { exploreEngines, saveExploration, type Exploration, type ExploreOptions } from '../../index.js';
import {
  describeBest,
  describeSearch,
  describeTrials,
  EXPLORE_CAVEAT,
  FRONT_COLUMNS,
  highlightsOf,
} from '../../tools/report/explore-text.js';
import {
  addBoardFlag,
  addJsonFlag,
  parseClock,
  parseCount,
  parseNames,
  parseShape,
  parseSizes,
  SUBJECT_HELP,
  type JsonFlag,
} from '../flags.js';
import { formatTable } from '../table.js';
import type { Terminal } from '../terminal.js';

interface ExploreFlags extends ExploreOptions, JsonFlag {
  output?: string;
  plot?: string;
  all?: boolean;
  activations?: number[];
  weights?: number[];
}

function explorationLines(result: Exploration, { all, output, plot }: ExploreFlags): string[] {
  const rows = all ? result.front : highlightsOf(result);
  const choice =
    'These are the buffers for the best array, then the fastest engine of each width. --all lists the whole front.';
  return [
    ...formatTable(FRONT_COLUMNS, rows),
    ...(rows.length < result.front.length ? [choice] : []),
    '',
    describeSearch(result),
    ...describeTrials(result),
    ...describeBest(result),
    EXPLORE_CAVEAT,
    output === undefined
      ? '-o FILE.json writes it for --engine.'
      : `Wrote ${output}, for --board ${result.board.name} --engine ${output}.`,
    ...(plot === undefined ? [] : [`Wrote ${plot}.`]),
  ];
}

export function addExploreCommand(program: Command, terminal: Terminal): void {
  const command = program
    .command('explore')
    .description('find the engines that run networks fastest within a board or a budget')
    .argument('<network|model...>', SUBJECT_HELP)
    .option('-o, --output <file.json>', 'write the best engine, for --engine')
    .option('--plot <file.html>', 'draw the front')
    .option('--all', 'print the whole front');
  addBoardFlag(addJsonFlag(command))
    .option('--clock <mhz>', "the assumed fabric clock; the board's default unless given", parseClock)
    .addOption(new Option('--fc <where>', 'where FC layers run; ps unless given').choices(FC_PLACEMENTS))
    .option('--batch <n>', 'samples in one run', parseCount)
    .option('--input-shape <n,c,h,w>', 'for files that leave it open', parseShape)
    .optionsGroup("Budget (the board's usable share unless given):")
    .option('--dsp <n>', 'DSP slices', parseCount)
    .option('--bram <n>', 'block RAMs of 36 Kb', parseCount)
    .option('--lut <n>', 'LUTs', parseCount)
    .optionsGroup('Search:')
    .option('--like <engine>', 'take the build options of this engine, such as fastest')
    .option(
      '--try <list>',
      'search again with each of lut-lanes, shifters, zero-skipping and map-compression, or all',
      parseNames,
    )
    .option('--pixels <list>', 'widths of the array; 1 to 16 unless given', parseSizes)
    .option('--activations <list>', 'KiB of activation buffer; 128 to 2048 unless given', parseSizes)
    .option('--weights <list>', 'KiB of weight buffer; 128 to 2048 unless given', parseSizes)
    .option('--finalists <n>', 'how many of the fastest engines to compile in full', parseCount)
    .action(async (networks: string[], flags: ExploreFlags) => {
      const sizes = { activationKiB: flags.activations, weightKiB: flags.weights };
      const result = await exploreEngines(networks, { ...flags, ...sizes, ...terminal.listeners });
      saveExploration(result, { engine: flags.output, plot: flags.plot });
      if (flags.json)
        terminal.printJson({ ...result, board: result.board.name, priced: result.priced.length });
      else terminal.print(explorationLines(result, flags));
    });
}
