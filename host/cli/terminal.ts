import { describeWarning, type Warning } from '../base/warnings.js';
import type { Listeners } from '../compiler/options.js';
import { printable } from './format.js';
import { ProgressDisplay } from './progress-display.js';

/** Results go to standard output. Progress, notices, warnings and errors go to standard error. */
export class Terminal {
  private readonly display = new ProgressDisplay(process.stderr);
  /** Those since the last JSON object. */
  private readonly warnings: Warning[] = [];

  readonly listeners: Required<Omit<Listeners, 'strict'>> = {
    notice: (text) => this.write(process.stderr, `note: ${text}`.split('\n')),
    warning: (warning) => {
      this.warnings.push(warning);
      this.write(process.stderr, `warning: ${describeWarning(warning)}`.split('\n'));
    },
    progress: (task, done, total) => this.display.update(task, done, total),
  };

  print(lines: string[]): void {
    this.write(process.stdout, lines);
  }

  printJson(value: object): void {
    this.display.clear();
    process.stdout.write(`${JSON.stringify({ ...value, warnings: this.warnings.splice(0) })}\n`);
  }

  error(message: string): void {
    this.write(process.stderr, `error: ${message}`.split('\n'));
  }

  private write(stream: NodeJS.WriteStream, lines: string[]): void {
    this.display.clear();
    stream.write(lines.map((line) => `${printable(line)}\n`).join(''));
  }
}
