import { UsageError } from '../base/errors.js';
import { Random } from '../base/random.js';
import type { CalibrationSamples, InputPosition } from '../frontend/front-end.js';
import { elementCount } from '../graph/shape.js';
import type { InputShape, Sample, SampleData } from '../io/sample.js';
import { findSamples } from '../io/samples.js';
import type { ModelOptions } from './options.js';

/** Image files, folders and .npy files, or noise where only timing matters. */
export type CalibrationSource = string[] | 'noise';

/** Ranges hardly move after this many samples, and each one costs a float inference. */
const MOST_CALIBRATION_SAMPLES = 256;

const SEED = 3;

/** Drawn at random: data sets are often sorted by class, or cycle through the classes. */
function chooseSamples(samples: Sample[]): Sample[] {
  if (samples.length <= MOST_CALIBRATION_SAMPLES) return samples;
  const random = new Random(SEED);
  const chosen = new Set<Sample>();
  while (chosen.size < MOST_CALIBRATION_SAMPLES) chosen.add(random.pick(samples));
  return [...chosen];
}

async function readAll(samples: Sample[], { progress }: ModelOptions): Promise<CalibrationSamples> {
  const all: SampleData[] = [];
  for (const sample of samples) {
    const data = await sample.read();
    if (all.length > 0 && data.kind !== all[0].kind) {
      throw new UsageError(
        `Calibration cannot mix pixels and tensors, as ${samples[0].name} and ${sample.name} do. Give one kind.`,
      );
    }
    all.push(data);
    progress?.('Reading calibration data', all.length, samples.length);
  }
  const pixels = all.flatMap((data) => (data.kind === 'pixels' ? [data.pixels] : []));
  const tensors = all.flatMap((data) => (data.kind === 'tensor' ? [Float32Array.from(data.values)] : []));
  return pixels.length > 0 ? { kind: 'pixels', samples: pixels } : { kind: 'tensors', samples: tensors };
}

function noise({ shape, image }: InputShape): CalibrationSamples {
  const random = new Random(SEED);
  const length = elementCount(shape);
  if (image) return { kind: 'pixels', samples: [Uint8Array.from({ length }, () => random.integer(0, 255))] };
  return { kind: 'tensors', samples: [Float32Array.from({ length }, () => 2 * random.fraction() - 1)] };
}

/** A model with one input takes the samples of all paths. One with several takes a path for each. */
function pathsFor(paths: string[], { index, count }: InputPosition): string[] {
  if (count === 1) return paths;
  if (paths.length === count) return [paths[index]];
  throw new UsageError(
    `The model has ${count} inputs, and calibration has ${paths.length} files. Give one for each input, in order.`,
  );
}

export async function calibrationSamples(
  source: CalibrationSource,
  input: InputShape,
  position: InputPosition,
  options: ModelOptions,
): Promise<CalibrationSamples> {
  const { calibrate, resize } = options;
  const notice = position.index === 0 ? options.notice : undefined;
  if (source === 'noise') {
    notice?.(
      'The model is float and has no --calibrate, so it is calibrated on noise. That does not affect timing.',
    );
    return noise(input);
  }
  // Whatever there is to say about the inputs themselves is said when they are run.
  const samples = findSamples(pathsFor(source, position), input, { resize, notice: calibrate && notice });
  const chosen = chooseSamples(samples);
  if (!calibrate) {
    notice?.(
      `The model is float and has no --calibrate, so it is calibrated on ${chosen.length} of the inputs given. ` +
        'Separate, typical data gives results that do not depend on the inputs.',
    );
  } else if (chosen.length < samples.length) {
    notice?.(`Calibrating on ${chosen.length} of the ${samples.length} samples, drawn with a fixed seed.`);
  }
  return readAll(chosen, options);
}
