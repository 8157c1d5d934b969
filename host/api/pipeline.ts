import { existsSync } from 'node:fs';
import { join } from 'node:path';
import type { Board } from '../../hw-design/interface/boards.js';
import { USABLE_SHARE } from '../../hw-design/interface/capacity.js';
import { CARD_NAMES } from '../../hw-design/interface/console.js';
import { compareDataflows, type LayerDataflows } from '../backend/pipeline/comparison.js';
import { checkDataflows, chooseDataflows } from '../backend/pipeline/dataflows.js';
import { checkWeightsFit, designPipeline, PIXEL_ORDERS } from '../backend/pipeline/design.js';
import { HLS_SETTINGS_HEADING, hlsFiles } from '../backend/pipeline/emit/folder.js';
import { packagePipeline } from '../backend/pipeline/package.js';
import { writeFilesAtomically } from '../base/atomic-write.js';
import { UsageError } from '../base/errors.js';
import type { ModelOptions } from '../compiler/options.js';
import { choosePlatform } from '../compiler/platform.js';
import {
  spectralDistances,
  withSpectralFidelity,
  type SpectralDistance,
} from '../compiler/spectral-fidelity.js';
import { checkOwnFolder } from '../deploy/project/folder.js';
import { OUTPUT_FOLDER } from '../deploy/project/project-files.js';
import type { CompressionOptions } from '../frontend/compress/options.js';
import type { PerLayer } from '../frontend/network/layer-names.js';
import { checkGraph } from '../graph/check.js';
import { pruned } from '../graph/prune.js';
import type { Package } from '../package/index.js';
import type { Dataflow, PipelineSummary, PixelOrder } from '../package/pipeline-summary.js';
import type { Scheduling } from '../package/scheduling.js';
import { loadFinishedSubject } from '../tools/subject.js';

type EngineOption = 'engine' | 'fc' | keyof Scheduling | keyof CompressionOptions;

export interface PipelineOptions extends Omit<ModelOptions, EngineOption> {
  /** The most DSP slices, and block RAMs of 36 Kb. The board's usable share unless given. */
  dsp?: number;
  bram?: number;
  /** The faster unless given. */
  order?: PixelOrder;
  /** For all convolutions that can take it, or by name. Unless given, the search takes a window or a grid. */
  dataflow?: PerLayer<Dataflow>;
}

export interface Pipeline {
  /** Runs like any other package. Its `report.predictedCycles` is the modelled latency. */
  model: Package & { pipeline: PipelineSummary };
  /** The path of that package, in the folder. */
  file: string;
  budget: { dsp: number; bram36: number };
  fifos: { name: string; depth: number; bits: number }[];
  /** For each convolution, the stage that it has beside those that it could have. */
  dataflows: LayerDataflows[];
  /** For each convolution that `dataflow` has made spectral. */
  spectralDistances: SpectralDistance[];
}

const LONGEST_FILE_NAME = 64;

function budgetOf(board: Board, { dsp, bram }: PipelineOptions): Pipeline['budget'] {
  const limit = (flag: string, given: number | undefined, resource: 'dsp' | 'bram36'): number => {
    const onChip = board.capacity[resource];
    if (given === undefined) return Math.floor(onChip * USABLE_SHARE[resource]);
    if (Number.isInteger(given) && given > 0 && given <= onChip) return given;
    throw new UsageError(
      `${flag} ${given} is out of range. Give a whole number from 1 to the ${board.name}'s ${onChip}.`,
    );
  };
  return { dsp: limit('--dsp', dsp, 'dsp'), bram36: limit('--bram', bram, 'bram36') };
}

function packageFileName({ name }: Package): string {
  const plain = name.replace(/[^\w-]+/g, '_').replace(/^-/, '_');
  return (plain.slice(0, LONGEST_FILE_NAME) || 'model') + CARD_NAMES.packageExtension;
}

/** Writes a folder with the Vitis HLS sources of a pipeline for one network, and the package that runs on it. */
export async function writePipeline(
  networkOrPath: string,
  folder: string,
  options: PipelineOptions = {},
): Promise<Pipeline> {
  const { board, clock, order, dataflow, progress, notice } = options;
  if (order !== undefined && !PIXEL_ORDERS.includes(order)) {
    throw new UsageError(`There is no order "${order}". Choose ${PIXEL_ORDERS.join(' or ')}.`);
  }
  checkDataflows(dataflow);
  const platform = choosePlatform({ board, clock });
  const budget = budgetOf(platform.board, options);
  checkOwnFolder(folder, 'pipeline', HLS_SETTINGS_HEADING);

  const loaded = await loadFinishedSubject(networkOrPath, { ...options, defaultPrecision: 'int8' });
  const direct = pruned(loaded.graph);
  checkGraph(direct);
  const room = { dsp: budget.dsp, bram: 2 * budget.bram36 };
  // Spectra are larger still, and take long to make.
  checkWeightsFit(direct, platform, room);
  const { graph: converted, fixed } = chooseDataflows(direct, dataflow, notice);
  const graph = withSpectralFidelity(direct, converted, loaded.check, options);
  checkGraph(graph);
  const design = designPipeline(graph, platform, { budget: room, order, dataflows: fixed, progress });
  const findings = {
    fifos: design.fifos.map(({ name, depth, bits }) => ({ name, depth, bits })),
    dataflows: compareDataflows(design),
    spectralDistances: spectralDistances(direct, graph, options),
  };
  const model = packagePipeline(design) as Pipeline['model'];
  const file = join(folder, packageFileName(model));
  const sources = hlsFiles(design).map(([path, text]) => ({
    path: join(folder, path),
    bytes: Buffer.from(text),
  }));
  writeFilesAtomically([...sources, { path: file, bytes: model.bytes }]);

  const products = join(folder, OUTPUT_FOLDER);
  if (existsSync(products))
    notice?.(`${products} is from an earlier pipeline. Run Vitis HLS again to replace it.`);
  return { model, file, budget, ...findings };
}
