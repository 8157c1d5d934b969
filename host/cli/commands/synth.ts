import type { Command } from 'commander';
import { USABLE_SHARE } from '../../../hw-design/interface/capacity.js';
import { estimateResources } from '../../api/synthesis.js';
import type { PlatformOptions } from '../../compiler/options.js';
import { RESOURCE_NAMES } from '../../deploy/synthesis/resources.js';
import type { Synthesis } from '../../deploy/synthesis/synthesise.js';
import type { PathStep } from '../../deploy/synthesis/timing.js';
import { addJsonFlag, addPlatformFlags, type JsonFlag } from '../flags.js';
import { formatTable, type Column } from '../table.js';
import type { Terminal } from '../terminal.js';

const TITLES = { dsp: 'DSP slices', lut: 'LUTs', ff: 'flip-flops', bram36: 'block RAMs (36 Kb)' };

const PATH_COLUMNS: Column<PathStep>[] = [
  { title: 'ns', cell: (step) => step.arrivalNs.toFixed(2), isNumber: true },
  { title: 'cell', cell: (step) => step.cell },
  { title: 'in', cell: (step) => step.instance },
];

function synthesisLines(result: Synthesis): string[] {
  const columns: Column<keyof typeof TITLES>[] = [
    { title: '', cell: (name) => TITLES[name] },
    { title: 'used', cell: (name) => result[name].toLocaleString('en'), isNumber: true },
    { title: result.board, cell: (name) => result.capacity[name].toLocaleString('en'), isNumber: true },
    {
      title: 'share',
      cell: (name) => `${((100 * result[name]) / result.capacity[name]).toFixed(1)}%`,
      isNumber: true,
    },
  ];
  const delay =
    result.path && result.logicDelayNs
      ? [
          '',
          `Longest path: ${result.logicDelayNs.toFixed(2)} ns of logic, without routing.`,
          ...formatTable(PATH_COLUMNS, result.path),
        ]
      : [
          '',
          "Yosys has no delays for this chip, and leaves the DSP slices' adders in LUTs, so the LUT count is an upper bound.",
        ];
  return [
    ...formatTable(columns, [...RESOURCE_NAMES]),
    ...delay,
    '',
    "These are Yosys's estimates. Vivado's figures will differ.",
  ];
}

export function addSynthCommand(program: Command, terminal: Terminal): void {
  const command = program.command('synth').description("estimate an engine's resources with Yosys");
  addPlatformFlags(addJsonFlag(command)).action(async (flags: PlatformOptions & JsonFlag) => {
    const result = await estimateResources({ ...flags, ...terminal.listeners });
    for (const name of result.tooLarge) {
      terminal.listeners.notice?.(
        `${result.engine} takes over ${100 * USABLE_SHARE[name]}% of the ${result.board}'s ${TITLES[name]}. Choose a smaller engine.`,
      );
    }
    if (flags.json) terminal.printJson(result);
    else terminal.print(synthesisLines(result));
  });
}
