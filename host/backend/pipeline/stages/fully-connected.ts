/** The variants of hw-design/hls/zyn/fully_connected.h. */
import type { ConvNode } from '../../../graph/operators/conv.js';
import type { FcNode } from '../../../graph/operators/fc.js';
import type { Lanes } from '../../../package/pipeline-summary.js';
import { Trace, treeLevels, usefulLanes, type Process, type Site, type Variant } from '../hardware.js';
import { MAX_MULTIPLIERS } from './convolution.js';
import { LATENCIES } from './latencies.js';
import { analyseWeights, MAX_SUM_LANES, requantiser, resultLanes, trueWeight } from './requantise.js';
import { weightRoms } from './weight-roms.js';

export function fullyConnectedVariants(site: Site): Variant[] {
  const { graph, layer, name } = site;
  const node = graph.nodes[layer.node!] as FcNode | ConvNode;
  const finish = analyseWeights(node, graph.tensors[node.inputs[0]].zeroPoint);
  const { channels, order } = layer.inputs[0];
  const features = node.bias.length;

  function variantOf(lanes: Lanes): Variant {
    const slices = Math.ceil(channels / lanes.inputs);
    const passes = Math.ceil(features / lanes.outputs);
    const pixelSteps = passes * slices;
    const steps = order.length * pixelSteps;
    const multipliers = lanes.inputs * lanes.outputs;
    const output = requantiser(site, finish, lanes.outputs, lanes.results);

    const weightAt = (step: number, lane: number, term: number): number => {
      const feature = (Math.floor(step / slices) % passes) * lanes.outputs + lane;
      const channel = (step % slices) * lanes.inputs + term;
      const pixel = order[Math.floor(step / pixelSteps)];
      return feature < features && channel < channels
        ? trueWeight(node, feature, pixel * channels + channel)
        : 0;
    };
    const roms = weightRoms({ lanes: lanes.outputs, steps, terms: lanes.inputs }, finish.format, weightAt);
    const trace = (): Trace => {
      const events = new Trace();
      for (let step = 0; step < steps; step += pixelSteps) events.add(step, 0);
      for (let pass = 1; pass <= passes; pass++) events.add(steps - pixelSteps + pass * slices - 1, 2);
      return events;
    };
    const process: Process = {
      name,
      template: 'connectFully',
      constants: {
        kPixels: order.length,
        kChannels: channels,
        kInputLanes: lanes.inputs,
        kSlices: slices,
        kOutputLanes: lanes.outputs,
        kPasses: passes,
        kSumBits: finish.sumBits,
        ...roms.constants,
      },
      arguments: [{ reads: site.inputs[0] }, { table: roms.table }, { writes: output.sums }],
      steps,
      latency: LATENCIES.weights + LATENCIES.multiply + treeLevels(lanes.inputs) + LATENCIES.accumulate,
      trace,
    };
    return {
      lanes,
      multipliers,
      // All sums come while the last pixel is worked on.
      cycles: steps + Math.max(0, output.process.steps - pixelSteps),
      dsp: multipliers + output.dsp,
      bram: roms.bram + output.bram,
      processes: [process, output.process],
    };
  }

  return usefulLanes(channels).flatMap((inputs) =>
    usefulLanes(features, Math.min(MAX_SUM_LANES, MAX_MULTIPLIERS / inputs)).flatMap((outputs) =>
      resultLanes(site, finish, outputs).map((results) => variantOf({ taps: 1, inputs, outputs, results })),
    ),
  );
}
