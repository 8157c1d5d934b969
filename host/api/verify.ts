import { UsageError } from '../base/errors.js';
import { packageOf } from '../compiler/compression.js';
import type { ExecutionOptions } from '../compiler/options.js';
import { InputReader } from '../compiler/warnings/inputs.js';
import { benchInputs } from '../frontend/benchmarks/inputs.js';
import type { Graph, TensorId } from '../graph/graph.js';
import { pixelsToInput } from '../graph/ports.js';
import { traceReference } from '../graph/reference/interpreter.js';
import { runBatch } from '../harness/batches.js';
import { openTarget, type TargetInput } from '../harness/target.js';
import { findSampleSets, portsOf } from '../io/sample-sets.js';
import type { Package } from '../package/index.js';
import { loadSubject, type Subject } from '../tools/subject.js';
import { compareTensor } from '../tools/verify/compare.js';
import { locateFault, type Fault, type WrongOutput } from '../tools/verify/locate.js';

export interface VerifyOptions extends ExecutionOptions {
  /** How many samples are checked; one batch unless given. */
  limit?: number;
}

export interface Verification {
  model: Package;
  samples: number;
  layers: number;
  /** Whether every layer and every output equals the reference interpreter's. */
  exact: boolean;
  fault?: Fault;
}

interface Case {
  name: string;
  inputs: TargetInput[];
  expected: Map<TensorId, Int8Array>;
}

async function casesFor({ model, graph }: Subject, paths: string[], options: VerifyOptions): Promise<Case[]> {
  const { limit = model.batch, progress, notice } = options;
  const caseOf = (name: string, inputs: TargetInput[]): Case => {
    const stored = inputs.map((input) => (input instanceof Uint8Array ? pixelsToInput(graph, input) : input));
    return { name, inputs, expected: traceReference(graph, stored, progress) };
  };
  if (paths.length === 0)
    return Array.from({ length: limit }, (_, index) => caseOf(`noise ${index}`, benchInputs(graph, index)));

  const sets = findSampleSets(model, paths, options);
  if (options.limit === undefined && sets.length > limit)
    notice?.(`Checking the first ${limit} of ${sets.length} samples. --limit changes that.`);
  const cases: Case[] = [];
  const reader = new InputReader(graph);
  for (const set of sets.slice(0, limit)) cases.push(caseOf(set[0].name, await reader.read(set)));
  reader.report(options);
  return cases;
}

function wrongOutputs(
  graph: Graph,
  probe: Package,
  { name, expected }: Case,
  outputs: Int8Array[],
): WrongOutput[] {
  return probe.outputs.flatMap(({ tensor }, index) => {
    const difference = compareTensor(graph.tensors[tensor], expected.get(tensor)!, outputs[index]);
    // An input that is an output too has no layer, and is charged to the first.
    const node = Math.max(
      0,
      graph.nodes.findIndex(({ output }) => output === tensor),
    );
    return difference ? [{ ...difference, node, sample: name }] : [];
  });
}

async function runCases(
  graph: Graph,
  probe: Package,
  cases: Case[],
  options: VerifyOptions,
): Promise<WrongOutput | undefined> {
  const { on = 'model', fabric, progress, notice } = options;
  const target = await openTarget(probe.bytes, { on, fabric, progress, notice });
  const wrong: WrongOutput[] = [];
  try {
    for (let first = 0; first < cases.length; first += probe.batch) {
      const batch = cases.slice(first, first + probe.batch);
      const results = await runBatch(
        target,
        portsOf(probe),
        probe.batch,
        batch.map(({ inputs }) => inputs),
      );
      results.forEach(({ outputs }, index) =>
        wrong.push(...wrongOutputs(graph, probe, batch[index], outputs)),
      );
    }
  } finally {
    await target.close();
  }
  return wrong.sort((a, b) => a.node - b.node).at(0);
}

/** Compares every layer on a target with the reference interpreter, on the inputs or else on seeded noise. */
export async function verifyModel(
  networkOrPath: string,
  inputs: string[] = [],
  options: VerifyOptions = {},
): Promise<Verification> {
  const subject = await loadSubject(networkOrPath, options, inputs.length > 0 ? inputs : 'noise');
  const { model, graph } = subject;
  if (model.pipeline) {
    throw new UsageError(
      `${networkOrPath} is for a pipeline, whose inner layers cannot be read. \`zynapse bench\` checks its outputs; ` +
        'add --engine to verify the model on the shared engine.',
    );
  }
  const { platform, fc, batch, resident, skipZeros, without } = model;
  const cases = await casesFor(subject, inputs, options);
  const fault = await locateFault(model, graph, {
    // Layers that are run apart need more parameters, which may not fit on chip.
    compile: (probe, keepsScheduling) =>
      packageOf(probe, platform, {
        fc,
        batch,
        skipZeros,
        without,
        resident: resident && keepsScheduling,
        progress: options.progress,
      }),
    run: (probe) => runCases(graph, probe, cases, options),
  });
  return { model, samples: cases.length, layers: graph.nodes.length, exact: fault === undefined, fault };
}
