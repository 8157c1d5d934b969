/** Counts the instructions of each layer in a board's ELF, under QEMU. */
import { CARD_NAMES } from '../../../hw-design/interface/console.js';
import { fatImage } from '../../../host/deploy/card/fat-image.js';
import { mediumOf } from '../../../host/harness/board/sd-card.js';
import { ConsoleClient } from '../../../host/harness/console/client.js';
import { startQemu } from '../../../host/harness/qemu/index.js';
import { instructionsIn } from '../../../host/harness/qemu/machines.js';
import type { Package } from '../../../host/package/index.js';

const PATIENCE_MS = 600_000;

export interface Run {
  model: Package;
  inputs: Int8Array[];
  /** The first input's bytes are taken as pixels. */
  isPicture: boolean;
  /** The second run of a stream is counted, as a whole. */
  isStream: boolean;
}

interface RunReply {
  microseconds: number;
}

interface BenchReply {
  layers: { layer: number; cpuMicroseconds: number }[];
}

/** Stands for all the layers of a stream's run, and for what lies between them. */
export const WHOLE_RUN = -1;

/** For each run, the instructions by layer. All are for one platform. */
export async function countLayers(runs: Run[]): Promise<Map<number, number>[]> {
  const { platform } = runs[0].model;
  const files = runs.flatMap(({ model, inputs }, index) => [
    { path: `m${index}${CARD_NAMES.packageExtension}`, bytes: model.bytes },
    { path: `m${index}.in`, bytes: Buffer.concat(inputs.map((input) => new Uint8Array(input))) },
  ]);
  const link = await startQemu(platform, {
    fabric: 'model',
    card: mediumOf(fatImage(files)),
    countsInstructions: true,
  });
  try {
    const client = new ConsoleClient(link);
    const counts: Map<number, number>[] = [];
    const countOf = async (index: number, { isPicture, isStream }: Run): Promise<[number, number][]> => {
      const flag = isPicture ? ' --pixels' : '';
      const command = `${isStream ? 'stream' : 'run'} m${index} m${index}.in${flag}`;
      await client.request(command, PATIENCE_MS);
      if (isStream) return [[WHOLE_RUN, (await client.request<RunReply>(command, PATIENCE_MS)).microseconds]];
      const { layers } = await client.request<BenchReply>(`bench m${index} 1${flag}`, PATIENCE_MS);
      return layers.map(({ layer, cpuMicroseconds }) => [layer, cpuMicroseconds]);
    };
    for (const [index, run] of runs.entries()) {
      const times = await countOf(index, run);
      counts.push(new Map(times.map(([layer, time]) => [layer, instructionsIn(time, platform.board)])));
      await client.request('reset', PATIENCE_MS);
      process.stderr.write(`Counted graph ${index + 1} of ${runs.length}\r`);
    }
    return counts;
  } finally {
    await link.close();
  }
}
