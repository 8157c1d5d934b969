/** A package that runs as any other, and whose last layers the firmware can train on the fabric. See docs/training.md. */
import { INT8_DESCRIPTOR_VERSION } from '../../../hw-design/interface/descriptors.js';
import type { Platform } from '../../../hw-design/interface/platform.js';
import type { Progress } from '../../base/progress.js';
import { checkGraph } from '../../graph/check.js';
import { LARGEST_WEIGHT } from '../../graph/codebook.js';
import type { Graph } from '../../graph/graph.js';
import { channelRescales, factorOf, rescaleOf, toRescale } from '../../graph/rescale.js';
import { encodeRecord } from '../../package/records.js';
import { chooseScheduling } from '../../package/scheduling.js';
import { writePackage, type PackageContents } from '../../package/writer.js';
import { placeNodes } from '../engine/place.js';
import { planForEngine } from '../engine/plan.js';
import { allocateArena } from '../program/arena.js';
import { addConstant } from '../program/cpu/movement.js';
import { emitProgram } from '../program/emit.js';
import { headRecord } from '../program/head.js';
import { buildReport } from '../program/report.js';
import { TrainingContext } from './context.js';
import { trainingRecord } from './record.js';
import { hasWeights, trainedPart, type TrainedNode } from './trained-part.js';

export interface TrainableOptions {
  platform: Platform;
  /** The head included. `deepestTraining` says how many can be. */
  layers: number;
  /** What the firmware answers to a call for more. */
  refusal: string;
  progress?: Progress;
}

/** Plain int8 with no zero point, in one pass, as the firmware writes it. Only a wider channel is rounded again. */
function withPlainWeights({ weightBits, ...node }: TrainedNode): TrainedNode {
  const perOutput = node.weights.length / node.bias.length;
  const weights = new Int8Array(node.weights.length);
  const bias = new Int32Array(node.bias.length);
  const rescales = Array.from(node.weightZeroPoints, (zeroPoint, output) => {
    const own = node.weights.subarray(output * perOutput, (output + 1) * perOutput);
    const step = own.reduce(
      (most, weight) => Math.max(most, Math.abs(weight - zeroPoint) / LARGEST_WEIGHT),
      1,
    );
    own.forEach(
      (weight, index) => (weights[output * perOutput + index] = Math.round((weight - zeroPoint) / step)),
    );
    bias[output] = Math.round(node.bias[output] / step);
    return step > 1 ? toRescale(factorOf(rescaleOf(node, output)) * step) : rescaleOf(node, output);
  });
  return {
    ...node,
    weights,
    weightZeroPoints: new Int8Array(bias.length),
    bias,
    ...channelRescales(rescales),
  };
}

export function compileTrainable(original: Graph, options: TrainableOptions): Uint8Array {
  const part = trainedPart(original, options.layers);
  const nodes = original.nodes.map((node, index) =>
    hasWeights(node) && part.nodes.includes(index) ? withPlainWeights(node) : node,
  );
  const graph = { ...original, nodes };
  checkGraph(graph);
  // Rows for pairs of planes or for LUT lanes lie in no regular order, and twins would have nothing to share.
  const platform = {
    ...options.platform,
    engine: { ...options.platform.engine, planePairs: false, lutLanes: false, twins: false },
  };
  const scheduling = chooseScheduling({});

  // What the trained layers read is planned as further outputs, which are there before the head runs.
  const [port] = graph.outputs;
  const tapped = { ...graph, outputs: [port, ...part.inputs.map((tensor) => ({ ...port, tensor }))] };
  const placements = placeNodes(tapped, platform, 'ps');
  const plan = planForEngine(tapped, placements, platform, scheduling, options.progress);
  plan.steps.sort((a, b) => Number(a.layer >= part.head) - Number(b.layer >= part.head));
  const arena = allocateArena(plan);
  const { outputs, ...rest } = emitProgram(plan, arena);
  const program = { ...rest, outputs: outputs.slice(0, 1) };

  const segments = [...plan.segments.values()];
  const contents: PackageContents = {
    graph,
    platform: options.platform,
    fc: 'ps',
    scheduling,
    report: buildReport(graph, placements, plan, arena, platform),
    program,
    descriptorVersion: Math.max(INT8_DESCRIPTOR_VERSION, ...segments.map((each) => each.descriptorVersion)),
    neededOptions: segments.flatMap((each) => each.neededOptions),
  };
  const context = new TrainingContext(graph, part, platform);
  const training = trainingRecord(context, contents, outputs.slice(1), options.refusal);
  const records = Buffer.concat([headRecord(graph, program), encodeRecord('training', training)]);
  return writePackage({ ...contents, head: addConstant(program.constants, records) });
}
