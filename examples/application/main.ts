/** Watches a folder of frames on the card, and prints each frame's answer and the frame rate. */
import {
  addCommand,
  fail,
  isCancelled,
  isEmulated,
  lastError,
  listFolder,
  Model,
  now,
  print,
  readFile,
  Run,
  sleep,
} from 'zynapse/app';

/** How long to sleep before another look at a folder that has no new frame. */
const LOOK_MILLISECONDS = 250;

export function main(): void {
  addCommand(
    'watch',
    'MODEL [FOLDER] [SECONDS]',
    'run new frames, until none has come for SECONDS',
    watchCommand,
  );
  const name = firstModel();
  if (name == '')
    print('The card has no model. Put one there with "zynapse sdcard", and type "watch MODEL".');
  else if (!watch(name, name, 0)) print(`error: ${lastError().message}`);
}

function watchCommand(args: string[]): bool {
  const seconds = args.length > 2 ? parseFloat(args[2]) : Infinity;
  if (!(seconds >= 0)) return fail(`"${args[2]}" is no number of seconds.`);
  return watch(args[0], args.length > 1 ? args[1] : args[0], seconds);
}

/** `zynapse sdcard` writes MODEL.zyn, and its frames into the folder MODEL. */
function firstModel(): string {
  const entries = listFolder('/');
  if (!entries) return '';
  const index = entries.findIndex((entry) => entry.name.toLowerCase().endsWith('.zyn'));
  return index < 0 ? '' : entries[index].name.slice(0, -'.zyn'.length);
}

function watch(name: string, folder: string, patienceSeconds: f64): bool {
  const model = Model.load(name);
  if (!model) return false;
  const seen = new Set<string>();
  let lastFrameTime = now();
  do {
    const frames = newFrames(folder, seen);
    // The card may be out of its slot, to get more frames.
    if (!frames && lastError().code != 'noCard') return false;
    if (frames && frames.length > 0) {
      if (!runFrames(model, frames)) return false;
      lastFrameTime = now();
    } else {
      sleep(LOOK_MILLISECONDS);
    }
  } while (!isCancelled() && now() - lastFrameTime < patienceSeconds * 1000);
  return true;
}

/** A .pix file holds pixels, and an .in file stored values. */
function newFrames(folder: string, seen: Set<string>): string[] | null {
  const entries = listFolder(folder);
  if (!entries) return null;
  const frames: string[] = [];
  for (let index = 0; index < entries.length; index++) {
    const path = `${folder}/${entries[index].name}`;
    if (seen.has(path) || !(isPicture(path) || path.toLowerCase().endsWith('.in'))) continue;
    seen.add(path);
    frames.push(path);
  }
  return frames.sort();
}

function isPicture(path: string): bool {
  return path.toLowerCase().endsWith('.pix');
}

/** Reads each frame from the card while the fabric works on the one before. */
function runFrames(model: Model, frames: string[]): bool {
  const lines: string[] = [];
  const start = now();
  let next = readFile(frames[0]);
  for (let index = 0; index < frames.length && !isCancelled(); index++) {
    if (!next || !fillInputs(model, next, frames[index])) return false;
    if (!model.start(isPicture(frames[index]) ? Run.Pixels : Run.Values)) return false;
    next = index + 1 < frames.length ? readFile(frames[index + 1]) : null;
    if (!model.wait()) return false;
    lines.push(`${frames[index]}: ${describeAnswer(model)}`);
  }
  const rate = (lines.length * 1000) / (now() - start);

  // Printing comes last, as a line takes the serial port longer than a small model takes the fabric.
  lines.forEach((line) => print(line));
  print(`${lines.length} frames at ${round(rate, 1)} frames a second${isEmulated() ? ' (emulated)' : ''}`);
  return true;
}

/** A frame holds all inputs, end to end. */
function fillInputs(model: Model, frame: Uint8Array, path: string): bool {
  const bytes = model.inputs.reduce((sum, input) => sum + input.bytes.length, 0);
  if (frame.length != bytes)
    return fail(`"${path}" has ${frame.length} bytes, but the model takes ${bytes}.`);
  for (let index = 0, offset = 0; index < model.inputs.length; index++) {
    const input = model.inputs[index].bytes;
    input.set(frame.subarray(offset, offset + input.length));
    offset += input.length;
  }
  return true;
}

function describeAnswer(model: Model): string {
  const answers = model.answers();
  if (!answers) return `${model.outputs.length} outputs`;
  const best = answers[0];
  return `${best.label != '' ? best.label : `class ${best.index}`} (${round(best.score, 3)})`;
}

function round(value: f64, decimals: i32): f64 {
  return Math.round(value * 10 ** decimals) / 10 ** decimals;
}
