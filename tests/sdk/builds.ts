/** The sdk folder, and its CMake builds, which are kept by content. */
import { createHash } from 'node:crypto';
import { existsSync, readFileSync } from 'node:fs';
import { join, relative } from 'node:path';
import { expect } from 'vitest';
import { writeFilesAtomically } from '../../host/base/atomic-write.js';
import { cacheFolder } from '../../host/base/cache-folder.js';
import { inBuildFolder } from '../../host/base/clean-up.js';
import { packagePath } from '../../host/base/package-root.js';
import { runTool } from '../../host/base/run-tool.js';
import { runReference } from '../../host/graph/reference/interpreter.js';
import { bytesOfValues } from '../../host/harness/ports.js';
import { placeFields } from '../../hw-design/interface/fields.js';
import type { Platform } from '../../hw-design/interface/platform.js';
import { REGISTERS } from '../../hw-design/interface/registers.js';
import { compiled, GraphBuilder, randomInputs } from '../compiler/graphs.js';
import { zynapseJson } from '../support/cli.js';
import type { Scratch } from '../support/scratch.js';

/** Goes from the fabric to the CPU and back, so that a run has two chains to wait for. */
const builder = new GraphBuilder();
const first = builder.conv(builder.input([1, 4, 6, 5]), 18);
const graph = builder.finish(builder.fc(builder.conv(builder.reshape(first, [1, 3, 4, 36]), 7), 9));
const inputs = randomInputs(graph, 1);
const outputs = runReference(graph, inputs);

export const testSource = (name: string): string => packagePath('tests', 'sdk', 'c', name);

export function definitions(values: Record<string, number>): string[] {
  return Object.entries(values).map(([name, value]) => `-D${name}=${value}u`);
}

export const REGISTER_DEFINITIONS = definitions({
  CONTROL_OFFSET: REGISTERS.control.offset,
  CONTROL_START: 2 ** placeFields(REGISTERS.control.fields).find(({ name }) => name === 'start')!.offset,
  INTERRUPT_STATUS_OFFSET: REGISTERS.interruptStatus.offset,
  WRITE_WINDOW_START_OFFSET: REGISTERS.writeWindowStart.offset,
  WRITE_WINDOW_END_OFFSET: REGISTERS.writeWindowEnd.offset,
});

export class Sdk {
  private constructor(
    readonly folder: string,
    private readonly key: string,
  ) {}

  static async write(scratch: Scratch): Promise<Sdk> {
    const folder = scratch.path('the sdk');
    const { files } = await zynapseJson<{ files: string[] }>(['sdk', '-o', folder]);
    const hash = createHash('sha256');
    for (const file of files) hash.update(relative(folder, file)).update(readFileSync(file));
    return new Sdk(folder, hash.digest('hex'));
  }

  path(name: string): string {
    return join(this.folder, name);
  }

  /** Returns a folder with these products of the build, which has to give no warning. */
  async build(settings: string[], products = ['libzynapse.a']): Promise<string> {
    const key = createHash('sha256').update(JSON.stringify([this.key, settings, products]));
    const kept = cacheFolder('sdk-tests', key.digest('hex').slice(0, 16));
    if (products.every((name) => existsSync(join(kept, name)))) return kept;
    await inBuildFolder(async (cwd) => {
      await runTool('cmake', ['-S', this.folder, '-B', cwd, ...settings], { cwd: this.folder });
      expect(await runTool('cmake', ['--build', '.'], { cwd })).not.toContain('warning');
      writeFilesAtomically(
        products.map((name) => ({ path: join(kept, name), bytes: readFileSync(join(cwd, name)) })),
      );
    });
    return kept;
  }
}

/** Writes the files that c/checks.c includes into a folder, and returns its path. */
export function checkedFiles(scratch: Scratch, name: string, platform: Platform): string {
  scratch.write(`${name}/package.bin`, compiled(graph, 'ps', platform).bytes);
  scratch.write(`${name}/input.bin`, bytesOfValues(inputs[0]));
  scratch.write(`${name}/expected.bin`, bytesOfValues(outputs[0]));
  return scratch.path(name);
}

/** Of a program that reports through c/checks.c. */
export function expectAllPassed(output: string, count: number): void {
  const lines = output.trim().split('\n');
  expect(lines.filter((line) => !line.startsWith('ok '))).toEqual(['end']);
  expect(lines).toHaveLength(count + 1);
}

/** How many checks `check_library` makes. */
export const LIBRARY_CHECKS = 21;
