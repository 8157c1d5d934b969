import { expect } from 'vitest';
import { chooseDataflows } from '../../host/backend/pipeline/dataflows.js';
import { designPipeline, restoreDesign, type Design } from '../../host/backend/pipeline/design.js';
import { lowerToLayers } from '../../host/backend/pipeline/layers.js';
import { orderPixels } from '../../host/backend/pipeline/order.js';
import { cutGraph } from '../../host/backend/pipeline/placement.js';
import { stagesOf } from '../../host/backend/pipeline/stages/index.js';
import { Random } from '../../host/base/random.js';
import { choosePlatform } from '../../host/compiler/platform.js';
import type { Graph } from '../../host/graph/graph.js';
import { pruned } from '../../host/graph/prune.js';
import { traceReference } from '../../host/graph/reference/interpreter.js';
import { PipelineSimulation } from '../../host/harness/fabric/pipeline/simulation.js';
import type { Dataflow, PipelineSummary, PixelOrder } from '../../host/package/pipeline-summary.js';
import { platformOf, randomInputs } from '../compiler/graphs.js';
import { randomGraph } from '../fabric/random-graph.js';

/** Between them, their graphs have every kind of stage but the spectral one. */
export const EVERY_STAGE_SEEDS = [221, 188];

export function graphOf(seed: number): Graph {
  return pruned(randomGraph(seed, { side: 12, channels: 24, blocks: 5 }).graph as Graph);
}

/** On the ZC706, with all of its block RAM. */
export function designOf(
  given: Graph,
  dsp: number,
  order: PixelOrder = 'backward',
  dataflow: Dataflow = 'window',
): Design {
  const { graph, fixed } = chooseDataflows(given, dataflow);
  const options = { budget: { dsp, bram: 1090 }, order, dataflows: fixed };
  return designPipeline(graph, choosePlatform({ board: 'zc706' }), options);
}

export function stagesFor(graph: Graph, dataflow: Dataflow, order: PixelOrder = 'raster') {
  return stagesOf(graph, platformOf(), orderPixels(lowerToLayers(graph, cutGraph(graph)), order), () => [
    dataflow,
  ]);
}

/** With lanes that are drawn at random and not by the search, so that most leave a remainder. */
export function randomDesign(graph: Graph, seed: number, dataflow: Dataflow = 'window'): Design {
  const random = new Random(seed);
  const order = seed % 3 === 0 ? 'raster' : 'backward';
  const stages = stagesFor(graph, dataflow, order).map(({ variants }) => ({
    dataflow,
    lanes: random.pick(variants).lanes,
  }));
  return restoreDesign(graph, platformOf(), { order, stages } as PipelineSummary);
}

/** The C++ gives the reference's bytes, in the cycles of the timing model. */
export async function expectExact(design: Design, samples = [randomInputs(design.graph, 1)]): Promise<void> {
  const { graph, cut } = design;
  const simulation = await PipelineSimulation.of(design);
  for (const inputs of samples) {
    const values = traceReference(graph, inputs);
    const { outputs, cycles } = simulation.run(cut.inputs.map((id) => values.get(id)!));
    const expected = cut.outputs.map((id) => values.get(id)!);
    expect(outputs.map((bytes, port) => Int8Array.from(bytes.subarray(0, expected[port].length)))).toEqual(
      expected,
    );
    expect(cycles).toBe(design.cycles);
  }
}
