/** The variants of hw-design/hls/zyn/convolution.h. */
import type { ConvNode } from '../../../graph/operators/conv.js';
import type { Lanes } from '../../../package/pipeline-summary.js';
import { treeLevels, usefulLanes, type Site, type Variant } from '../hardware.js';
import { LATENCIES } from './latencies.js';
import { analyseWeights, MAX_SUM_LANES, requantiser, resultLanes, trueWeight } from './requantise.js';
import { weightRoms } from './weight-roms.js';
import { WindowPlan, type WindowHardware } from './window.js';

/** More than the largest chip has. */
export const MAX_MULTIPLIERS = 4096;

/** Which weight a multiplier takes in a step. */
interface WeightPlace {
  output: number;
  tap: number;
  input: number;
}

function densePlace(
  lanes: Lanes,
  { slices, tapSteps }: WindowHardware,
  step: number,
  lane: number,
): WeightPlace {
  const terms = lanes.taps * lanes.inputs;
  const pass = Math.floor(step / (slices * tapSteps));
  const tapStep = Math.floor(step / slices) % tapSteps;
  return {
    output: pass * lanes.outputs + Math.floor(lane / terms),
    tap: tapStep * lanes.taps + Math.floor((lane % terms) / lanes.inputs),
    input: (step % slices) * lanes.inputs + (lane % lanes.inputs),
  };
}

function depthwisePlace(lanes: Lanes, { tapSteps }: WindowHardware, step: number, lane: number): WeightPlace {
  const channel = Math.floor(step / tapSteps) * lanes.inputs + Math.floor(lane / lanes.taps);
  return { output: channel, tap: (step % tapSteps) * lanes.taps + (lane % lanes.taps), input: channel };
}

/** Groups become one dense convolution, with weights of 0 between them. */
function weightAt(node: ConvNode, inputChannels: number, { output, tap, input }: WeightPlace): number {
  const groupInputs = inputChannels / node.groups;
  const inGroup = input - Math.floor(output / (node.bias.length / node.groups)) * groupInputs;
  const exists = output < node.bias.length && tap < node.kernel[0] * node.kernel[1];
  return exists && inGroup >= 0 && inGroup < groupInputs
    ? trueWeight(node, output, tap * groupInputs + inGroup)
    : 0;
}

export function convolutionVariants(site: Site): Variant[] {
  const { graph, layer } = site;
  const node = graph.nodes[layer.node!] as ConvNode;
  const isDepthwise = layer.kind === 'depthwise';
  const padding = graph.tensors[node.inputs[0]].zeroPoint;
  const finish = analyseWeights(node, padding);
  const plan = new WindowPlan(site);
  const outputChannels = node.bias.length;

  function variantOf(taps: number, inputs: number, outputs: number): Variant {
    const passes = isDepthwise ? undefined : Math.ceil(outputChannels / outputs);
    const window = plan.build({ tapLanes: taps, inputLanes: inputs, passes, padding });
    const sumLanes = isDepthwise ? inputs : outputs;
    // With all of the sums' lanes, the requantiser always keeps up.
    const results = resultLanes(site, finish, sumLanes).find(
      (count) => plan.outputs * Math.ceil(outputChannels / count) <= window.cycles,
    )!;
    const lanes = { taps, inputs, outputs, results };
    const multipliers = taps * inputs * outputs;
    const output = requantiser(site, finish, sumLanes, results);
    const placeOf = isDepthwise ? depthwisePlace : densePlace;
    const terms = multipliers / sumLanes;
    const roms = weightRoms(
      { lanes: sumLanes, steps: window.steps, terms },
      finish.format,
      (step, lane, term) => weightAt(node, plan.channels, placeOf(lanes, window, step, lane * terms + term)),
    );
    const processes = window.processes({
      template: isDepthwise ? 'convolveDepthwise' : 'convolve',
      constants: {
        ...(!isDepthwise && { kOutputLanes: outputs }),
        kSumBits: finish.sumBits,
        ...roms.constants,
      },
      arguments: [{ table: roms.table }, { writes: output.sums }],
      latency: LATENCIES.multiply + treeLevels(terms) + LATENCIES.accumulate,
      writesEachPass: true,
    });
    return {
      lanes,
      multipliers,
      cycles: window.cycles,
      dsp: multipliers + output.dsp,
      bram: window.bram + roms.bram + output.bram,
      processes: [...processes, output.process],
      convolving: {
        dataflow: 'window',
        products: plan.outputs * node.weights.length,
        memoryAccesses: window.memoryAccesses + plan.outputs * window.steps * roms.bytes,
      },
    };
  }

  const inputLanes = usefulLanes(plan.channels, isDepthwise ? MAX_SUM_LANES : undefined);
  const outputLanes = isDepthwise ? [1] : usefulLanes(outputChannels, MAX_SUM_LANES);
  return usefulLanes(plan.sweep.taps.length).flatMap((taps) =>
    inputLanes.flatMap((inputs) =>
      outputLanes
        .filter((outputs) => taps * inputs * outputs <= MAX_MULTIPLIERS)
        .map((outputs) => variantOf(taps, inputs, outputs)),
    ),
  );
}
