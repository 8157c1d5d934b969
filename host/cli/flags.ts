/** The flags that commands share. Each has the name of the library option that it sets. */
import { InvalidArgumentError, Option, type Command } from 'commander';
import { FABRIC_NAMES, isTargetName, SIMULATED_TARGETS, type TargetName } from '../base/target-names.js';
import { FC_PLACEMENTS } from '../compiler/options.js';
import { PRECISIONS, RANGE_METHODS, type PrecisionChoice } from '../frontend/network/options.js';
import { RESIZE_RULES, TASK_NAMES } from '../graph/task.js';
import { BENCH_NETWORKS, BOARDS, ENGINES } from '../index.js';
import { addCompressionFlags } from './compression-flags.js';
import { perLayer } from './per-layer.js';

export interface JsonFlag {
  json?: boolean;
}

export const MODEL_HELP = 'an .onnx, .tflite or compiled .zyn file';
export const SUBJECT_HELP = `a model file, or one of ${BENCH_NETWORKS.join(', ')}`;

function parseNumbers(text: string, isValid: (value: number) => boolean, wanted: string): number[] {
  const values = text.split(',').map((part) => (part.trim() === '' ? NaN : Number(part)));
  if (values.every((value) => Number.isFinite(value) && isValid(value))) return values;
  throw new InvalidArgumentError(`Give ${wanted}.`);
}

function isCount(value: number): boolean {
  return Number.isInteger(value) && value > 0;
}

export function parseCount(text: string): number {
  if (isCount(Number(text))) return Number(text);
  throw new InvalidArgumentError('Give a whole number above 0.');
}

export function parseClock(text: string): number {
  if (Number(text) > 0) return Number(text);
  throw new InvalidArgumentError('Give a number of MHz, such as 250.');
}

function parseShare(text: string): number {
  if (text.trim() !== '' && Number(text) >= 0 && Number(text) <= 1) return Number(text);
  throw new InvalidArgumentError('Give a number from 0 to 1, such as 0.25.');
}

function parseMean(text: string): number[] {
  return parseNumbers(text, () => true, 'numbers on the 0..255 scale, such as 123.7,116.3,103.5');
}

function parseStd(text: string): number[] {
  return parseNumbers(
    text,
    (value) => value > 0,
    'numbers above 0 on the 0..255 scale, such as 58.4,57.1,57.4',
  );
}

export function parseNames(text: string): string[] {
  return text
    .split(',')
    .map((name) => name.trim())
    .filter((name) => name !== '');
}

export function parseShape(text: string): number[] {
  return parseNumbers(text, isCount, 'whole numbers above 0, such as 1,3,224,224');
}

/** A parser of NAME=VALUE, for a flag that may be repeated. A name may have an equals sign of its own. */
function byName<Value>(
  example: string,
  parseValue: (text: string) => Value,
): (text: string, earlier?: Record<string, Value>) => Record<string, Value> {
  return (text, earlier) => {
    const equals = text.lastIndexOf('=');
    if (equals < 1 || equals === text.length - 1) throw new InvalidArgumentError(`Give it as in ${example}.`);
    return { ...earlier, [text.slice(0, equals).trim()]: parseValue(text.slice(equals + 1).trim()) };
  };
}

export function parseSizes(text: string): number[] {
  return parseNumbers(text, isCount, 'whole numbers above 0, with commas between them');
}

function parseTarget(text: string): TargetName {
  if (isTargetName(text)) return text;
  throw new InvalidArgumentError(`Give ${SIMULATED_TARGETS.join(', ')} or serial:PORT.`);
}

export function collect(path: string, earlier: string[] = []): string[] {
  return [...earlier, path];
}

export function addJsonFlag(command: Command): Command {
  return command.option('--json', 'print one JSON object');
}

export function addLimitFlag(command: Command): Command {
  return command.option('--limit <n>', 'use only this many samples', parseCount);
}

export function addTargetFlag(command: Command): Command {
  const help = "model predicts cycles; rtl counts them; qemu runs the board's ELF; serial:PORT is a board";
  return command
    .addOption(new Option('--on <target>', help).argParser(parseTarget).default('model'))
    .addOption(new Option('--fabric <kind>', 'what qemu drives; rtl unless given').choices(FABRIC_NAMES));
}

export function addBoardFlag(command: Command): Command {
  const boards = BOARDS.map((board) => board.name);
  return command.addOption(
    new Option('--board <name|file.json>', `${boards.join(', ')} or your own; ${boards[0]} unless given`),
  );
}

export function addPlatformFlags(command: Command): Command {
  const engines = ENGINES.map((engine) => engine.name).join(', ');
  return addBoardFlag(command.optionsGroup('Platform:'))
    .option('--engine <name|file.json>', `${engines} or your own; the board's default unless given`)
    .option('--clock <mhz>', "the assumed fabric clock; the board's default unless given", parseClock);
}

/** None has a default here: a compiled model keeps its own settings unless a flag is given. */
export function addModelFlags(command: Command): Command {
  addPlatformFlags(addJsonFlag(command))
    .addOption(
      new Option(
        '--fc <where>',
        'FC layers on the ARM core (ps, the default), the fabric (pl) or the cheaper',
      ).choices(FC_PLACEMENTS),
    )
    .option('--batch <n>', 'samples in one run, which share the reading of weights', parseCount)
    .option('--resident', 'load the weights once, and keep them on chip')
    .option('--no-resident', 'undo --resident in a compiled model')
    .option('--without <names>', 'optimisations to switch off, with commas between them', parseNames);
  return addCompressionFlags(addImportFlags(command));
}

function parsePrecision(text: string): PrecisionChoice {
  const choice = PRECISIONS.find((known) => known === text);
  if (choice) return choice;
  throw new InvalidArgumentError(
    'Give auto, int8 or int16, or for a layer NAME=int8, NAME=int16 or NAME=float.',
  );
}

/** Those that say what the network is, whatever runs it. */
export function addImportFlags(command: Command): Command {
  return command
    .optionsGroup('Model:')
    .option('--calibrate <data>', 'typical inputs for quantising or compressing; may be repeated', collect)
    .option(
      '--precision <choice>',
      'of the activations: auto (the default), int8 or int16; or as NAME=int8, int16 or float,...',
      perLayer(parsePrecision),
    )
    .addOption(
      new Option(
        '--ranges <method>',
        'of the activations; by their effect on the outputs unless given',
      ).choices(RANGE_METHODS),
    )
    .option('--no-equalise', 'leave the ranges of channels as they are')
    .option('--no-bias-correction', 'leave the biases as they are')
    .option('--mean <a,b,c>', 'the model sees (pixel - mean) / std, on the 0..255 scale', parseMean)
    .option('--std <a,b,c>', 'like --mean: one value, or one for each channel', parseStd)
    .option('--bgr', 'the model takes blue, green, red')
    .option(
      '--input-shape <n,c,h,w>',
      "the input's shape in the model's layout, if the file leaves it open",
      parseShape,
    )
    .option(
      '--shape-of <input=sizes>',
      'the same for any input, by its name; may be repeated',
      byName('state=2,1,128', parseShape),
    )
    .option(
      '--fix <input=value>',
      'make an input a constant, such as a sample rate; may be repeated',
      byName('sr=16000', (text) => parseNumbers(text, () => true, 'a number, or one for each element')),
    )
    .option(
      '--state <input=output>',
      'an input that --stream feeds from an output; may be repeated',
      byName('h=hn', String),
    )
    .option(
      '--cut <names>',
      "make these tensors, or these nodes' results, the outputs",
      (text, earlier: string[] = []) => [...earlier, ...parseNames(text)],
    )
    .addOption(
      new Option(
        '--task <kind>',
        'what the outputs mean; with detect or segment, the model gives only that answer',
      ).choices(TASK_NAMES),
    )
    .option(
      '--threshold <score>',
      'the least score of an answer: 0.25 for a box, 0.5 for a label or a mask',
      parseShare,
    )
    .option('--iou <share>', 'a box goes if a better one overlaps it by more; 0.45 unless given', parseShare)
    .option('--top <n>', 'the most answers for one sample: 1 class or 100 boxes unless given', parseCount)
    .option('--labels <file>', 'class names: one a line, or as JSON or YAML')
    .option(
      '--hop <n>',
      "samples from one window of a WAV file to the next; the model's length unless given",
      parseCount,
    )
    .option('--logits', 'stop before a final softmax')
    .option('--steps <n>', "cut an LSTM's sequence to this many steps a run, for --stream", parseCount)
    .addOption(
      new Option(
        '--resize <rule>',
        "for images of another size; crop, or the task's own, unless given",
      ).choices(RESIZE_RULES),
    );
}
