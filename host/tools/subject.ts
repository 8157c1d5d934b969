/** What a command works on: a model's file, compiled, or for some commands a benchmark network by its name. */
import { existsSync } from 'node:fs';
import { extname } from 'node:path';
import type { CalibrationSource } from '../compiler/calibration.js';
import { compileFile, loadFinishedModel, loadGraph, type LoadedModel } from '../compiler/compile-file.js';
import { compileCompressed } from '../compiler/compression.js';
import type { ModelOptions } from '../compiler/options.js';
import { choosePlatform } from '../compiler/platform.js';
import { checkEngineSize } from '../compiler/warnings/engine-size.js';
import { checkCpuTime } from '../compiler/warnings/slow-cpu.js';
import { BENCH_NETWORKS, benchNetwork } from '../frontend/benchmarks/index.js';
import { checkCompressionOptions } from '../frontend/compress/options.js';
import type { Graph } from '../graph/graph.js';
import { packageGraph } from '../package/index.js';
import type { Package } from '../package/package.js';
import { withZeroFigures } from './zeros.js';

export interface Subject extends LoadedModel {
  graph: Graph;
}

function checked<Loaded extends LoadedModel>(loaded: Loaded, options: ModelOptions): Promise<Loaded> {
  if (!loaded.model.pipeline) checkEngineSize(loaded.model.platform, options);
  checkCpuTime(loaded.model, options);
  return withZeroFigures(loaded);
}

/** `fallback` calibrates a float model if the options name no data for that. */
export async function loadWithSource(
  path: string,
  options: ModelOptions,
  fallback?: CalibrationSource,
): Promise<LoadedModel> {
  return checked(await compileFile(path, options, fallback), options);
}

export async function loadModel(
  path: string,
  options: ModelOptions,
  fallback?: CalibrationSource,
): Promise<Package> {
  return (await loadWithSource(path, options, fallback)).model;
}

function namesFile(name: string): boolean {
  return !BENCH_NETWORKS.includes(name) && (existsSync(name) || /^\.[a-z]/i.test(extname(name)));
}

export async function loadSubject(
  name: string,
  options: ModelOptions,
  fallback: CalibrationSource = 'noise',
): Promise<Subject> {
  if (namesFile(name)) {
    const loaded = await loadWithSource(name, options, fallback);
    return { ...loaded, graph: packageGraph(loaded.model) };
  }
  const platform = choosePlatform(options);
  checkCompressionOptions(options);
  if (options.precision !== undefined)
    options.notice?.(`${name} is an int8 network, so --precision changes nothing.`);
  return checked(
    await compileCompressed(benchNetwork(name, options.progress), platform, options, { fallback }),
    options,
  );
}

export async function loadSubjectGraph(name: string, options: ModelOptions): Promise<Graph> {
  return namesFile(name) ? loadGraph(name, options) : benchNetwork(name, options.progress);
}

export async function loadFinishedSubject(
  name: string,
  options: ModelOptions,
): ReturnType<typeof loadFinishedModel> {
  return namesFile(name) ? loadFinishedModel(name, options) : { graph: benchNetwork(name, options.progress) };
}
