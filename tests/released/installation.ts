import { execFile } from 'node:child_process';
import { cpSync, mkdirSync, symlinkSync } from 'node:fs';
import { delimiter, join } from 'node:path';
import { fileURLToPath, pathToFileURL } from 'node:url';
import { temporaryFolder } from '../support/temporary-folder.js';

export const GUARD_FOLDER = fileURLToPath(new URL('.', import.meta.url));

/** A user's folder: a release's frozen files, beside a built checkout that is reached only through dist/. */
export class Installation {
  readonly folder = temporaryFolder();

  constructor(
    readonly checkout: string,
    release: string,
  ) {
    cpSync(join(GUARD_FOLDER, release), this.folder.path('.'), { recursive: true });
    this.folder.write('package.json', '{ "type": "module" }');
    mkdirSync(this.folder.path('node_modules'));
    symlinkSync(checkout, this.folder.path('node_modules/zynapse'));
    symlinkSync(join(checkout, 'node_modules/@types'), this.folder.path('node_modules/@types'));
    symlinkSync(join(checkout, 'examples'), this.folder.path('examples'));
  }

  /** Gives standard output, and throws with all output unless the status is 0. */
  node(args: string[], input = ''): Promise<string> {
    const PATH = [join(GUARD_FOLDER, 'mock-yosys'), process.env.PATH].join(delimiter);
    const options = { cwd: this.folder.path('.'), env: { ...process.env, PATH } };
    return new Promise((resolve, reject) => {
      const child = execFile(process.execPath, args, options, (error, stdout) => {
        if (error) reject(new Error(`${error.message}${stdout}`));
        else resolve(stdout);
      });
      child.stdin!.on('error', () => undefined).end(input);
    });
  }

  zynapse(args: string[], input = ''): Promise<string> {
    return this.node([join(this.checkout, 'dist/cli.js'), ...args], input);
  }

  library() {
    return import(/* @vite-ignore */ pathToFileURL(join(this.checkout, 'dist/index.js')).href);
  }
}
