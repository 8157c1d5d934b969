/** The generated C++ of whole networks, built with g++ and run under the firmware. */
import { expect, test } from 'vitest';
import type { Design } from '../../host/backend/pipeline/design.js';
import { leastDepth } from '../../host/backend/pipeline/fifo-depths.js';
import { packagePipeline } from '../../host/backend/pipeline/package.js';
import { Timeline } from '../../host/backend/pipeline/timing.js';
import { benchNetwork } from '../../host/frontend/benchmarks/index.js';
import { benchInputs } from '../../host/frontend/benchmarks/inputs.js';
import { withoutFinalSoftmax } from '../../host/graph/logits.js';
import { runReference } from '../../host/graph/reference/interpreter.js';
import { Deadlock, PipelineSimulation } from '../../host/harness/fabric/pipeline/simulation.js';
import { openTarget, type RunResult, type TargetInput } from '../../host/harness/target.js';
import { importPublished, published } from '../support/published.js';
import { sharedData, sharedExpected, sharedTest } from '../support/shared.js';
import { designOf } from './designs.js';

const RESNET_SAMPLES = 10;

async function runUnderFirmware(design: Design, samples: TargetInput[][]): Promise<RunResult[]> {
  const target = await openTarget(packagePipeline(design).bytes, { on: 'model' });
  try {
    const results: RunResult[] = [];
    for (const inputs of samples) results.push(await target.run(inputs));
    return results;
  } finally {
    await target.close();
  }
}

/** CifarNet's clock is not published. Its 653.4 microseconds are fewest cycles at the slowest likely one, 100 MHz. */
test.each([
  { name: 'lenet', dsp: 50, publishedCycles: 20_574 },
  { name: 'cifarnet', dsp: 162, publishedCycles: 65_340 },
  { name: 'mnist-cnn', dsp: 342, publishedCycles: undefined },
])("$name gives the reference's bytes on $dsp DSP slices", async ({ name, dsp, publishedCycles }) => {
  const graph = benchNetwork(name);
  const design = designOf(graph, dsp);
  expect(design.dsp).toBeLessThanOrEqual(dsp);
  if (publishedCycles) expect(design.cycles).toBeLessThan(publishedCycles);

  const samples = [0, 1, 2].map((sample) => benchInputs(graph, sample));
  const results = await runUnderFirmware(design, samples);
  expect(results).toMatchObject(
    samples.map((inputs) => ({
      outputs: runReference(graph, inputs),
      cycles: design.cycles,
      cycleSource: 'modelled',
    })),
  );
  expect(results[0].outputs).not.toEqual(results[1].outputs);
});

let resnet: Promise<Design> | undefined;

function resnetDesign(): Promise<Design> {
  resnet ??= importPublished(published('resnet8_cifar10_int8')).then((graph) =>
    designOf(withoutFinalSoftmax(graph), 300),
  );
  return resnet;
}

sharedTest("ResNet-8 gives TFLite's logits", async () => {
  const design = await resnetDesign();
  const images = sharedData<Uint8Array>('cifar10_test_images').rows.slice(0, RESNET_SAMPLES);
  const results = await runUnderFirmware(
    design,
    images.map((image) => [image]),
  );
  const logits = sharedExpected<Int8Array>('resnet8_cifar10_int8.logits').rows.slice(0, RESNET_SAMPLES);
  expect(results.map(({ outputs }) => outputs[0])).toEqual(logits);
  expect(results[0].cycles).toBe(design.cycles);
});

sharedTest(
  "each of ResNet-8's skip FIFOs deadlocks the C++ once it is shorter than the model allows",
  async () => {
    const design = await resnetDesign();
    const simulation = await PipelineSimulation.of(design);
    const timeline = new Timeline(design.processes);
    const inputs = benchInputs(design.graph);
    const skips = design.fifos.filter(({ name }) => name.endsWith('_skip'));
    expect(skips).toHaveLength(3);
    for (const skip of skips) {
      const depthsWith = (depth: number): Map<string, number> =>
        new Map(simulation.depths).set(skip.name, depth);
      const least = leastDepth(skip, (depth) => timeline.cycles(depthsWith(depth)) < Infinity);
      expect(least).toBeGreaterThan(2);
      expect(least).toBeLessThan(skip.depth);
      expect(simulation.run(inputs, depthsWith(least)).cycles).toBe(timeline.cycles(depthsWith(least)));
      const tooShort = (): unknown => simulation.run(inputs, depthsWith(least - 1));
      expect(tooShort).toThrow(Deadlock);
      expect(tooShort).toThrow(`${skip.name} is full`);
    }
  },
);
