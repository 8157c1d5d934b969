import { join } from 'node:path';
import { placeNodes } from '../../backend/engine/place.js';
import { planForEngine } from '../../backend/engine/plan.js';
import { inBuildFolder } from '../../base/clean-up.js';
import { UsageError } from '../../base/errors.js';
import { readBytes } from '../../base/files.js';
import type { ExecutionOptions } from '../../compiler/options.js';
import { benchmarkSubject, type Benchmark } from '../bench/benchmark.js';
import { measureNoise, type NoiseReport } from '../noise/measure.js';
import { loadSubject, type Subject } from '../subject.js';
import { activitiesOf, stepIntervals, type Activity } from './activity.js';
import { mbPerGop, profileLayers, type LayerProfile } from './layers.js';
import { largestLosses, type Loss } from './losses.js';
import { memoryMapOf, type MemoryMap } from './memory.js';
import { measureSavings, type Saving } from './savings.js';

export interface ProfileOptions extends ExecutionOptions {
  /** On `rtl`, records the run's signals. */
  waveform?: boolean;
}

export interface Profile extends Benchmark {
  /** The three largest, the worst first. */
  losses: Loss[];
  /** One for each use that the model can make of the engine's LUT lanes, zero skipping and compression. */
  savings: Saving[];
  layers: LayerProfile[];
  /** `ddrBytes` for the fabric's operations. Absent if it has none. */
  mbPerGop?: number;
  /** @internal The scheduler's timeline, predicted on every target. `saveProfile` writes it as a trace. */
  activities: Activity[];
  /** @internal Where the scheduler placed each block, for the report. */
  memory: MemoryMap;
  /** For a float model with `calibrate`. */
  noise?: NoiseReport;
  /** An FST file, if one was asked for. */
  waveform?: Uint8Array;
}

function noiseOf(
  { imported, model }: Subject,
  { calibrate, progress, notice }: ProfileOptions,
): NoiseReport | undefined {
  if (!imported?.origin) return undefined;
  if (model.compression?.isLossy) {
    notice?.('The noise model is for plain int8, so the report of a compressed model leaves noise out.');
    return undefined;
  }
  if (calibrate && imported.origin.isWidened)
    notice?.('The noise of each layer is that of --precision int8, which shows why the model has more.');
  if (calibrate) return measureNoise(imported.origin, imported.origin.int8, progress);
  notice?.('With --calibrate, the report also shows the quantisation noise of each layer.');
  return undefined;
}

function benchmarkWithWaveform(
  subject: Subject,
  options: ProfileOptions,
): Promise<Benchmark & Pick<Profile, 'waveform'>> {
  return inBuildFolder(async (folder) => {
    const path = join(folder, 'waveform.fst');
    const result = await benchmarkSubject(subject, options, path);
    return { ...result, waveform: readBytes(path) };
  });
}

/** A benchmark, with where its time, its traffic and its precision go. */
export async function profileModel(networkOrPath: string, options: ProfileOptions = {}): Promise<Profile> {
  const subject = await loadSubject(networkOrPath, options);
  const { model, graph } = subject;
  if (model.pipeline) {
    throw new UsageError(
      `${networkOrPath} is for a pipeline, which has no counters. \`zynapse bench\` lists its stages; ` +
        'add --engine to profile the model on the shared engine.',
    );
  }
  const { platform, report } = model;
  const result = await (options.waveform ? benchmarkWithWaveform : benchmarkSubject)(subject, options);

  // A package keeps no schedule, but the compiler makes the same one again.
  const plan = planForEngine(graph, placeNodes(graph, platform, model.fc), platform, model, options.progress);
  const intervals = stepIntervals(plan, platform);
  const layers = profileLayers(result);
  return {
    ...result,
    losses: largestLosses(model, layers, result.totalMs),
    savings: await measureSavings(subject, result, options),
    layers,
    mbPerGop: mbPerGop(result.ddrBytes, report.fabricMacs),
    activities: activitiesOf(plan, intervals),
    memory: memoryMapOf(plan, intervals, platform.engine),
    noise: noiseOf(subject, options),
  };
}
