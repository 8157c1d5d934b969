import { join } from 'node:path';
import { writeFilesAtomically } from '../base/atomic-write.js';
import { classCount, predict, type Prediction } from '../compiler/classes.js';
import type { ExecutionOptions } from '../compiler/options.js';
import type { Graph } from '../graph/graph.js';
import { outputToFloat, outputToRaw } from '../graph/ports.js';
import type { RunResult } from '../harness/target.js';
import { encodeNpy } from '../io/npy.js';
import { findSampleSets, portsOf } from '../io/sample-sets.js';
import type { Package } from '../package/index.js';
import { inferAll } from '../tools/inference.js';
import { findStreamSets } from '../tools/stream.js';
import { loadModel } from '../tools/subject.js';

export type OutputValues = Float32Array | Int8Array | Uint8Array | Int16Array;

export interface RunOptions extends ExecutionOptions {
  /** Runs only the first samples. */
  limit?: number;
  /** Gives outputs in the model's own element type, and not as float32. */
  raw?: boolean;
  /** The samples are pieces of one sequence, and each LSTM carries its state from one to the next. */
  stream?: boolean;
}

export interface SampleResult {
  name: string;
  /** In the model's order and layout. */
  outputs: OutputValues[];
  /** Present if the model's output is one vector. */
  prediction?: Prediction;
  cycles: number;
}

export interface RunReport {
  model: Package;
  cycleSource: RunResult['cycleSource'];
  /** Of the first sample. */
  firmwareTime?: RunResult['firmwareTime'];
  samples: SampleResult[];
}

function convertOutputs(graph: Graph, stored: Int8Array[], raw: boolean): OutputValues[] {
  const convert = raw ? outputToRaw : outputToFloat;
  return graph.outputs.map((port, index) => convert(graph, port, stored[index]));
}

/** Runs a model on image files, folders of images and .npy files. */
export async function runModel(path: string, inputs: string[], options: RunOptions = {}): Promise<RunReport> {
  const model = await loadModel(path, options, inputs);
  if (options.steps !== undefined && !options.stream)
    options.notice?.(
      'Without --stream, each input is taken as one chunk, and starts from the initial state.',
    );
  const sets = (await (options.stream ? findStreamSets : findSampleSets)(model, inputs, options)).slice(
    0,
    options.limit,
  );
  const results = await inferAll(model, sets, options);

  const graph = portsOf(model);
  const isClassifier = classCount(model) !== undefined;
  const samples = results.map(({ outputs, cycles }, index): SampleResult => ({
    name: sets[index][0].name,
    outputs: convertOutputs(graph, outputs, options.raw ?? false),
    prediction: isClassifier ? predict(model, outputToFloat(graph, graph.outputs[0], outputs[0])) : undefined,
    cycles,
  }));
  const [{ cycleSource, firmwareTime }] = results;
  return { model, cycleSource, firmwareTime, samples };
}

function stacked(rows: OutputValues[]): OutputValues {
  const Elements = rows[0].constructor as new (length: number) => OutputValues;
  const values = new Elements(rows.length * rows[0].length);
  rows.forEach((row, index) => values.set(row, index * row.length));
  return values;
}

/** Writes out0.npy, out1.npy and so on, one row a sample, and returns their paths. */
export function saveOutputs({ model, samples }: RunReport, folder: string): string[] {
  const files = model.outputs.map(({ shape }, index) => {
    const rowShape = shape[0] === 1 ? shape.slice(1) : shape;
    const values = stacked(samples.map((sample) => sample.outputs[index]));
    return { path: join(folder, `out${index}.npy`), bytes: encodeNpy([samples.length, ...rowShape], values) };
  });
  writeFilesAtomically(files);
  return files.map((file) => file.path);
}
