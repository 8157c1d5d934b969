/** Trained networks on real pictures, counted on the RTL and checked against the reference. */
import type { Graph } from '../../../host/graph/graph.js';
import { pixelsToInput } from '../../../host/graph/ports.js';
import { runReference } from '../../../host/graph/reference/interpreter.js';
import { openTarget } from '../../../host/harness/target.js';
import { compileGraph } from '../../../host/backend/engine/compile.js';
import { choosePlatform } from '../../../host/compiler/platform.js';
import { compileModel, type ModelOptions } from '../../../host/index.js';
import { packageGraph } from '../../../host/package/index.js';
import { findMismatch } from '../../../host/tools/bench/mismatch.js';
import type { Subject } from '../compression/subjects.js';

export interface Counts {
  cycles: number;
  ddrBytes: number;
}

export type Place = Pick<ModelOptions, 'engine' | 'board' | 'without'>;

export interface Trained {
  title: string;
  graph: Graph;
  inputs: Int8Array[];
}

export async function trained(
  subject: Subject,
  pictures: number,
  options: ModelOptions = {},
): Promise<Trained> {
  const calibration = options.weights === undefined ? {} : subject.calibration;
  const graph = packageGraph(
    await compileModel(subject.path, {
      ...subject.importOptions,
      ...calibration,
      ...options,
      precision: 'int8',
    }),
  );
  const inputs = subject
    .heldOut()
    .images.slice(0, pictures)
    .map((pixels) => pixelsToInput(graph, pixels));
  return { title: subject.title, graph, inputs };
}

/** The mean over the inputs. It fails unless every output is the reference's, and so the same on every engine. */
export async function countOn({ title, graph, inputs }: Trained, place: Place): Promise<Counts> {
  const bytes = compileGraph(graph, { platform: choosePlatform(place), fc: 'pl', without: place.without });
  const target = await openTarget(bytes, { on: 'rtl' });
  const total = { cycles: 0, ddrBytes: 0 };
  try {
    for (const input of inputs) {
      const { outputs, cycles, ddrBytes } = await target.run([input]);
      if (findMismatch(graph, runReference(graph, [input]), outputs))
        throw new Error(`${title} is not exact.`);
      total.cycles += cycles / inputs.length;
      total.ddrBytes += ddrBytes / inputs.length;
    }
  } finally {
    await target.close();
  }
  return total;
}
