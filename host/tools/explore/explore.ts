import type { Board } from '../../../hw-design/interface/boards.js';
import { USABLE_SHARE } from '../../../hw-design/interface/capacity.js';
import { macsPerCycle, type Engine } from '../../../hw-design/interface/engines.js';
import { optionsOf } from '../../../hw-design/interface/options.js';
import type { Platform } from '../../../hw-design/interface/platform.js';
import { UsageError, ZynapseError } from '../../base/errors.js';
import { warningOptions } from '../../base/warnings.js';
import { packageOf } from '../../compiler/compression.js';
import type { Listeners, PlatformOptions } from '../../compiler/options.js';
import { choosePlatform, cyclesToMs } from '../../compiler/platform.js';
import type { FcPlacement } from '../../package/package.js';
import { chooseScheduling } from '../../package/scheduling.js';
import { loadSubjectGraph } from '../subject.js';
import { searchFront, type Priced } from './front.js';
import type { Workload } from './lowering.js';
import { createPricer } from './pricer.js';
import type { Footprint } from '../../compiler/footprint.js';
import { candidatesIn, chooseSpace, type Candidate, type Space } from './space.js';
import { chooseTrials, cyclesOnModel, settingsOf, type TriedOption } from './trials.js';

export interface ExploreOptions extends Omit<PlatformOptions, 'engine'>, Partial<Space>, Listeners {
  /** The most that an engine may take. What is left open is the board's usable share. */
  dsp?: number;
  bram?: number;
  lut?: number;
  /** An engine, as for `engine`, whose build options every candidate has. Otherwise they have the usual ones. */
  like?: PlatformOptions['engine'];
  /** Further searches, each with one of `lut-lanes`, `shifters`, `zero-skipping` and `map-compression`; or `all`. */
  try?: readonly string[];
  fc?: FcPlacement;
  batch?: number;
  inputShape?: number[];
  /** How many of the front's fastest engines are compiled in full. Small networks get more unless given. */
  finalists?: number;
}

export interface NetworkPrediction {
  name: string;
  predictedCycles: number;
  ms: number;
  cpuMs: number;
  utilisation: number;
}

/** An engine for which the networks were compiled in full. */
export interface Finalist extends Priced {
  predictedCycles: number;
  networks: NetworkPrediction[];
}

/** The outcome of one search, where `try` asked for several. */
export interface Trial {
  option: TriedOption | 'none';
  best?: Finalist;
  /** On the software model, for seeded inputs. */
  cycles?: number;
  /** Set if no engine with the option fits, or runs the networks. */
  whyNot?: string;
}

export interface Exploration {
  board: Board;
  clockMHz: number;
  fc: FcPlacement;
  batch: number;
  budget: Footprint;
  /** How many engines fit the budget. */
  candidates: number;
  /** Those that a bound did not rule out. */
  priced: Priced[];
  /** Those that no other beats in cycles, DSP slices and block RAM at once. The fastest is first. */
  front: Priced[];
  /** The finalist with the fewest predicted cycles. */
  best: Finalist;
  /** Empty without `try`. The other fields are those of the search that won. */
  trials: Trial[];
}

/** A full compile takes about a second for every 50 layers. */
const FINALISTS = { most: 8, layersInAll: 128 };

function affordableFinalists(workloads: Workload[]): number {
  const layers = workloads.reduce((sum, { graph, batch }) => sum + batch * graph.nodes.length, 0);
  return Math.max(1, Math.min(FINALISTS.most, Math.floor(FINALISTS.layersInAll / layers)));
}

function budgetOf(board: Board, { dsp, bram, lut, notice }: ExploreOptions): Footprint {
  const limit = (name: keyof Footprint, flag: string, given?: number): number => {
    const capacity = board.capacity[name];
    if (given === undefined) return Math.floor(USABLE_SHARE[name] * capacity);
    if (!(given > 0)) throw new UsageError(`${flag} is ${given}. Give a number above 0.`);
    if (given > capacity)
      notice?.(`${flag} ${given} is more than the ${capacity} that the ${board.name} has.`);
    return given;
  };
  return {
    dsp: limit('dsp', '--dsp', dsp),
    bram36: limit('bram36', '--bram', bram),
    lut: limit('lut', '--lut', lut),
  };
}

function predictionOn(platform: Platform, { graph, fc, batch }: Workload): NetworkPrediction {
  const { predictedCycles, cpuMs, fabricMacs } = packageOf(graph, platform, { fc, batch }).report;
  const peakMacs = predictedCycles * macsPerCycle(platform.engine);
  return {
    name: graph.name,
    predictedCycles,
    ms: cyclesToMs(predictedCycles, platform),
    cpuMs,
    utilisation: peakMacs === 0 ? 0 : fabricMacs / peakMacs,
  };
}

type Found = Pick<Exploration, 'candidates' | 'priced' | 'front' | 'best'>;

function searchAmong(
  candidates: Candidate[],
  workloads: Workload[],
  { board, clockMHz }: Omit<Platform, 'engine'>,
  { finalists, progress }: ExploreOptions,
): Found {
  const engines: Engine[] = candidates.map(({ engine }) => engine);
  const { front, priced } = searchFront(
    candidates,
    createPricer(workloads, engines, { board, clockMHz }),
    progress,
  );
  if (front.length === 0) {
    throw new ZynapseError(
      `No engine within the budget has buffers large enough for ${workloads.map(({ graph }) => graph.name).join(' and ')}. ` +
        'Raise --bram, or give larger sizes with --activations and --weights.',
    );
  }

  const compiled = front
    .slice(0, finalists ?? affordableFinalists(workloads))
    .map((point, index, all): Finalist => {
      progress?.('Compiling the finalists', index, all.length);
      const predictions = workloads.map((workload) =>
        predictionOn({ board, clockMHz, engine: point.engine }, workload),
      );
      const predictedCycles = predictions.reduce((sum, network) => sum + network.predictedCycles, 0);
      return { ...point, predictedCycles, networks: predictions };
    });
  progress?.('Compiling the finalists', compiled.length, compiled.length);
  // In a tie the later one wins, as it is the cheaper.
  const best = compiled.reduce((leader, next) =>
    next.predictedCycles <= leader.predictedCycles ? next : leader,
  );
  return { candidates: candidates.length, priced, front, best };
}

/** Searches again with each option. The search that wins on the software model stands for all. */
async function withTrials(
  plain: Found,
  tried: TriedOption[],
  search: (option: TriedOption) => Found,
  cyclesOn: (engine: Engine) => Promise<number>,
): Promise<Found & Pick<Exploration, 'trials'>> {
  if (tried.length === 0) return { ...plain, trials: [] };
  let winner = { found: plain, cycles: await cyclesOn(plain.best.engine) };
  const trials: Trial[] = [{ option: 'none', best: plain.best, cycles: winner.cycles }];
  for (const option of tried) {
    try {
      const found = search(option);
      const cycles = await cyclesOn(found.best.engine);
      trials.push({ option, best: found.best, cycles });
      if (cycles < winner.cycles) winner = { found, cycles };
    } catch (error) {
      if (!(error instanceof ZynapseError)) throw error;
      trials.push({ option, whyNot: error.message });
    }
  }
  return { ...winner.found, trials };
}

/** Searches the engines that fit a board for those that take the least time for one run of each network. */
export async function exploreEngines(networks: string[], options: ExploreOptions = {}): Promise<Exploration> {
  const { fc = 'ps', finalists, inputShape, progress } = options;
  if (networks.length === 0)
    throw new UsageError('There is no network. Give model files or benchmark names.');
  if (finalists !== undefined && !(Number.isInteger(finalists) && finalists > 0))
    throw new UsageError(`--finalists is ${finalists}. Give a whole number above 0.`);
  const { engine: like, ...place } = choosePlatform({
    board: options.board,
    clock: options.clock,
    engine: options.like,
  });
  const { batch } = chooseScheduling({ batch: options.batch });
  const tried = chooseTrials(options.try ?? []);
  const [space, budget] = [chooseSpace(options), budgetOf(place.board, options)];
  const common = options.like === undefined ? {} : optionsOf(like);
  const candidates = candidatesIn(space, place.board, budget, common);

  const workloads: Workload[] = [];
  const importOptions = { inputShape, progress, ...warningOptions(options) };
  for (const name of networks)
    workloads.push({ graph: await loadSubjectGraph(name, importOptions), fc, batch });
  const searchWith = (option: TriedOption): Found => {
    const own = candidatesIn(space, place.board, budget, { ...common, ...settingsOf(option) });
    for (const { engine } of own) engine.name += `-${option}`;
    return searchAmong(own, workloads, place, options);
  };
  const plain = searchAmong(candidates, workloads, place, options);
  const found = await withTrials(plain, tried, searchWith, (engine) =>
    cyclesOnModel(workloads, { ...place, engine }),
  );
  return { ...place, fc, batch, budget, ...found };
}
