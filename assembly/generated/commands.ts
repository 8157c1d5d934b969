// Generated from hw-design/interface by `npm run generate`. Do not edit.

import { help as helpCommand } from '../console/commands/help';
import { info as infoCommand } from '../console/commands/system';
import { ls as lsCommand } from '../console/commands/card';
import { load as loadCommand } from '../console/commands/card';
import { unload as unloadCommand } from '../console/commands/card';
import { run as runCommand } from '../console/commands/run';
import { stream as streamCommand } from '../console/commands/run';
import { rewind as rewindCommand } from '../console/commands/run';
import { bench as benchCommand } from '../console/commands/bench';
import { verify as verifyCommand } from '../console/commands/run';
import { learn as learnCommand } from '../console/commands/learn';
import { evaluate as evalCommand } from '../console/commands/learn';
import { selftest as selftestCommand } from '../console/commands/selftest';
import { measure as measureCommand } from '../console/commands/measure';
import { stats as statsCommand } from '../console/commands/system';
import { reset as resetCommand } from '../console/commands/system';
import { profile as profileCommand } from '../console/commands/bench';
import { upload as uploadCommand } from '../console/commands/transfer';
import { commit as commitCommand } from '../console/commands/transfer';
import { put as putCommand } from '../console/commands/transfer';
import { piece as pieceCommand } from '../console/commands/run';
import { get as getCommand } from '../console/commands/transfer';
import { baud as baudCommand } from '../console/commands/baud';
import { mlperf as mlperfCommand } from '../console/commands/mlperf';
import { start as startCommand } from '../console/commands/system';
import { Status } from '../status';
import { Flag } from './flags';

/** A command is its index in these lists. */
export const COMMAND_NAMES: StaticArray<string> = [
  "help",
  "info",
  "ls",
  "load",
  "unload",
  "run",
  "stream",
  "rewind",
  "bench",
  "verify",
  "learn",
  "eval",
  "selftest",
  "measure",
  "stats",
  "reset",
  "profile",
  "upload",
  "commit",
  "put",
  "piece",
  "get",
  "baud",
  "mlperf",
  "start",
];

export const COMMAND_ARGUMENTS: StaticArray<string> = [
  "",
  "",
  "[FOLDER]",
  "MODEL",
  "MODEL",
  "MODEL [FILE]",
  "MODEL [FILE]",
  "MODEL",
  "MODEL [RUNS]",
  "MODEL [FOLDER]",
  "MODEL FOLDER [NAME]",
  "MODEL FOLDER",
  "",
  "",
  "",
  "",
  "MODEL",
  "MODEL BYTES HEADER",
  "MODEL",
  "MODEL INPUT OFFSET DATA",
  "MODEL NUMBER",
  "MODEL OUTPUT OFFSET BYTES",
  "[RATE] [SECONDS]",
  "MODEL BENCHMARK",
  "",
];

export const COMMAND_PURPOSES: StaticArray<string> = [
  "show this list",
  "show the board, the engine, the card and the models",
  "list a folder of the card",
  "load MODEL.zyn from the card",
  "free its memory",
  "run one inference on a .pix or .in file",
  "as run, going on from the LSTM state of the last stream",
  "give the next stream the initial state",
  "time inferences, and each layer",
  "check samples against their .out files",
  "train its last layers on class folders",
  "count the samples of class folders that it gets right",
  "test the timer, memory, CPU, fabric and card",
  "measure the clocks, the DDR and the CPU's rate",
  "count what has happened since the start",
  "unload all, and reset the engine and the card",
  "show the fabric's counters; --clear zeroes them",
  "make room for a package that comes over the line",
  "check and load what has been uploaded",
  "write Base64 to an input, or to the package",
  "as stream, and safe to repeat; 1 starts afresh",
  "read an output, or the image, as Base64",
  "change the baud rate; repeat it at the new rate in time",
  "serve MLPerf Tiny's runner until Ctrl-C",
  "start the firmware's application again",
];

export const FLAG_REMARKS: StaticArray<string> = [
  "learn takes --layers N|all, --epochs N, --rate X, --seed N, --random, --squared and --holdout PERCENT.",
];

export function acceptedFlags(command: i32): Flag {
  if (command == 5) return Flag.Json | Flag.Pixels;
  if (command == 6) return Flag.Json | Flag.Pixels;
  if (command == 8) return Flag.Json | Flag.Pixels;
  if (command == 10) return Flag.Json | Flag.Layers | Flag.Epochs | Flag.Rate | Flag.Seed | Flag.Random | Flag.Squared | Flag.Holdout;
  if (command == 16) return Flag.Json | Flag.Clear;
  if (command == 20) return Flag.Json | Flag.Pixels;
  return Flag.Json;
}

export function execute(command: i32): Status {
  if (command == 0) return helpCommand();
  if (command == 1) return infoCommand();
  if (command == 2) return lsCommand();
  if (command == 3) return loadCommand();
  if (command == 4) return unloadCommand();
  if (command == 5) return runCommand();
  if (command == 6) return streamCommand();
  if (command == 7) return rewindCommand();
  if (command == 8) return benchCommand();
  if (command == 9) return verifyCommand();
  if (command == 10) return learnCommand();
  if (command == 11) return evalCommand();
  if (command == 12) return selftestCommand();
  if (command == 13) return measureCommand();
  if (command == 14) return statsCommand();
  if (command == 15) return resetCommand();
  if (command == 16) return profileCommand();
  if (command == 17) return uploadCommand();
  if (command == 18) return commitCommand();
  if (command == 19) return putCommand();
  if (command == 20) return pieceCommand();
  if (command == 21) return getCommand();
  if (command == 22) return baudCommand();
  if (command == 23) return mlperfCommand();
  if (command == 24) return startCommand();
  return unreachable();
}
