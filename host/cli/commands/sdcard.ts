import { InvalidArgumentError, type Command } from 'commander';
import { staleFiles } from '../../api/stale-files.js';
import { prepareCard, saveCard, type CardContents, type CardModel, type CardOptions } from '../../index.js';
import { addLimitFlag, addModelFlags, collect, MODEL_HELP, parseCount, type JsonFlag } from '../flags.js';
import { formatBytes, formatCount, plural } from '../format.js';
import { describeSetup, setupFields } from '../summary.js';
import { formatTable, type Column } from '../table.js';
import type { Terminal } from '../terminal.js';
import { addApplicationFlags } from './app.js';

interface CardFlags extends CardOptions, JsonFlag {
  output: string;
}

const COLUMNS: Column<CardModel>[] = [
  { title: 'model', cell: ({ name }) => name },
  { title: 'package', cell: ({ model }) => formatBytes(model.bytes.length), isNumber: true },
  { title: 'samples', cell: ({ samples }) => formatCount(samples.length), isNumber: true },
  { title: 'for', cell: ({ model }) => describeSetup(model) },
];

function cardLines({ models, files }: CardContents, output: string, removed: string[]): string[] {
  const [{ name, labelled }] = models;
  const suggestion = labelled.length > 0 ? `learn ${name} ${labelled[0]}` : `verify ${name}`;
  return [
    ...formatTable(COLUMNS, models),
    '',
    ...(removed.length > 0 ? [`Removed ${plural(removed.length, 'file')} of earlier samples.`] : []),
    `Wrote ${plural(files.length, 'file')} to ${output}. At the console, try "${suggestion}".`,
  ];
}

function cardFields({ models, files }: CardContents, output: string): object {
  return {
    output,
    files: files.map((file) => file.path),
    models: models.map(({ name, model, ...paths }) => ({ ...setupFields(model), model: name, ...paths })),
  };
}

export function parseLayers(text: string): number | 'all' {
  if (text === 'all') return text;
  if (/^[1-9]\d*$/.test(text)) return Number(text);
  throw new InvalidArgumentError('Give a whole number from 1 up, or "all".');
}

export function addLabelledFlags(command: Command): Command {
  return command
    .option('--truth <file>', 'the class of each sample, as .npy or text, in place of class folders')
    .option(
      '--classes <file>',
      'the names of all classes, one a line, in the order that the result is to have',
    )
    .option('--per-class <n>', 'use only this many samples of each class', parseCount);
}

export function addSdcardCommand(program: Command, terminal: Terminal): void {
  const command = program
    .command('sdcard')
    .description('write packages, inputs and golden outputs for an SD card')
    .argument('<model...>', MODEL_HELP)
    .requiredOption('-o, --output <dir|file.img>', 'a folder, such as a mounted card, or an image')
    .option(
      '--inputs <data>',
      'images, a folder or an .npy file; may be repeated; noise unless given',
      collect,
    )
    .option('--labelled <data>', 'class folders for learn and eval; may be repeated', collect)
    .option('--layers <n|all>', 'how many layers must be able to learn; 1 unless given', parseLayers)
    .option('--autorun <file>', 'console commands to run at boot')
    .option('--boot <BOOT.BIN|project>', "a boot image, or a built project's boot files, to put on the card");
  addModelFlags(addLimitFlag(addLabelledFlags(addApplicationFlags(command)))).action(
    async (models: string[], flags: CardFlags) => {
      const contents = await prepareCard(models, { ...flags, ...terminal.listeners });
      const removed = staleFiles(flags.output, contents.models, contents.files);
      saveCard(contents, flags.output);
      if (flags.json) terminal.printJson({ ...cardFields(contents, flags.output), removed });
      else terminal.print(cardLines(contents, flags.output, removed));
    },
  );
}
