import { InvalidArgumentError, type Command } from 'commander';
import { WEIGHT_CHOICES, type WeightChoice } from '../frontend/compress/options.js';
import { perLayer } from './per-layer.js';

const WEIGHT_NAMES = new Map<string, WeightChoice>([
  ...WEIGHT_CHOICES.map((choice) => [String(choice), choice] as const),
  ['ternary', 2],
  ['binary', 1],
]);

function parseWeightChoice(text: string): WeightChoice {
  const choice = WEIGHT_NAMES.get(text);
  if (choice !== undefined) return choice;
  throw new InvalidArgumentError(`Give ${WEIGHT_CHOICES.join(', ')}, for all layers or as NAME=4.`);
}

function parseRank(text: string): number {
  const isPercentage = text.endsWith('%');
  const value = isPercentage ? Number(text.slice(0, -1)) / 100 : Number(text);
  if (value > 0 && (value < 1 || (Number.isInteger(value) && !isPercentage))) return value;
  throw new InvalidArgumentError(
    'Give a rank such as 256, or a share of the energy such as 90%, for all layers or as NAME=256.',
  );
}

function parsePoints(text: string): number {
  if (text.trim() !== '' && Number(text) >= 0 && Number(text) <= 100) return Number(text);
  throw new InvalidArgumentError('Give points of top-1 from 0 to 100, such as 1.5.');
}

export function addCompressionFlags(command: Command): Command {
  // Some commands have labelled data of their own, and their --truth is for that.
  const hasTruth = command.options.some((option) => option.long === '--truth');
  return command
    .optionsGroup('Compression:')
    .option(
      '--weights <bits>',
      '8, 4, 2 (ternary), 1, pow2, or exact to pack only what loses nothing; for all layers, or as NAME=BITS,...',
      perLayer(parseWeightChoice),
    )
    .option(
      '--low-rank <rank|energy%>',
      'factor FC layers, to a rank or to keep a share of the energy; for all, or as NAME=RANK,...',
      perLayer(parseRank),
    )
    .option('--block-float', 'power-of-two scales for each filter and each tensor')
    .option(
      '--max-drop <points>',
      "choose each layer's bits, within this loss of top-1 on --calibrate",
      parsePoints,
    )
    .option(
      `--${hasTruth ? 'calibration-' : ''}truth <labels.npy>`,
      'the class number of each sample of --calibrate',
    )
    .option('--skip-zeros', 'FC layers skip the weights of inputs that are zero; changes no result')
    .option('--no-skip-zeros', 'undo --skip-zeros in a compiled model');
}
