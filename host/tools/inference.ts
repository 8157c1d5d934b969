import { UsageError } from '../base/errors.js';
import type { ExecutionOptions } from '../compiler/options.js';
import { InputReader } from '../compiler/warnings/inputs.js';
import { OutputWatcher } from '../compiler/warnings/outputs.js';
import { runBatch } from '../harness/batches.js';
import { openTarget, type RunResult } from '../harness/target.js';
import { portsOf, type SampleSet } from '../io/sample-sets.js';
import type { Package } from '../package/index.js';

/** Opens a target, runs each set on it, and closes it again. Warns of inputs and outputs that miss their ranges. */
export async function inferAll(
  model: Package,
  sets: SampleSet[],
  options: ExecutionOptions & { stream?: boolean },
): Promise<RunResult[]> {
  const { on = 'model', fabric, stream, progress, notice } = options;
  if (stream && model.batch > 1)
    throw new UsageError('The chunks of a stream have to run one after the other. Leave out --batch.');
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
    const reader = new InputReader(graph);
    const watcher = new OutputWatcher(model);
    for (let first = 0; first < sets.length; first += model.batch) {
      const samples = await reader.readAll(sets.slice(first, first + model.batch));
      results.push(...(await runBatch(target, graph, model.batch, samples)));
      samples.forEach((inputs, index) =>
        watcher.add({ name: sets[first + index][0].name, inputs, outputs: results[first + index].outputs }),
      );
      progress?.(`Running on ${on}`, results.length, sets.length);
    }
    // Each result has the count of its whole batch.
    const saturated = results.reduce(
      (sum, { saturatedInputs = 0 }) => sum + saturatedInputs / model.batch,
      0,
    );
    reader.report(options, saturated);
    watcher.report(options);
    return results;
  } finally {
    await target.close();
  }
}
