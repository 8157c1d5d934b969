/** A user's program, written against 0.1.0. It is never edited. */
import assert from 'node:assert/strict';
import { existsSync, readFileSync } from 'node:fs';
import * as z from 'zynapse';

const PERCEPTRON = 'examples/letters/perceptron.onnx';
const GLYPHS = 'examples/letters/dejavu.npy';
const TRUTH = 'examples/letters/dejavu-truth.npy';

const notices: string[] = [];
const progress: z.Progress = (task, done, total) => assert(task !== '' && done <= total);
const listeners: z.Listeners = { notice: (text) => notices.push(text), progress };
const platform: z.PlatformOptions = { board: 'zc706', engine: 'e256', clock: 100 };
const options: z.ModelOptions = {
  ...platform,
  ...listeners,
  fc: 'pl',
  calibrate: [GLYPHS],
  labels: 'examples/letters/labels.txt',
  mean: [0],
  std: [255],
  ranges: 'minmax',
  equalise: false,
  biasCorrection: false,
  resize: 'pad',
  without: ['prefetch'],
};

const compiled: z.Package = await z.compileModel(PERCEPTRON, options);
z.savePackage(compiled, 'mine.zyn');
const { board, engine, clockMHz }: z.Platform = compiled.platform;
assert.deepEqual([board.name, engine.name, clockMHz, compiled.fc], ['zc706', 'e256', 100, 'pl']);
assert.deepEqual([compiled.batch, compiled.resident, compiled.without], [1, false, ['prefetch']]);
assert.deepEqual([compiled.labels?.length, compiled.preprocessing?.std[0]], [26, 255]);
assert(compiled.tensors[compiled.inputs[0].tensor].scale > 0 && notices.length > 0);

const weights: z.PerLayer<z.WeightChoice> = [4];
const small: z.CompressionReport = (await z.compileModel(PERCEPTRON, { ...options, weights })).compression!;
assert(small.isLossy && small.layers[0].weightBytes < small.layers[0].weightBytesBefore);

const boards: readonly z.Board[] = z.BOARDS;
const zcu102 = boards.find(({ name }) => name === 'zcu102')!;
assert.deepEqual([zcu102.defaultEngine, zcu102.family, zcu102.uartBase], ['e4096', 'xcup', 0xff000000]);
assert(zcu102.packShift > 0 && zcu102.gicCpuBase > 0 && zcu102.ddrBytesPerSecond > 0);
const mine: z.Engine = JSON.parse(readFileSync('engine.json', 'utf8'));
const inspected = await z.inspectModel('card/cnn.zyn', { engine: 'engine.json' });
assert.deepEqual({ ...inspected.platform.engine, ...mine }, inspected.platform.engine);
const firstLayer: z.PackageLayer = inspected.report.layers[0];
assert.deepEqual([firstLayer.op, firstLayer.where], ['conv', 'fabric']);
assert(z.ENGINES.some(({ pixels }) => pixels === 16) && z.BENCH_NETWORKS.includes('lenet'));
assert.equal(typeof z.OPTIMISATIONS.prefetch, 'string');

// A released package runs as it is, without compileModel.
const targetOptions: z.TargetOptions = { on: 'model', keepState: false, stallSeed: undefined, ...listeners };
const target: z.Target = await z.openTarget(readFileSync('card/lstm.zyn'), targetOptions);
const pixels: z.TargetInput = new Uint8Array(readFileSync('card/lstm/0000-00018.pix'));
const result: z.RunResult = await target.run([pixels]);
assert.deepEqual(result.outputs, [new Int8Array(readFileSync('card/lstm/0000-00018.out'))]);
const counters: z.LayerCounters[] = await target.profile();
assert(counters.some(({ busy, wordsRead }) => busy > 0 && wordsRead > 0));
await target.close();

const report: z.RunReport = await z.runModel('card/cnn.zyn', ['examples/fashion/images/trouser'], {
  limit: 1,
});
const prediction: z.Prediction | undefined = report.samples[0].prediction;
assert.equal(prediction?.label?.toLowerCase(), 'trouser');
assert(z.saveOutputs(report, 'outputs').every(existsSync));

const evaluation: z.Evaluation = await z.evaluateModel(PERCEPTRON, GLYPHS, {
  ...options,
  truth: TRUTH,
  limit: 3,
});
assert.deepEqual([evaluation.samples, typeof evaluation.float?.agreement], [3, 'number']);

const verification: z.Verification = await z.verifyModel('mine.zyn');
const bench: z.Benchmark = await z.benchmark('mine.zyn', { zeros: 0.5 });
assert(verification.exact && !verification.fault && bench.exact && bench.utilisation > 0);

const profile: z.Profile = await z.profileModel('card/cnn.zyn');
z.saveProfile(profile, { report: 'page.html', trace: 'trace.json' });
assert(profile.activities.some(({ track, start, end }) => track === 'compute' && end > start));
assert(
  profile.memory.weights[0].bytes > 0 && profile.layers[0].causes.useful > 0 && profile.losses[0].ms > 0,
);

const space: z.ExploreOptions = { pixels: [1], activationKiB: [128], weightKiB: [128], finalists: 1 };
const exploration: z.Exploration = await z.exploreEngines(['lenet'], space);
z.saveExploration(exploration, { engine: 'best.json', plot: 'front.html' });
assert.equal(exploration.best.engine.pixels, 1);

const pipeline: z.Pipeline = await z.writePipeline('mine.zyn', 'my-pipeline', { order: 'raster', dsp: 32 });
const summary: z.PipelineSummary = pipeline.model.pipeline;
assert(summary.stages[0].lanes.inputs > 0 && summary.dsp <= pipeline.budget.dsp && existsSync(pipeline.file));

const card: z.CardContents = await z.prepareCard(['mine.zyn'], { inputs: [GLYPHS], limit: 1 });
z.saveCard(card, 'my-card');
const link: z.Link = await z.openConsole({ ...platform, card: 'my-card' });
const client = new z.ConsoleClient(link);
assert.equal((await client.request<{ exact: number }>('verify mine')).exact, 1);
assert.equal((await client.exchange('load missing')).error, 'notFound');
await link.close();

const learning: z.Learning = await z.learnModel('card/cnn.zyn', 'cnn/two-classes', {
  card: 'card',
  epochs: 1,
});
const fetched: z.Package = await z.fetchModel('learned', { card: 'card', base: 'card/cnn.zyn' });
assert.deepEqual([learning.classes.length, learning.epochs.at(-1)?.epoch], [2, 1]);
assert.deepEqual(fetched.labels, learning.model.labels);

const synthesis: z.Synthesis = await z.estimateResources(platform);
assert(synthesis.capacity.dsp > synthesis.dsp);
assert(z.checkTools().some(({ required, ok }: z.ToolCheck) => required && ok));
await assert.rejects(z.compileModel('missing.onnx'), z.ZynapseError);
await assert.rejects(z.compileModel('mine.zyn', { board: 'missing' }), z.UsageError);

/** Only compiled: it needs the cross-compilers. */
export async function buildForBoard(): Promise<[Uint8Array, string]> {
  const firmware: z.BoardFirmware = await z.buildFirmware({ board: 'zc706' });
  const project: z.Project = await z.writeProject('my-project', platform);
  return [firmware.elf, project.buildCommand];
}

/** Users implement these two for their own tests and cables, so neither may gain a required member. */
export const ownTarget: z.Target = {
  run: async () => result,
  resetState: async () => {},
  profile: async () => counters,
  close: async () => {},
};
export const ownLink: z.Link = { name: 'own', isCable: true, write() {}, listen() {}, close: async () => {} };
export const ownEngine: z.Engine = {
  name: 'own',
  pixels: 1,
  outputPixels: 1,
  activationKiB: 64,
  weightKiB: 64,
  readPorts: 1,
};

console.log('done');
