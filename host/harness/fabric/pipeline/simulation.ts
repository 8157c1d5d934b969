/** A pipeline's generated C++, built with g++ around the bounded FIFOs of hw-design/hls/simulation/. */
import { spawnSync } from 'node:child_process';
import { createHash } from 'node:crypto';
import { existsSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { PIPELINE_WORD_BYTES } from '../../../../hw-design/interface/pipeline.js';
import type { Design } from '../../../backend/pipeline/design.js';
import { libraryFiles, type TextFile } from '../../../backend/pipeline/emit/library.js';
import { generatedSources } from '../../../backend/pipeline/emit/sources.js';
import { portsOf, wordsOf, type PipelinePort } from '../../../backend/pipeline/ports.js';
import type { Depths } from '../../../backend/pipeline/timing.js';
import { writeFilesAtomically } from '../../../base/atomic-write.js';
import { cacheFolder } from '../../../base/cache-folder.js';
import { inBuildFolder } from '../../../base/clean-up.js';
import { ZynapseError } from '../../../base/errors.js';
import type { Progress } from '../../../base/progress.js';
import { runTool } from '../../../base/run-tool.js';

/** The simulation's own hls_stream.h comes first. */
const FLAGS = [
  '-std=c++17',
  '-O1',
  '-Isimulation',
  '-Istand-ins',
  '-I.',
  'simulation/main.cpp',
  '-o',
  'simulator',
];

/** As in dataflow.h. */
const DEADLOCK_STATUS = 3;

export interface Outcome {
  /** Each filled up to whole words. */
  outputs: Uint8Array[];
  cycles: number;
}

export class Deadlock extends ZynapseError {
  /** Such as "fork3_skip is full": what each stage that is left waits on. */
  constructor(readonly waits: string[]) {
    super(`the pipeline deadlocks: ${waits.join(', ')}.`);
  }
}

/** Read from the pragmas, so that what is simulated is what Vitis HLS is told. */
function declaredDepths(sources: TextFile[]): Depths {
  const pragmas = sources.flatMap(([, text]) => [
    ...text.matchAll(/^#pragma HLS stream variable=(\w+) depth=(\d+)$/gm),
  ]);
  return new Map(pragmas.map(([, name, depth]) => [name, Number(depth)]));
}

async function build(files: TextFile[], progress?: Progress): Promise<string> {
  const key = createHash('sha256').update(JSON.stringify([files, FLAGS, process.platform, process.arch]));
  const program = cacheFolder('pipeline', key.digest('hex').slice(0, 24));
  if (existsSync(program)) return program;
  const task = "Building the pipeline's C++";
  progress?.(task, 0, 1);
  await inBuildFolder(async (cwd) => {
    writeFilesAtomically(files.map(([path, text]) => ({ path: join(cwd, path), bytes: Buffer.from(text) })));
    await runTool('g++', FLAGS, { cwd });
    writeFilesAtomically([{ path: program, bytes: readFileSync(join(cwd, 'simulator')), executable: true }]);
  });
  progress?.(task, 1, 1);
  return program;
}

export class PipelineSimulation {
  private constructor(
    private readonly program: string,
    readonly ports: PipelinePort[],
    readonly depths: Depths,
  ) {}

  /** The program is built once, and then kept. */
  static async of(design: Design, progress?: Progress): Promise<PipelineSimulation> {
    const sources = generatedSources(design);
    const program = await build([...sources, ...libraryFiles('zyn', 'stand-ins', 'simulation')], progress);
    return new PipelineSimulation(program, portsOf(design), declaredDepths(sources));
  }

  run(inputs: ArrayBufferView[], depths = this.depths): Outcome {
    const sizes = this.ports.map((port) => wordsOf(port) * PIPELINE_WORD_BYTES);
    const padded = inputs.map(({ buffer, byteOffset, byteLength }, port) =>
      Buffer.concat([new Uint8Array(buffer, byteOffset, byteLength)], sizes[port]),
    );
    const args = [...depths].map(([name, depth]) => `${name}=${depth}`);
    const { status, signal, error, stdout, stderr } = spawnSync(this.program, args, {
      input: Buffer.concat(padded),
      maxBuffer: Infinity,
    });
    if (status === DEADLOCK_STATUS) throw new Deadlock(stderr.toString().trim().split('\n'));
    if (status !== 0) {
      const cause = error?.message ?? signal ?? stderr.toString().trim();
      throw new ZynapseError(
        `the pipeline's simulation stopped (${cause}). Delete ${this.program}, and run again.`,
      );
    }
    let offset = 0;
    const outputs = sizes.slice(inputs.length).map((bytes) => stdout.subarray(offset, (offset += bytes)));
    return { outputs, cycles: Number(stdout.readBigInt64LE(offset)) };
  }
}
