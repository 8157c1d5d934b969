/** An application with a command for each part of the API, and for each way to go wrong. */
import {
  addCommand,
  ALL_LAYERS,
  fail,
  File,
  isCancelled,
  lastError,
  Lesson,
  Model,
  now,
  print,
  readRegister,
  RunState,
  sleep,
  writeRegister,
} from 'zynapse/app';

let net: Model | null = null;
const lesson = new Lesson();
const hoard: Uint8Array[] = [];

function held(): Model {
  return changetype<Model>(net);
}

function hex(bytes: Uint8Array): string {
  return bytes.reduce((text, byte) => text + byte.toString(16).padStart(2, '0'), '');
}

function printOutputs(): bool {
  print(
    held()
      .outputs.map<string>((output) => hex(output.bytes))
      .join(''),
  );
  return true;
}

function recurse(depth: i32): i32 {
  return now() < 0 ? 0 : recurse(depth + 1) ^ recurse(depth + 2);
}

function trap(kind: string): void {
  if (kind == 'throw') throw new Error('no such thing');
  if (kind == 'index') print(hoard[5].toString());
  if (kind == 'memory') store<u32>(u32.MAX_VALUE - 7, 1);
  if (kind == 'stack') print(recurse(0).toString());
  if (kind == 'name') addCommand('run', '', '', () => true);
  if (kind == 'running' && held().start()) unreachable();
  while (kind == 'heap') hoard.push(new Uint8Array(1 << 20));
}

/** Prints the code of each call that is out of order. */
function misuse(): bool {
  const model = held();
  const expectFailure = (hasSucceeded: bool): void => print(hasSucceeded ? 'ok' : lastError().code);
  expectFailure(model.wait());
  expectFailure(model.answers() != null);
  expectFailure(model.outputs[0].read() != null);
  expectFailure(model.inputs[0].write(new Float32Array(1)));
  if (!model.start()) return false;
  expectFailure(model.start());
  expectFailure(model.unload());
  expectFailure(model.readInputs('net/a.in'));
  expectFailure(Model.load('net') != null);
  if (!model.wait() || !model.unload()) return false;
  // This takes the same slot.
  net = Model.load('net');
  expectFailure(model.run());
  return net != null;
}

function teach(epochs: string, folder: string): bool {
  lesson.layers = ALL_LAYERS;
  lesson.epochs = U32.parseInt(epochs);
  lesson.folder = folder;
  const learning = held().learn(lesson);
  if (!learning || !learning.model.readInputs('pets/ant/0.in') || !learning.model.run()) return false;
  print(
    `${learning.correct} of ${learning.samples}, ${learning.heldOut} held out, ${learning.cycles} cycles`,
  );
  print(learning.model.answers()![0].label);
  return true;
}

export function main(): void {
  addCommand('open', 'NAME', 'from the card', (args) => (net = Model.load(args[0])) != null);
  addCommand('embedded', 'NAME', 'from the image', (args) => (net = Model.loadEmbedded(args[0])) != null);
  addCommand('infer', '', 'and wait', () => held().readInputs('net/a.in') && held().run() && printOutputs());
  addCommand('poll', '', 'without waiting', () => {
    if (!held().readInputs('net/a.in') || !held().start()) return false;
    let polls = 1;
    let state = held().poll();
    for (; state == RunState.Running; polls++) state = held().poll();
    print(polls > 1 ? 'polled' : 'did not poll');
    return state == RunState.Done && printOutputs();
  });
  addCommand('reals', '', 'in and out again', () => {
    const input = held().inputs[0];
    const values = held().readInputs('net/a.in') ? input.read() : null;
    input.bytes.fill(0);
    if (!values || !input.write(values) || !held().run()) return false;
    print(changetype<Float32Array>(held().outputs[0].read()).join(','));
    return true;
  });
  addCommand('keep', 'LABEL FILE', 'as a sample', (args) => {
    if (!held().readInputs(args[1])) return false;
    lesson.add(args[0], held().inputs);
    return true;
  });
  addCommand('teach', 'EPOCHS [FOLDER]', 'all layers', (args) =>
    teach(args[0], args.length > 1 ? args[1] : ''),
  );
  addCommand('leave', '', 'a run in flight', () => held().start());
  addCommand('misuse', '', 'calls out of order', () => misuse());
  addCommand('trap', 'KIND', 'end the application', (args) => {
    trap(args[0]);
    return true;
  });
  addCommand('register', 'ADDRESS [VALUE]', 'of a block in the fabric', (args) => {
    if (args.length > 1) writeRegister(U32.parseInt(args[0]), U32.parseInt(args[1]));
    print(readRegister(U32.parseInt(args[0])).toString());
    return true;
  });
  addCommand('cat', 'FILE', 'in parts of five bytes', (args) => {
    const file = File.open(args[0]);
    if (!file) return false;
    while (file.bytesLeft > 0) {
      const part = new Uint8Array(min(5, file.bytesLeft));
      if (!file.read(part)) return false;
      print(String.UTF8.decode(part.buffer));
    }
    return true;
  });
  addCommand('churn', '', 'through several heaps of garbage', () => {
    let bytes = 0;
    while (bytes < 100 << 20) bytes += new Uint8Array(1 << 16).length;
    return Math.random() < 1;
  });
  addCommand('nap', '', 'until Ctrl-C', () => {
    const start = now();
    do sleep(20);
    while (!isCancelled());
    return fail(`woken after ${Math.round(now() - start)} ms`);
  });
}
