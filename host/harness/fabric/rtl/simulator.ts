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

/** A running simulator; hw-design/sim/main.cpp describes its requests. It ends when this process does. */
export class Simulator {
  interrupt = false;
  private readonly requests: number;
  private readonly answers: number;
  private readonly line = Buffer.alloc(512);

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
    const answer = this.exchange(`${letter} ${first >>> 0} ${second >>> 0}\n`);
    if (answer === '' || answer.startsWith('error ')) {
      const cause =
        answer.slice('error '.length) || 'it may have been killed, or run out of memory or disk space';
      throw new ZynapseError(`The RTL simulator stopped: ${cause}. Run again, or use --on model.`);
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
