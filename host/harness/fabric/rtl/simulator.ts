import { execFileSync, spawn } from 'node:child_process';
import { closeSync, mkdtempSync, openSync, readSync, rmSync, writeSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { ZynapseError } from '../../../base/errors.js';
import { withFile } from '../../../base/files.js';

interface Pipe {
  reader: number;
  writer: number;
}

/** Node's own pipes to a child are asynchronous, and an import of the firmware has to answer at once. */
function blockingPipe(): Pipe {
  const folder = withFile('write', tmpdir(), () => mkdtempSync(join(tmpdir(), 'zynapse-')));
  try {
    const path = join(folder, 'pipe');
    execFileSync('mkfifo', [path]);
    // Opening one end waits for the other, unless something already holds both.
    const both = openSync(path, 'r+');
    const pipe = { reader: openSync(path, 'r'), writer: openSync(path, 'w') };
    closeSync(both);
    return pipe;
  } finally {
    rmSync(folder, { recursive: true });
  }
}

const ANSWER = /^\d+ [01]$/;
/** Verilator's report: the file and line, the assertion's full name, and its message. */
const FAILED_ASSERTION = /%Error: (\S+): Assertion failed in (?:TOP\.)?(\S+): (.*)/;

function failureFrom(lastWords: string): ZynapseError {
  const assertion = FAILED_ASSERTION.exec(lastWords);
  if (assertion) {
    const [, place, name, message] = assertion;
    return new ZynapseError(
      `The RTL's assertion ${name} failed (${place}): ${message}. A board would give wrong results here. ` +
        'Compile the model again; if it still fails, report this message as a fault in Zynapse.',
    );
  }
  const cause =
    lastWords.replace(/^error /, '') || 'it may have been killed, or run out of memory or disk space';
  return new ZynapseError(`The RTL simulator stopped: ${cause}. Run again, or use --on model.`);
}

/** A running simulator; hw-design/sim/main.cpp describes its requests. It ends when this process does. */
export class Simulator {
  interrupt = false;
  private readonly requests: number;
  private readonly answers: number;
  private readonly line = Buffer.alloc(4096);
  private failure?: ZynapseError;

  constructor(program: string, args: (number | string)[], memoryFile: number) {
    const requests = blockingPipe();
    const answers = blockingPipe();
    const child = spawn(program, args.map(String), {
      stdio: [requests.reader, answers.writer, 'ignore', memoryFile],
    });
    // A failure to start shows as a closed pipe at the first request.
    child.on('error', () => undefined).unref();
    closeSync(requests.reader);
    closeSync(answers.writer);
    this.requests = requests.writer;
    this.answers = answers.reader;
  }

  request(letter: 'r' | 'w' | 'a' | 'p' | 'f' | 'e', first: number, second = 0): number {
    // Whoever tidies up after a failure must not hide its cause behind a closed pipe.
    if (this.failure) throw this.failure;
    const answer = this.exchange(`${letter} ${first >>> 0} ${second >>> 0}\n`);
    if (!ANSWER.test(answer)) {
      this.failure = failureFrom(answer);
      throw this.failure;
    }
    const [value, interrupt] = answer.split(' ').map(Number);
    this.interrupt = interrupt === 1;
    return value;
  }

  close(): void {
    closeSync(this.requests);
    closeSync(this.answers);
  }

  /** An answer is written in one piece, and is far shorter than what a pipe delivers whole. */
  private exchange(request: string): string {
    try {
      writeSync(this.requests, request);
    } catch (error) {
      // If the simulator has gone, its last words are still there to be read.
      if ((error as NodeJS.ErrnoException).code !== 'EPIPE') throw error;
    }
    for (;;) {
      try {
        return this.line.toString('utf8', 0, readSync(this.answers, this.line)).trim();
      } catch (error) {
        if ((error as NodeJS.ErrnoException).code !== 'EINTR') throw error;
      }
    }
  }
}
