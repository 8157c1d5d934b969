import { execFile } from 'node:child_process';
import { expect } from 'vitest';
import { packagePath } from '../../host/base/package-root.js';

export interface Outcome {
  status: number;
  stdout: string;
  stderr: string;
}

export function examplePath(...parts: string[]): string {
  return packagePath('examples', 'fashion', ...parts);
}

/** Runs the command line from source, in a process of its own. */
export function zynapse(args: string[], env = process.env, input = ''): Promise<Outcome> {
  const nodeArgs = ['--import', 'tsx', packagePath('host/cli/main.ts'), ...args];
  return new Promise((resolve) => {
    const child = execFile(
      process.execPath,
      nodeArgs,
      { cwd: packagePath(), env },
      (error, stdout, stderr) => {
        resolve({ status: error ? Number(error.code ?? NaN) : 0, stdout, stderr });
      },
    );
    child.stdin!.on('error', () => undefined).end(input);
  });
}

/** The one object that a successful command prints with --json. */
export async function zynapseJson<Fields = Record<string, number>>(args: string[]): Promise<Fields> {
  const { status, stdout, stderr } = await zynapse([...args, '--json']);
  expect(status, stderr).toBe(0);
  return JSON.parse(stdout) as Fields;
}
