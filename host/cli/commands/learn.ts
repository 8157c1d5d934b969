import { extname } from 'node:path';
import { InvalidArgumentError, type Command } from 'commander';
import { LEARNED_NAME, LEARNING } from '../../../hw-design/interface/console.js';
import {
  fetchModel,
  learnModel,
  savePackage,
  type FetchOptions,
  type LearnedClass,
  type Learning,
  type LearnOptions,
  type Package,
  type TrainingCost,
  type TrainingPass,
} from '../../index.js';
import {
  addJsonFlag,
  addModelFlags,
  addPlatformFlags,
  addTargetFlag,
  MODEL_HELP,
  parseCount,
  type JsonFlag,
} from '../flags.js';
import { formatBytes, formatCount, formatPercent, plural } from '../format.js';
import { describeSetup, setupFields } from '../summary.js';
import { formatTable, type Column } from '../table.js';
import type { Terminal } from '../terminal.js';
import { addLabelledFlags, parseLayers } from './sdcard.js';

interface OutputFlags extends JsonFlag {
  output: string;
}

const COLUMNS: Column<LearnedClass & { index: number }>[] = [
  { title: 'class', cell: ({ index }) => String(index), isNumber: true },
  { title: 'label', cell: ({ label }) => label },
  { title: 'samples', cell: ({ samples }) => formatCount(samples), isNumber: true },
  { title: '', cell: ({ known }) => (known ? '' : 'new') },
];

const PASS_COLUMNS: Column<TrainingPass>[] = [
  { title: 'pass', cell: ({ pass }) => pass },
  { title: 'MACs', cell: ({ macs }) => formatCount(macs), isNumber: true },
  { title: 'cycles', cell: ({ cycles }) => formatCount(cycles), isNumber: true },
  { title: 'traffic', cell: ({ ddrBytes }) => formatBytes(ddrBytes), isNumber: true },
  { title: 'MB/GOP', cell: ({ mbPerGop }) => mbPerGop?.toFixed(2) ?? '', isNumber: true },
  { title: "CNN-MERP's", cell: ({ publishedMbPerGop }) => publishedMbPerGop.toFixed(2), isNumber: true },
];

function parseNumber(text: string): number {
  if (text.trim() !== '' && Number.isFinite(Number(text))) return Number(text);
  throw new InvalidArgumentError('Give a number.');
}

/** Before the work, which can be long. */
function parseOutput(path: string): string {
  if (extname(path).toLowerCase() !== '.zyn')
    throw new InvalidArgumentError('Give a name that ends in .zyn.');
  return path;
}

function savedLine(model: Package, path: string): string {
  return `Wrote ${path} (${formatBytes(model.bytes.length)}) for ${describeSetup(model)}.`;
}

function savedFields(model: Package, { output, on }: OutputFlags & { on?: string }): object {
  return { ...setupFields(model), on, file: output, bytes: model.bytes.length, labels: model.labels };
}

function costLines(
  { trainedLayers, timing, sampleMicroseconds, cpuMacs, passes }: TrainingCost,
  model: Package,
): string[] {
  const total = (field: 'macs' | 'cycles'): number => passes.reduce((sum, pass) => sum + pass[field], 0);
  const share = formatPercent(total('macs') / (total('macs') + cpuMacs));
  const time =
    timing === 'board' ? 'with the CPU' : "by the emulated clock, which is no measure of the CPU's work";
  return [
    `One sample, through ${plural(trainedLayers, 'layer')}:`,
    ...formatTable(PASS_COLUMNS, passes),
    '',
    `The fabric does ${share} of the MACs, in ${formatCount(total('cycles'))} cycles. ` +
      `An inference is predicted to take ${formatCount(Math.round(model.report.predictedCycles / model.batch))}.`,
    `A sample takes ${(sampleMicroseconds / 1000).toPrecision(3)} ms, ${time}.`,
    '',
  ];
}

function scoreLines({ samples, correct, heldOut }: Learning): string[] {
  const own = { samples: samples - (heldOut?.samples ?? 0), correct: correct - (heldOut?.correct ?? 0) };
  const score = `In int8 it gets ${formatPercent(own.correct / own.samples)} of its own ${plural(own.samples, 'sample')} right`;
  if (!heldOut?.samples) return [`${score}. Try others with "zynapse eval".`];
  return [
    `${score}, and ${formatPercent(heldOut.correct / heldOut.samples)} of the ${formatCount(heldOut.samples)} that it has not trained on.`,
  ];
}

function learningLines(learning: Learning): string[] {
  const { model, classes, epochs, cost } = learning;
  const [first, last] = [epochs[0], epochs.at(-1)!];
  return [
    ...formatTable(
      COLUMNS,
      classes.map((each, index) => ({ ...each, index })),
    ),
    '',
    ...(cost ? costLines(cost, model) : []),
    `In ${plural(last.epoch, 'epoch')} the loss went from ${first.loss} to ${last.loss}.`,
    ...scoreLines(learning),
  ];
}

export function addLearnCommand(program: Command, terminal: Terminal): void {
  const command = program
    .command('learn')
    .description("have the firmware train a classifier's last layers, or all")
    .argument('<model>', MODEL_HELP)
    .argument(
      '<data>',
      'class folders, or an .npy file with --truth; with --card or a board, a folder of the card',
    )
    .requiredOption('-o, --output <file.zyn>', 'the package to write', parseOutput)
    .option(
      '--layers <n|all>',
      'how many layers with weights to train, from the last; 1 unless given',
      parseLayers,
    )
    .option('--epochs <n>', `passes over the samples; ${LEARNING.DEFAULT_EPOCHS} unless given`, parseCount)
    .option('--rate <x>', `the size of the first steps; ${LEARNING.DEFAULT_RATE} unless given`, parseNumber)
    .option('--seed <n>', 'for the order of the samples and for --random; 0 unless given', parseNumber)
    .option('--random', "start from random weights, and not from the model's")
    .option('--squared', 'for sigmoid outputs, minimise the squared error')
    .option(
      '--holdout <percent>',
      `how much of each class is only scored; ${LEARNING.DEFAULT_HOLD_OUT} where the fabric trains, and otherwise 0`,
      parseNumber,
    )
    .option('--card <dir|file.img>', 'what a simulated board has in its card slot');
  addModelFlags(addTargetFlag(addLabelledFlags(command))).action(
    async (path: string, data: string, flags: LearnOptions & OutputFlags) => {
      const learning = await learnModel(path, data, { ...flags, ...terminal.listeners });
      const { model, ...figures } = learning;
      savePackage(model, flags.output);
      if (flags.json) terminal.printJson({ ...savedFields(model, flags), ...figures });
      else terminal.print([...learningLines(learning), savedLine(model, flags.output)]);
    },
  );
}

export function addFetchCommand(program: Command, terminal: Terminal): void {
  const command = program
    .command('fetch')
    .description('save a model that was learned at the console as a package')
    .argument('[name]', 'what the console calls it', LEARNED_NAME)
    .requiredOption('-o, --output <file.zyn>', 'the package to write', parseOutput)
    .option(
      '--base <file.zyn>',
      'the package that it was learned from, so that only the trained layers are fetched',
    )
    .option('--card <dir|file.img>', 'for a simulated board: a card whose autorun.txt learns');
  addPlatformFlags(addTargetFlag(addJsonFlag(command))).action(
    async (name: string, flags: FetchOptions & OutputFlags) => {
      const model = await fetchModel(name, { ...flags, ...terminal.listeners });
      savePackage(model, flags.output);
      if (flags.json) terminal.printJson(savedFields(model, flags));
      else terminal.print([savedLine(model, flags.output)]);
    },
  );
}
