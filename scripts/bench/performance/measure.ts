/** Measures the row whose key is the argument, and prints the result as JSON. */
import { compileGraph } from '../../../host/backend/engine/compile.js';
import { packagePath } from '../../../host/base/package-root.js';
import { benchInputs } from '../../../host/frontend/benchmarks/inputs.js';
import type { Graph } from '../../../host/graph/graph.js';
import { runReference } from '../../../host/graph/reference/interpreter.js';
import { openTarget } from '../../../host/harness/target.js';
import { readPackage, type Package } from '../../../host/package/index.js';
import { findMismatch } from '../../../host/tools/bench/mismatch.js';
import { loadSubject, loadSubjectGraph, type Subject } from '../../../host/tools/subject.js';
import { runOnRtl } from '../../check/run-on-rtl.js';
import { keyOf, platformOf, type Measurement } from './measurements.js';
import { ALL_ROWS, type Row } from './rows.js';

async function compile(row: Row): Promise<Pick<Subject, 'model' | 'graph'>> {
  const { network, engine, board, batch, sparing } = row;
  const name = network.endsWith('.tflite') ? packagePath('..', 'shared', 'models', network) : network;
  if (!row.slowMemory) return loadSubject(name, { engine, board, batch, fc: 'pl', ...sparing?.options });

  // No option changes a board's memory, so this goes straight to the back end.
  const graph = await loadSubjectGraph(name, {});
  return { graph, model: readPackage(compileGraph(graph, { platform: platformOf(row), fc: 'pl' }), name) };
}

async function count(row: Row, model: Package, graph: Graph): Promise<Measurement['counted']> {
  const samples = Array.from({ length: model.batch }, (_, sample) =>
    benchInputs(graph, sample, row.sparing?.zeros),
  );
  const { outputs, cycles, ddrBytes } = await runOnRtl(model, samples.flat(), model.platform);
  const expected = samples.flatMap((inputs) => runReference(graph, inputs));
  const mismatch = findMismatch(graph, expected, outputs);
  if (mismatch) throw new Error(`${keyOf(row)} is not exact: ${JSON.stringify(mismatch)}`);
  return { cycles, ddrBytes };
}

/** A package's own prediction is for an input with no zeros. The `model` target makes one for the input it gets. */
async function predict(row: Row, model: Package, graph: Graph): Promise<[cycles: number, ddrBytes: number]> {
  if (!row.sparing?.zeros) return [model.report.predictedCycles, model.report.predictedDdrBytes];
  const target = await openTarget(model.bytes, { on: 'model' });
  try {
    const { cycles, ddrBytes } = await target.run(benchInputs(graph, 0, row.sparing.zeros));
    return [cycles, ddrBytes];
  } finally {
    await target.close();
  }
}

const row = ALL_ROWS.find((candidate) => keyOf(candidate) === process.argv[2])!;
const { model, graph } = await compile(row);
const { macs, cpuMs, layers } = model.report;
const [predictedCycles, predictedDdrBytes] = await predict(row, model, graph);
const measurement: Measurement = {
  macs,
  fcMacs: layers.reduce((sum, layer) => sum + (layer.op === 'fc' ? layer.macs : 0), 0),
  cpuMs,
  predictedCycles,
  predictedDdrBytes,
  counted: row.predicted ? undefined : await count(row, model, graph),
};
console.log(JSON.stringify(measurement));
