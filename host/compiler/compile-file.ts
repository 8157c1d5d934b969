import { basename, extname } from 'node:path';
import { isDeepStrictEqual } from 'node:util';
import { UsageError } from '../base/errors.js';
import { warningOptions } from '../base/warnings.js';
import { checkCompressionOptions, compressionFlagIn } from '../frontend/compress/options.js';
import { importWithOrigin, type Imported } from '../frontend/front-end.js';
import type { Graph } from '../graph/graph.js';
import { withoutFinalSoftmax } from '../graph/logits.js';
import { withSteps } from '../graph/steps.js';
import { readModelFile, type ModelFile } from '../io/model-file.js';
import { isPackage, packageGraph, readPackage } from '../package/index.js';
import { chooseScheduling, describeScheduling } from '../package/scheduling.js';
import { Calibrator, type CalibrationSource } from './calibration.js';
import { withEmbeddedLabels, withLabels } from './classes.js';
import { compileCompressed, quietPackageOf, wantsSamples, type CompiledGraph } from './compression.js';
import type { ModelOptions } from './options.js';
import { keepsPipeline, repackagePipeline } from './pipeline-packages.js';
import { choosePlatform, describePlatform } from './platform.js';
import { withPreprocessing } from './preprocessing.js';
import { checkAnswerOptions, withTask } from './task.js';
import { checkPreprocessingScale } from './warnings/preprocessing.js';
import { describeWidening } from './widening-notice.js';

/** Returns the same object if the options change nothing. */
function adjusted(graph: Graph, options: ModelOptions, file?: ModelFile): Graph {
  const { labels, logits, steps } = options;
  const piece = steps === undefined ? graph : withSteps(graph, steps);
  const cut = withTask(logits ? withoutFinalSoftmax(piece) : piece, options);
  if (labels !== undefined) return withLabels(cut, labels);
  return file ? withEmbeddedLabels(cut, file) : cut;
}

async function importFile(
  file: ModelFile,
  options: ModelOptions,
  fallback?: CalibrationSource,
): Promise<Imported> {
  const { calibrate, mean, std, bgr, inputShape, ranges, equalise, biasCorrection, notice, progress } =
    options;
  checkPreprocessingScale(file.name, options);
  const calibrator = new Calibrator(calibrate ?? fallback, file.name, options);
  const imported = await importWithOrigin(file, {
    mean,
    std,
    bgr,
    inputShape,
    shapeOf: options.shapeOf,
    fix: options.fix,
    cut: options.cut,
    state: options.state,
    ranges,
    equalise,
    biasCorrection,
    precision: [options.defaultPrecision ?? [], options.precision ?? []].flat(),
    logits: options.logits,
    task: options.task,
    prefersBoxes: options.prefersBoxes,
    threshold: options.threshold,
    dump: options.dump,
    ...warningOptions(options),
    progress,
    calibration: (input, position) => calibrator.samplesOf(input, position),
  });
  if (calibrate && !imported.origin && !wantsSamples(options))
    notice?.(`${file.name} is quantised already, so --calibrate is not used.`);
  // The package must not depend on where its source was.
  const name = basename(file.name, extname(file.name));
  return { ...imported, graph: { ...calibrator.annotated(imported), name } };
}

/** The first of the flags given that only the original model can follow. */
function importFlagIn(options: ModelOptions): string | undefined {
  const { calibrate, inputShape, ranges, equalise, biasCorrection } = options;
  const flags = {
    '--calibrate': calibrate && !wantsSamples(options),
    '--input-shape': inputShape,
    '--shape-of': options.shapeOf,
    '--fix': options.fix,
    '--cut': options.cut,
    '--state': options.state,
    '--precision': options.precision,
    '--ranges': ranges,
    '--no-equalise': equalise === false,
    '--no-bias-correction': biasCorrection === false,
  };
  return Object.entries(flags).find(([, isGiven]) => isGiven)?.[0];
}

function refuseImportFlags(file: ModelFile, options: ModelOptions): void {
  const flag = importFlagIn(options);
  if (flag) {
    throw new UsageError(
      `${file.name} is compiled, so ${flag} cannot change it. Give the original model instead.`,
    );
  }
}

async function retarget(
  file: ModelFile,
  options: ModelOptions,
  fallback?: CalibrationSource,
): Promise<LoadedModel> {
  refuseImportFlags(file, options);
  const original = readPackage(file.bytes, file.name);
  const staysPipeline = keepsPipeline(original, options);
  const platform = choosePlatform(options, original.platform);
  const fc = options.fc ?? original.fc;
  const scheduling = chooseScheduling(options, original);
  const keepsPlatform =
    original.current &&
    (staysPipeline || !original.pipeline) &&
    isDeepStrictEqual(scheduling, chooseScheduling(original)) &&
    fc === original.fc &&
    isDeepStrictEqual(platform, original.platform);
  const { labels, logits, mean, std, bgr, steps, task, threshold, iou, top } = options;
  const keepsWeights = compressionFlagIn(options) === undefined;
  const keepsProgram = keepsPlatform && keepsWeights;
  if (
    keepsProgram &&
    (labels ?? mean ?? std ?? steps ?? task ?? threshold ?? iou ?? top) === undefined &&
    !logits &&
    !bgr
  )
    return { model: original };

  const graph = packageGraph(original);
  const changed = adjusted(withPreprocessing(graph, options), options);
  if (keepsProgram && changed === graph) return { model: original };
  if (staysPipeline) return { model: repackagePipeline(original, changed, platform) };
  if (!keepsPlatform) {
    const origin = original.current
      ? `for ${describePlatform(original.platform, original.pipeline)}, --fc ${original.fc}${describeScheduling(original)}`
      : 'by another release';
    options.notice?.(
      `${file.name} was compiled ${origin}. Retargeting it to ${describePlatform(platform)}, --fc ${fc}${describeScheduling(scheduling)}.`,
    );
  }
  return compileCompressed(
    changed,
    platform,
    { ...options, ...scheduling, fc },
    { fallback, previous: original },
  );
}

/** A damaged package is still the package reader's to explain. */
function isCompiled(file: ModelFile): boolean {
  return isPackage(file.bytes) || file.name.toLowerCase().endsWith('.zyn');
}

export interface LoadedModel extends Omit<CompiledGraph, 'graph'> {
  /** Absent for a package that is kept as it was. */
  graph?: Graph;
  /** Absent for a compiled model. Its graph still has any final softmax. */
  imported?: Imported;
}

/** `fallback` calibrates a float model if the options name no data for that. */
export async function compileFile(
  path: string,
  options: ModelOptions,
  fallback?: CalibrationSource,
): Promise<LoadedModel> {
  checkCompressionOptions(options);
  checkAnswerOptions(options);
  const file = readModelFile(path);
  if (isCompiled(file)) return retarget(file, options, fallback);
  const platform = choosePlatform(options);
  const imported = await importFile(file, options, fallback);
  const graph = adjusted(imported.graph, options, file);
  // The samples are of whole sequences.
  const check = options.steps === undefined ? imported.check : undefined;
  const compiled = await compileCompressed(graph, platform, options, { fallback, check });
  if (imported.origin?.isWidened) {
    const inInt8 = adjusted(imported.inInt8!, options);
    options.notice?.(
      describeWidening(
        compiled.uncompressed ?? compiled.model,
        graph,
        quietPackageOf(inInt8, platform, options),
      ),
    );
  }
  return { ...compiled, imported };
}

/** A model's graph, for no engine in particular. */
export async function loadGraph(path: string, options: ModelOptions): Promise<Graph> {
  const file = readModelFile(path);
  if (isCompiled(file)) return packageGraph(readPackage(file.bytes, file.name));
  return (await importFile(file, options, 'noise')).graph;
}

/** The same as a back end takes it: calibrated on real data, and with its preprocessing, labels and last layer. */
export async function loadFinishedModel(
  path: string,
  options: ModelOptions,
): Promise<Pick<Imported, 'graph' | 'check'>> {
  const file = readModelFile(path);
  if (!isCompiled(file)) {
    const { graph, check } = await importFile(file, options);
    return { graph: adjusted(graph, options, file), check: options.steps === undefined ? check : undefined };
  }
  refuseImportFlags(file, options);
  return {
    graph: adjusted(withPreprocessing(packageGraph(readPackage(file.bytes, file.name)), options), options),
  };
}
