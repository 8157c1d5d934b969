/** A package with a batch takes the inputs of all its samples in one run, and gives all their outputs. */
import type { Graph } from '../graph/graph.js';
import { pixelsToInput } from '../graph/ports.js';
import type { RunResult, Target, TargetInput } from './target.js';

/** The last sample fills a batch that is short. The firmware converts the pixels of a single sample only. */
export function batchInputs(graph: Graph, batch: number, samples: TargetInput[][]): TargetInput[] {
  const inputs = Array.from(
    { length: batch },
    (_, index) => samples[Math.min(index, samples.length - 1)],
  ).flat();
  return inputs.map((input) =>
    batch > 1 && input instanceof Uint8Array ? pixelsToInput(graph, input) : input,
  );
}

/** One result for each sample. Its cycles and traffic are those of the whole batch. */
export async function runBatch(
  target: Target,
  graph: Graph,
  batch: number,
  samples: TargetInput[][],
): Promise<RunResult[]> {
  const result = await target.run(batchInputs(graph, batch, samples));
  const outputs = graph.outputs.length;
  return samples.map((_, index) => ({
    ...result,
    outputs: result.outputs.slice(index * outputs, (index + 1) * outputs),
  }));
}
