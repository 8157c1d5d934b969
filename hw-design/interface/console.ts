/** What the firmware and the host agree on about the serial line and the card. See docs/console.md and docs/card.md. */

/** Raised only if a command, field or file name changes its meaning. Additions keep it. */
export const CONSOLE_VERSION = 1;

/** The rate after boot, and the one that both sides fall back to. */
export const BAUD_RATE = 115_200;

export const MAX_BAUD_RATE = 4_000_000;

/** With its start and stop bits. */
export const LINE_BITS_PER_BYTE = 10;

export const PROMPT = 'zynapse> ';

/** The most data in one `put` or `get`. */
export const BLOCK_BYTES = 1024;

/** Holds a block in Base64, with its command. */
export const MAX_FRAME_BYTES = 2048;

export const CARD_NAMES = {
  autorunFile: 'autorun.txt',
  packageExtension: '.zyn',
  /** All inputs end to end, as stored values. */
  valuesExtension: '.in',
  /** The same, with pixels for the first. */
  pixelsExtension: '.pix',
  /** All outputs end to end. */
  goldenExtension: '.out',
} as const;

/** The most that the console reads of autorun.txt, and of one line. */
export const SCRIPT_LIMITS = { MAX_SCRIPT_BYTES: 16_384, MAX_LINE_CHARACTERS: 255 } as const;

/** What `learn` calls its result unless it is given a name. */
export const LEARNED_NAME = 'learned';

/** The defaults and limits of `learn`. */
export const LEARNING = {
  DEFAULT_EPOCHS: 20,
  MAX_EPOCHS: 10_000,
  DEFAULT_RATE: 1,
  MAX_RATE: 1000,
  RATE_DECIMALS: 6,
  DEFAULT_HOLD_OUT: 10,
  MAX_HOLD_OUT: 50,
  MAX_LAYERS: 65_535,
  MAX_CLASSES: 1024,
  MAX_LABELLED_SAMPLES: 65_536,
} as const;

/** Every flag. One with a `value` takes the next word, which `help` shows in this form. */
export const FLAGS = {
  json: {},
  pixels: {},
  clear: {},
  random: {},
  squared: {},
  layers: { value: 'N|all' },
  epochs: { value: 'N' },
  rate: { value: 'X' },
  seed: { value: 'N' },
  holdout: { value: 'PERCENT' },
} as const satisfies Record<string, { value?: string }>;

export interface Command {
  /** In assembly/console/commands/. It exports a function of the command's name that returns a Status. */
  file: string;
  /** The function's name, where the command's is a reserved word. */
  handler?: string;
  /** A call is checked against these. Optional ones are in brackets. */
  arguments?: string;
  /** Besides `--json`, which every command takes. `help` lists them where there are several. */
  flags?: (keyof typeof FLAGS)[];
  purpose: string;
}

/** In the order of `help`. Usage, help, the checks of a call and the dispatch are all generated from this list. */
export const COMMANDS: Readonly<Record<string, Command>> = {
  help: { file: 'help', purpose: 'show this list' },
  info: { file: 'system', purpose: 'show the board, the engine, the card and the models' },
  ls: { file: 'card', arguments: '[FOLDER]', purpose: 'list a folder of the card' },
  load: { file: 'card', arguments: 'MODEL', purpose: 'load MODEL.zyn from the card' },
  unload: { file: 'card', arguments: 'MODEL', purpose: 'free its memory' },
  run: {
    file: 'run',
    arguments: 'MODEL [FILE]',
    flags: ['pixels'],
    purpose: 'run one inference on a .pix or .in file',
  },
  stream: {
    file: 'run',
    arguments: 'MODEL [FILE]',
    flags: ['pixels'],
    purpose: 'as run, going on from the LSTM state of the last stream',
  },
  rewind: { file: 'run', arguments: 'MODEL', purpose: 'give the next stream the initial state' },
  bench: {
    file: 'bench',
    arguments: 'MODEL [RUNS]',
    flags: ['pixels'],
    purpose: 'time inferences, and each layer',
  },
  verify: { file: 'run', arguments: 'MODEL [FOLDER]', purpose: 'check samples against their .out files' },
  learn: {
    file: 'learn',
    arguments: 'MODEL FOLDER [NAME]',
    flags: ['layers', 'epochs', 'rate', 'seed', 'random', 'squared', 'holdout'],
    purpose: 'train its last layers on class folders',
  },
  eval: {
    file: 'learn',
    handler: 'evaluate',
    arguments: 'MODEL FOLDER',
    purpose: 'count the samples of class folders that it gets right',
  },
  selftest: { file: 'selftest', purpose: 'test the timer, memory, CPU, fabric and card' },
  measure: { file: 'measure', purpose: "measure the clocks, the DDR and the CPU's rate" },
  stats: { file: 'system', purpose: 'count what has happened since the start' },
  reset: { file: 'system', purpose: 'unload all, and reset the engine and the card' },
  profile: {
    file: 'bench',
    arguments: 'MODEL',
    flags: ['clear'],
    purpose: "show the fabric's counters; --clear zeroes them",
  },
  upload: {
    file: 'transfer',
    arguments: 'MODEL BYTES HEADER',
    purpose: 'make room for a package that comes over the line',
  },
  commit: { file: 'transfer', arguments: 'MODEL', purpose: 'check and load what has been uploaded' },
  put: {
    file: 'transfer',
    arguments: 'MODEL INPUT OFFSET DATA',
    purpose: 'write Base64 to an input, or to the package',
  },
  piece: {
    file: 'run',
    arguments: 'MODEL NUMBER',
    flags: ['pixels'],
    purpose: 'as stream, and safe to repeat; 1 starts afresh',
  },
  get: {
    file: 'transfer',
    arguments: 'MODEL OUTPUT OFFSET BYTES',
    purpose: 'read an output, or the image, as Base64',
  },
  baud: {
    file: 'baud',
    arguments: '[RATE] [SECONDS]',
    purpose: 'change the baud rate; repeat it at the new rate in time',
  },
  mlperf: {
    file: 'mlperf',
    arguments: 'MODEL BENCHMARK',
    purpose: "serve MLPerf Tiny's runner until Ctrl-C",
  },
  start: { file: 'system', purpose: "start the firmware's application again" },
};
