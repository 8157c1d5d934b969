/** Seeded damage to model files. Whatever it is, the compiler has to give a package or a ZynapseError. */
import { compileGraph } from '../../host/backend/engine/compile.js';
import { ZynapseError } from '../../host/base/errors.js';
import { Random } from '../../host/base/random.js';
import { choosePlatform } from '../../host/compiler/platform.js';
import { importModel, type ImportOptions } from '../../host/frontend/front-end.js';
import { elementCount } from '../../host/graph/shape.js';
import type { ModelFile } from '../../host/io/model-file.js';
import { BREVITAS, OPTIMISED, RECURRENT, suppression, TAILS } from './deployed-patterns.js';
import { onnxFile, type OnnxSpec } from './onnx-file.js';
import { FLOAT_PATTERNS } from './onnx-patterns.js';
import { QUANTISED_PATTERNS } from './onnx-quantised-patterns.js';
import { TFLITE_CASES } from './tflite-cases.js';
import { DEPLOYED_TFLITE } from './tflite-deployed.js';
import { LSTM_CASES } from './tflite-lstm-cases.js';
import { TORCH_RESULTS, torchFile } from './torch-lstm.js';

/** Small models, so that most of each file is structure, which between them use most of the rules. */
export const MUTATION_SUBJECTS: Record<'onnx' | 'tflite' | 'lstm' | 'deployed', ModelFile[]> = {
  onnx: Object.values({ ...FLOAT_PATTERNS, ...QUANTISED_PATTERNS }).map(onnxFile),
  tflite: TFLITE_CASES.map(({ file }) => file),
  deployed: [
    ...[TAILS, RECURRENT, OPTIMISED, BREVITAS].flatMap(Object.values<OnnxSpec>).map(onnxFile),
    onnxFile(suppression(0)),
    ...DEPLOYED_TFLITE,
  ],
  lstm: [...Object.keys(TORCH_RESULTS).map(torchFile), ...LSTM_CASES.map(({ file }) => file)],
};

const TELLING_BYTES = [0, 1, 2, 3, 4, 0x7f, 0x80, 0xfe, 0xff];

export function mutated(original: Uint8Array, random: Random): Uint8Array {
  const bytes = Uint8Array.from(original);
  const somewhere = (): number => random.integer(0, bytes.length - 1);
  if (random.chance(0.03)) return bytes.subarray(0, somewhere());
  const edits = [
    () => (bytes[somewhere()] ^= 1 << random.integer(0, 7)),
    () => (bytes[somewhere()] = random.pick(TELLING_BYTES)),
    () => (bytes[somewhere()] += random.pick([-1, 1])),
    () => (bytes[somewhere()] = random.integer(0, 255)),
    (start = somewhere()) => bytes.copyWithin(somewhere(), start, start + 4),
  ];
  for (let count = random.pick([1, 1, 2, 3]); count > 0; count--) random.pick(edits)();
  return bytes;
}

/** Damage may make an input huge, so only its start is noise. */
function sampleOf(length: number, random: Random): Float32Array {
  const sample = new Float32Array(length);
  sample.set(Array.from({ length: Math.min(length, 1000) }, () => random.fraction()));
  return sample;
}

export interface MutationReport {
  compiled: number;
  refused: number;
  /** Errors that would reach the user as a stack trace, each with the seed that repeats it. */
  faults: string[];
}

/** Compiles one mutation for each seed from `firstSeed` on. */
export async function mutateModels(
  subjects: ModelFile[],
  count: number,
  firstSeed = 0,
): Promise<MutationReport> {
  const platform = choosePlatform({ engine: 'e256' });
  const report: MutationReport = { compiled: 0, refused: 0, faults: [] };
  for (let seed = firstSeed; seed < firstSeed + count; seed++) {
    const random = new Random(seed);
    const { name, bytes } = random.pick(subjects);
    const calibration: ImportOptions['calibration'] = async ({ shape }) => ({
      kind: 'tensors',
      samples: [sampleOf(elementCount(shape), random)],
    });
    try {
      compileGraph(await importModel({ name, bytes: mutated(bytes, random) }, { calibration }), {
        platform,
        fc: 'pl',
      });
      report.compiled++;
    } catch (error) {
      if (error instanceof ZynapseError) report.refused++;
      else report.faults.push(`seed ${seed}: ${error instanceof Error ? error.stack : String(error)}`);
    }
  }
  return report;
}
