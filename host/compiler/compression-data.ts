/** The samples that guide compression, as the stored inputs of an int8 graph. */
import { UsageError, ZynapseError } from '../base/errors.js';
import { fileStatus } from '../base/files.js';
import { Random } from '../base/random.js';
import { benchInputs } from '../frontend/benchmarks/inputs.js';
import type { Calibration } from '../frontend/compress/accuracy.js';
import type { CompressOptions } from '../frontend/compress/compress.js';
import { compressionFlagIn } from '../frontend/compress/options.js';
import type { StoredSample } from '../frontend/compress/run-samples.js';
import type { Graph } from '../graph/graph.js';
import { pixelsToInput } from '../graph/ports.js';
import { clampTo } from '../graph/quantisation.js';
import { elementBytes, elementCount, macCount } from '../graph/shape.js';
import { classesFromFolders } from '../io/class-folders.js';
import { subfolderNames } from '../io/folders.js';
import { findSampleSets, readInput, type SampleSet } from '../io/sample-sets.js';
import { readTruth } from '../io/truth.js';
import type { CalibrationSource } from './calibration.js';
import { classCount, describeOutputs } from './classes.js';
import type { ModelOptions } from './options.js';

/** All activations of the fitted samples are in memory at once, so a large network gets fewer. */
const FITTED = { min: 8, max: 256, macs: 3e11, activationBytes: 2 ** 28 };
const LABELLED = { min: 256, max: 1000, macs: 3e10 };
const NOISE_SAMPLES = 4;

const SEED = 3;

/** A seeded draw: data sets are often sorted by class. */
function shuffledPositions(count: number): number[] {
  return new Random(SEED).shuffled(count);
}

function affordable(graph: Graph): { fitted: number; labelled: number } {
  const macs = graph.nodes.reduce((sum, node) => sum + macCount(graph, node), 1);
  const bytes = graph.tensors.reduce(
    (sum, tensor) => sum + elementCount(tensor.shape) * elementBytes(tensor),
    0,
  );
  return {
    fitted: clampTo(Math.floor(Math.min(FITTED.macs / macs, FITTED.activationBytes / bytes)), FITTED),
    labelled: clampTo(Math.floor(LABELLED.macs / macs), LABELLED),
  };
}

function isClassFolders(path: string): boolean {
  return fileStatus(path).isDirectory() && subfolderNames(path).length > 0;
}

/** Folders need not be classes, so only --max-drop insists that they are. */
function classesOf(
  graph: Graph,
  paths: string[],
  sets: SampleSet[],
  options: ModelOptions,
): number[] | undefined {
  const { maxDrop, notice } = options;
  const truth = options.calibrationTruth ?? options.truth;
  const isNeeded = truth !== undefined || maxDrop !== undefined;
  const count = classCount(graph);
  if (count === undefined) {
    if (!isNeeded) return undefined;
    throw new UsageError(
      `${graph.name} is not a classifier: it gives ${describeOutputs(graph)}. So it has no top-1 for --max-drop or --truth. ` +
        'Choose its weights with --weights.',
    );
  }
  if (truth !== undefined) return readTruth(truth, sets.length, count);
  if (graph.inputs.length > 1 || !paths.every(isClassFolders)) {
    if (!isNeeded) return undefined;
    throw new UsageError(
      `--max-drop needs the right class of each sample in ${paths.join(', ')}. Give class folders, or LABELS.npy with ` +
        '--truth; where that is for other data, with --calibration-truth.',
    );
  }
  try {
    return paths.flatMap((path) => {
      const names = findSampleSets(graph, [path], {}).map(([sample]) => sample.name);
      return classesFromFolders(path, names, { count, labels: graph.labels }, notice);
    });
  } catch (error) {
    if (isNeeded || !(error instanceof ZynapseError)) throw error;
    notice?.(`There is no accuracy on the calibration data. ${error.message}`);
    return undefined;
  }
}

async function readSamples(
  graph: Graph,
  sets: SampleSet[],
  { progress }: ModelOptions,
): Promise<StoredSample[]> {
  const samples: StoredSample[] = [];
  for (const set of sets) {
    const inputs = await Promise.all(set.map((sample, port) => readInput(graph, graph.inputs[port], sample)));
    samples.push(inputs.map((input) => (input instanceof Uint8Array ? pixelsToInput(graph, input) : input)));
    progress?.('Reading calibration data', samples.length, sets.length);
  }
  return samples;
}

async function readCalibration(graph: Graph, paths: string[], options: ModelOptions): Promise<Calibration> {
  const sets = findSampleSets(graph, paths, { resize: options.resize });
  const classes = classesOf(graph, paths, sets, options);
  const { fitted: most, labelled } = affordable(graph);
  // Coarse weights learn their samples, so a search has to judge them on others too.
  const fitted = options.maxDrop === undefined ? most : Math.min(most, Math.ceil(sets.length / 2));
  const chosen = shuffledPositions(sets.length).slice(0, classes ? labelled : fitted);
  if (fitted < sets.length) {
    const scored = classes ? `, and measures accuracy on ${chosen.length}` : '';
    options.notice?.(
      `Compression fits to ${fitted} of the ${sets.length} samples${scored}, drawn with a fixed seed.`,
    );
  }
  return {
    samples: await readSamples(
      graph,
      chosen.map((position) => sets[position]),
      options,
    ),
    fitted: Math.min(fitted, chosen.length),
    classes: classes && chosen.map((position) => classes[position]),
  };
}

/** For the ranges between low-rank factors, where no --calibrate is given. */
async function readRangeSamples(
  graph: Graph,
  source: CalibrationSource,
  options: ModelOptions,
): Promise<StoredSample[]> {
  const { resize, progress, notice } = options;
  const origin = source === 'noise' ? 'noise. That does not affect timing' : 'the inputs given';
  notice?.(`With no --calibrate, the ranges between low-rank factors come from ${origin}.`);
  if (source === 'noise')
    return Array.from({ length: NOISE_SAMPLES }, (_, sample) => benchInputs(graph, sample));
  const sets = findSampleSets(graph, source, { resize });
  const chosen = shuffledPositions(sets.length).slice(0, affordable(graph).fitted);
  return readSamples(
    graph,
    chosen.map((position) => sets[position]),
    { progress },
  );
}

/** `fallback` stands in for `calibrate` where ranges have to be measured, but never guides the rounding. */
export async function readCompressionData(
  graph: Graph,
  options: ModelOptions,
  fallback?: CalibrationSource,
): Promise<Pick<CompressOptions, 'calibration' | 'rangeSamples'>> {
  const { calibrate, lowRank, maxDrop, steps } = options;
  if (steps !== undefined) {
    const flag = compressionFlagIn(options);
    if (flag === undefined) return {};
    throw new UsageError(
      `${flag} is for the whole sequence. Compile with it first, and give --steps to that .zyn file.`,
    );
  }
  if (calibrate) return { calibration: await readCalibration(graph, calibrate, options) };
  if (maxDrop !== undefined) {
    throw new UsageError(
      '--max-drop measures accuracy on the calibration data. Give class folders with --calibrate, or an .npy file and --truth.',
    );
  }
  return lowRank !== undefined && fallback
    ? { rangeSamples: await readRangeSamples(graph, fallback, options) }
    : {};
}
