import { statSync } from 'node:fs';
import { extname, join, resolve } from 'node:path';
import { CARD_NAMES } from '../../hw-design/interface/console.js';
import { writeFilesAtomically } from '../base/atomic-write.js';
import { UsageError } from '../base/errors.js';
import { describePlatform } from '../compiler/platform.js';
import { InputReader } from '../compiler/warnings/inputs.js';
import type { ApplicationOptions } from '../deploy/application/choose.js';
import { checkCardFiles, fatImage, type CardFile } from '../deploy/card/fat-image.js';
import { checkBootsBoard, chooseBootImage, isBootable } from '../deploy/project/boot-image.js';
import { benchInputs } from '../frontend/benchmarks/inputs.js';
import type { Graph } from '../graph/graph.js';
import { pixelsToInput } from '../graph/ports.js';
import { runReference } from '../graph/reference/interpreter.js';
import { batchInputs } from '../harness/batches.js';
import { bytesOfValues } from '../harness/ports.js';
import type { TargetInput } from '../harness/target.js';
import { findSampleSets } from '../io/sample-sets.js';
import { readText } from '../io/text.js';
import { packageGraph, type Package } from '../package/index.js';
import { checkLayers, trainablePackage } from '../tools/learning/trainable.js';
import { loadModel } from '../tools/subject.js';
import { checkAutorun } from './autorun.js';
import { inputFile, numberedName, plainName } from './card-names.js';
import { describesSamples, forCompiling, labelledFiles, type LabelledOptions } from './labelled.js';
import { removeStaleFiles, staleFiles } from './stale-files.js';

export interface CardOptions extends LabelledOptions, ApplicationOptions {
  /** Images, folders and .npy files, for every model. Without them, each model gets one sample of noise. */
  inputs?: string[];
  /** Class folders for the console's `learn` and `eval`, or any data with `truth`. The models get heads that can learn. */
  labelled?: string[];
  /** How many of each model's last layers with weights can learn: 1 unless given. */
  layers?: number | 'all';
  /** The most samples for a model. */
  limit?: number;
  /** The path of a text file with commands to run at boot. */
  autorun?: string;
  /** The path of a BOOT.BIN, or of a project that has been built. */
  boot?: string;
}

export interface CardModel {
  /** What the console calls it. */
  name: string;
  model: Package;
  /** The paths of its input files on the card. */
  samples: string[];
  /** The paths on the card of its folders of class folders. */
  labelled: string[];
}

export interface CardContents {
  models: CardModel[];
  files: CardFile[];
}

interface NamedInputs {
  name: string;
  read(): Promise<TargetInput[]>;
}

const DEFAULT_SAMPLE_LIMIT = 100;

function samplesFor(model: Package, graph: Graph, reader: InputReader, options: CardOptions): NamedInputs[] {
  if (!options.inputs) return [{ name: 'noise', read: () => Promise.resolve(benchInputs(graph)) }];
  const sets = findSampleSets(model, options.inputs, options);
  const limit = options.limit ?? DEFAULT_SAMPLE_LIMIT;
  if (sets.length > limit && options.limit === undefined) {
    options.notice?.(
      `${model.name} gets the first ${limit} of ${sets.length} samples. --limit changes that.`,
    );
  }
  return sets.slice(0, limit).map((set, index) => ({
    name: numberedName(index, set[0].name),
    read: () => reader.read(set),
  }));
}

/** The golden outputs are the reference interpreter's, so they owe nothing to the compiler or the firmware. */
async function sampleFiles(
  folder: string,
  graph: Graph,
  batch: number,
  sample: NamedInputs,
): Promise<[CardFile, CardFile]> {
  const single = await sample.read();
  const inputs = batchInputs(graph, batch, [single]);
  const values = single.map((input) => (input instanceof Uint8Array ? pixelsToInput(graph, input) : input));
  const golden = Buffer.concat(runReference(graph, values).map(bytesOfValues));
  const stem = `${folder}/${sample.name}`;
  return [
    inputFile(stem, inputs),
    {
      path: stem + CARD_NAMES.goldenExtension,
      bytes: Buffer.concat(Array.from({ length: batch }, () => golden)),
    },
  ];
}

/** Compiles the models, and gathers all that goes on a card. */
export async function prepareCard(paths: string[], options: CardOptions = {}): Promise<CardContents> {
  const { autorun, boot, labelled = [], layers = 1, progress, notice } = options;
  if (labelled.length === 0 && (describesSamples(options) || options.layers !== undefined)) {
    throw new UsageError(
      '--truth, --classes, --per-class and --layers are for labelled samples. Add --labelled DATA.',
    );
  }
  checkLayers(layers);
  const image = await chooseBootImage(boot, options);
  const files: CardFile[] = [...(image?.files ?? [])];
  const script = autorun === undefined ? undefined : { path: autorun, text: readText(autorun) };
  // A boot image may hold an application.
  const mayHaveOwnCommands = (options.app ?? boot) !== undefined;
  if (script) {
    // Mistakes in the commands themselves show before any model is compiled.
    checkAutorun(script.text, { path: script.path, files: [], mayHaveOwnCommands });
    files.push({ path: CARD_NAMES.autorunFile, bytes: Buffer.from(script.text) });
  }

  const models: CardModel[] = [];
  for (const path of paths) {
    const name = plainName(path);
    const compiled = await loadModel(
      path,
      labelled.length > 0 ? forCompiling(options) : { ...options, truth: undefined },
      options.inputs ?? options.labelled?.slice(0, 1),
    );
    const model = labelled.length > 0 ? trainablePackage(compiled, layers, options) : compiled;
    if (image) checkBootsBoard(image, model.platform.board);
    const graph = packageGraph(model);
    files.push({ path: name + CARD_NAMES.packageExtension, bytes: model.bytes });
    const samples: string[] = [];
    const reader = new InputReader(graph);
    const sources = samplesFor(model, graph, reader, options);
    for (const source of sources) {
      const [input, golden] = await sampleFiles(name, graph, model.batch, source);
      files.push(input, golden);
      samples.push(input.path);
      progress?.(`Computing the golden outputs of ${name}`, samples.length, sources.length);
    }
    reader.report(options);
    const folders = labelled.map((data) => `${name}/${plainName(resolve(data))}`);
    for (const [index, data] of labelled.entries()) {
      for (const file of await labelledFiles(model, data, folders[index], options)) files.push(file);
    }
    models.push({ name, model, samples, labelled: folders });
  }
  checkCardFiles(files);
  if (script) checkAutorun(script.text, { path: script.path, files, mayHaveOwnCommands, notice });
  const platforms = new Set(models.map(({ model }) => describePlatform(model.platform, model.pipeline)));
  if (platforms.size > 1) {
    notice?.(`The models are for ${[...platforms].join(' and ')}. --board and --engine retarget them all.`);
  }
  return { models, files };
}

/**
 * A path that ends in .img gets a FAT32 image. Any other is a folder, where these models lose the samples that an
 * earlier call gave them. All other files stay.
 */
export function saveCard({ files, models }: CardContents, path: string): void {
  if (extname(path).toLowerCase() === '.img')
    return writeFilesAtomically([{ path, bytes: fatImage(files, { isPartitioned: isBootable(files) }) }]);
  if (statSync(path, { throwIfNoEntry: false })?.isDirectory() === false) {
    throw new UsageError(
      `${path} is not a folder. Give the folder where the card is mounted, or a name that ends in .img.`,
    );
  }
  const stale = staleFiles(path, models, files);
  writeFilesAtomically(files.map((file) => ({ path: join(path, file.path), bytes: file.bytes })));
  removeStaleFiles(path, stale);
}
