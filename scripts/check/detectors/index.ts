/** Prints a detector's mAP50 on `model`, or with --float in onnxruntime. It takes the flags of `zynapse compile`. */
import { readFileSync } from 'node:fs';
import { Argument, Command } from 'commander';
import { describeWarning } from '../../../host/base/warnings.js';
import { addLimitFlag, addModelFlags, type JsonFlag } from '../../../host/cli/flags.js';
import { halvesToFloats } from '../../../host/frontend/import/bytes.js';
import { normalisePixel, outputToFloat, sourceChannel } from '../../../host/graph/ports.js';
import { compileModel, openTarget, savePackage, type ModelOptions } from '../../../host/index.js';
import { portsOf } from '../../../host/io/sample-sets.js';
import { CALIBRATION_FOLDER } from './coco.js';
import { DETECTORS, scoreDetector, type Detector } from './score.js';

const CHANNELS = 3;

interface Flags extends ModelOptions, JsonFlag {
  float?: boolean;
  limit?: number;
  output?: string;
}

type Figures = Record<string, number>;

/** The bits of the nearest float16, for zero or a positive number in its normal range. */
function toHalf(value: number): number {
  if (value === 0) return 0;
  const exponent = Math.floor(Math.log2(value));
  return ((exponent + 15) << 10) + Math.round((value / 2 ** exponent - 1) * 2 ** 10);
}

async function inOnnxruntime(detector: Detector, { limit }: Flags): Promise<Figures> {
  const { env, InferenceSession, Tensor } = await import('onnxruntime-web');
  env.wasm.numThreads = 1;
  const session = await InferenceSession.create(readFileSync(detector.path));
  const [port] = session.inputMetadata;
  const isHalf = port.isTensor && port.type === 'float16';
  const { size, preprocessing } = detector;
  const shape = [1, CHANNELS, size, size];
  const tables = Array.from({ length: CHANNELS }, (_, channel) => {
    const reals = Array.from({ length: 256 }, (_, pixel) => normalisePixel(pixel, channel, preprocessing));
    return isHalf ? reals.map(toHalf) : reals;
  });

  const infer = async (pixels: Uint8Array): Promise<Float32Array> => {
    const planes = new (isHalf ? Uint16Array : Float32Array)(pixels.length);
    tables.forEach((table, channel) => {
      const source = sourceChannel(channel, CHANNELS, preprocessing.bgr);
      for (let pixel = 0; pixel < size * size; pixel++)
        planes[channel * size * size + pixel] = table[pixels[pixel * CHANNELS + source]];
    });
    const input = new Tensor(isHalf ? 'float16' : 'float32', planes, shape);
    const { data } = (await session.run({ [port.name]: input }))[session.outputNames[0]];
    return data instanceof Uint16Array ? halvesToFloats(data) : new Float32Array(data as Float32Array);
  };
  return { map50: await scoreDetector(detector, infer, limit) };
}

async function onModel(detector: Detector, { limit, output, ...flags }: Flags): Promise<Figures> {
  const start = process.cpuUsage();
  const model = await compileModel(detector.path, {
    calibrate: [CALIBRATION_FOLDER],
    resize: 'pad',
    fc: 'pl',
    ...detector.preprocessing,
    ...flags,
    notice: (text) => console.error(text),
    warning: (warning) => console.error(`Warning: ${describeWarning(warning)}`),
  });
  const { user, system } = process.cpuUsage(start);
  const compilePeakMiB = process.resourceUsage().maxRSS / 1024;
  if (output) savePackage(model, output);

  const graph = portsOf(model);
  const target = await openTarget(model.bytes, { on: 'model' });
  const infer = async (pixels: Uint8Array): Promise<Float32Array> =>
    outputToFloat(graph, graph.outputs[0], (await target.run([pixels])).outputs[0]);
  const map50 = await scoreDetector(detector, infer, limit).finally(() => target.close());
  const { predictedCycles, cpuMs } = model.report;
  return { map50, predictedCycles, cpuMs, compileCpuSeconds: (user + system) / 1e6, compilePeakMiB };
}

const command = new Command('check:detectors')
  .addArgument(new Argument('<detector>').choices(Object.keys(DETECTORS)))
  .option('--float', 'run the original file in onnxruntime')
  .option('-o, --output <file.zyn>', 'keep the package');
await addModelFlags(addLimitFlag(command))
  .action(async (name: string, flags: Flags) => {
    const figures = await (flags.float ? inOnnxruntime : onModel)(DETECTORS[name], flags);
    const parts = Object.entries(figures).map(([key, value]) => `${key} ${Number(value.toFixed(2))}`);
    console.log(flags.json ? JSON.stringify({ name, ...figures }) : `${name}: ${parts.join(', ')}`);
  })
  .parseAsync();
