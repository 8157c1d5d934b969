import { execFile } from 'node:child_process';
import { expect, vi } from 'vitest';
import { packagePath } from '../../host/base/package-root.js';

export interface Outcome {
  status: number;
  stdout: string;
  stderr: string;
}

export function examplePath(...parts: string[]): string {
  return packagePath('examples', 'fashion', ...parts);
}

/** Runs the command line in the test's own process, where its mocks apply. Calls must not overlap. */
export async function zynapse(args: string[]): Promise<Outcome> {
  // Tests that want only `examplePath` do not load the whole product.
  const { runProgram } = await import('../../host/cli/program.js');
  const streams = [process.stdout, process.stderr].map((stream) =>
    vi.spyOn(stream, 'write').mockReturnValue(true),
  );
  try {
    const status = await runProgram(args);
    const [stdout, stderr] = streams.map((stream) => stream.mock.calls.map(([text]) => text).join(''));
    return { status, stdout, stderr };
  } finally {
    for (const stream of streams) stream.mockRestore();
  }
}

/** The one object that a successful command prints with --json. */
export async function zynapseJson<Fields = Record<string, number>>(args: string[]): Promise<Fields> {
  const { status, stdout, stderr } = await zynapse([...args, '--json']);
  expect(status, stderr).toBe(0);
  return JSON.parse(stdout) as Fields;
}

/** Runs it from source in a process of its own, which takes a second to start. */
export function zynapseProcess(args: string[], { env = process.env, input = '' } = {}): Promise<Outcome> {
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
