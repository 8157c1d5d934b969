import { spawn } from 'node:child_process';
import { stopIfCutShort } from './clean-up.js';
import { ZynapseError } from './errors.js';

const SHOWN_LINES = 12;

export interface ToolOptions {
  /** The tool's temporary files go there too. */
  cwd?: string;
  onOutput?: (text: string) => void;
}

/** Runs an outside program to its end and returns all that it printed. */
export function runTool(command: string, args: string[], options: ToolOptions = {}): Promise<string> {
  return new Promise((resolve, reject) => {
    const child = spawn(command, args, {
      cwd: options.cwd,
      env: { ...process.env, TMPDIR: options.cwd ?? process.env.TMPDIR },
      stdio: ['ignore', 'pipe', 'pipe'],
      // A process group of its own, so that the programs that it starts can be stopped with it.
      detached: true,
    });
    if (child.pid !== undefined) child.on('exit', stopIfCutShort(child.pid));
    let output = '';
    for (const stream of [child.stdout, child.stderr]) {
      stream.setEncoding('utf8').on('data', (text: string) => {
        output += text;
        options.onOutput?.(text);
      });
    }
    child.on('error', (error: NodeJS.ErrnoException) => {
      const cause = error.code === 'ENOENT' ? 'is not installed' : `cannot be started (${error.message})`;
      reject(new ZynapseError(`${command} ${cause}. Run \`zynapse doctor\` to see how to get it.`));
    });
    child.on('close', (status, signal) => {
      if (status === 0) return resolve(output);
      if (output.includes('No space left on device')) {
        return reject(
          new ZynapseError(`${command} failed: the disk is full. Free some space or set TMPDIR.`),
        );
      }
      const tail = output.trimEnd().split('\n').slice(-SHOWN_LINES).join('\n');
      reject(new ZynapseError(`${command} failed (${signal ?? `status ${status}`}):\n${tail}`));
    });
  });
}
