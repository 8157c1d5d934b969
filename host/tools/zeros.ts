/** What skipping zeros gains depends on the inputs, so it is measured on some. */
import { SKIPPING_SCHEDULE } from '../backend/program/weight-fields.js';
import type { LoadedModel } from '../compiler/compile-file.js';
import { runSamples, type StoredSample } from '../frontend/compress/run-samples.js';
import type { Graph } from '../graph/graph.js';
import type { Node } from '../graph/operators/index.js';
import { valuesOf } from '../graph/values.js';
import { batchInputs } from '../harness/batches.js';
import { openTarget, type RunResult } from '../harness/target.js';
import type { CompressionReport } from '../package/compression-report.js';
import type { Package } from '../package/index.js';

/** Each has hundreds or thousands of inputs to a layer. */
const SAMPLES = 8;

function meanOf(values: number[]): number {
  return values.reduce((sum, value) => sum + value, 0) / values.length;
}

async function runOnModel(graph: Graph, model: Package, samples: StoredSample[]): Promise<RunResult[]> {
  const target = await openTarget(model.bytes, { on: 'model' });
  try {
    const results: RunResult[] = [];
    for (let first = 0; first < samples.length; first += model.batch)
      results.push(await target.run(batchInputs(graph, model.batch, samples.slice(first))));
    return results;
  } finally {
    await target.close();
  }
}

async function measureZeros(
  graph: Graph,
  model: Package,
  calibration: StoredSample[],
): Promise<Pick<CompressionReport, 'zeros' | 'withZeros'>> {
  const samples = calibration.slice(0, SAMPLES);
  const activations = runSamples(graph, samples);
  const shareOf = ({ inputs: [input] }: Node): number => {
    const tensor = graph.tensors[input];
    return meanOf(
      activations
        .get(input)!
        .map((bytes) => valuesOf(bytes, tensor))
        .map((values) => values.filter((value) => value === tensor.zeroPoint).length / values.length),
    );
  };
  const savedMs = model.report.layers.reduce(
    (sum, { schedule, cpuMs }, index) =>
      sum + (schedule === SKIPPING_SCHEDULE ? cpuMs * shareOf(graph.nodes[index]) : 0),
    0,
  );
  const results = await runOnModel(graph, model, samples);
  return {
    zeros: graph.nodes
      .filter((node) => node.op === 'fc')
      .map((node) => ({ layer: node.name, share: shareOf(node) })),
    withZeros: {
      predictedCycles: Math.round(meanOf(results.map(({ cycles }) => cycles))),
      predictedDdrBytes: Math.round(meanOf(results.map(({ ddrBytes }) => ddrBytes))),
      cpuMs: model.report.cpuMs - savedMs,
    },
  };
}

/** Completes the report of a model that has just been compiled to skip zeros. */
export async function withZeroFigures<Loaded extends LoadedModel>(loaded: Loaded): Promise<Loaded> {
  const { graph, model, zeroSamples } = loaded;
  if (graph && zeroSamples) Object.assign(model.compression!, await measureZeros(graph, model, zeroSamples));
  return loaded;
}
