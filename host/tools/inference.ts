import { UsageError } from '../base/errors.js';
import type { ExecutionOptions } from '../compiler/options.js';
import { runBatch } from '../harness/batches.js';
import { openTarget, type RunResult, type TargetInput } from '../harness/target.js';
import { portsOf, readInput, type SampleSet } from '../io/sample-sets.js';
import type { Package } from '../package/index.js';

/** Opens a target, runs each set on it, and closes it again. */
export async function inferAll(
  model: Package,
  sets: SampleSet[],
  options: ExecutionOptions & { stream?: boolean },
): Promise<RunResult[]> {
  const { on = 'model', fabric, stream, progress, notice } = options;
  if (stream && model.batch > 1)
    throw new UsageError('The pieces of a stream have to run one after the other. Leave out --batch.');
  const graph = portsOf(model);
  // A bar for each inference would hide the one for the whole run.
  let isOpening = true;
  const target = await openTarget(model.bytes, {
    on,
    fabric,
    keepState: stream,
    notice,
    progress: (task, done, total) => {
      if (isOpening || sets.length === 1) progress?.(task, done, total);
    },
  });
  isOpening = false;
  try {
    const results: RunResult[] = [];
    const read = (set: SampleSet): Promise<TargetInput[]> =>
      Promise.all(set.map((sample, index) => readInput(graph, graph.inputs[index], sample)));
    for (let first = 0; first < sets.length; first += model.batch) {
      const samples = await Promise.all(sets.slice(first, first + model.batch).map(read));
      results.push(...(await runBatch(target, graph, model.batch, samples)));
      progress?.(`Running on ${on}`, results.length, sets.length);
    }
    return results;
  } finally {
    await target.close();
  }
}
