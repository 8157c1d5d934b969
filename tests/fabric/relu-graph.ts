import { Random } from '../../host/base/random.js';
import { toRescale } from '../../host/graph/rescale.js';
import { RandomGraph } from './random-graph.js';

/** Most of its maps are what a ReLU gives, so about half of their values are zeros. Many fill whole planes. */
export class ReluGraph extends RandomGraph {
  quantisation() {
    const own = super.quantisation();
    return this.random.chance(0.8) ? { ...own, zeroPoint: -128 } : own;
  }

  channels() {
    const planes = this.random.integer(1, Math.floor(this.size.channels / 16));
    return this.random.chance(0.6) ? 16 * planes : super.channels();
  }

  clamp() {
    return { min: -128, max: super.clamp().max };
  }
}

/** 3 x 3 convolutions in a row, each with a ReLU. `zeros` is the share of the input at its zero point. */
export function reluChain(seed, [height, width], channels, zeros = 0.5) {
  const random = new Random(seed);
  const builder = new RandomGraph(random, {});
  const map = (count) => builder.tensor([1, height, width, count], { scale: 1, zeroPoint: -128 });
  const first = map(channels[0]);
  const last = channels.slice(1).reduce((input, outputs, layer) => {
    const terms = 9 * channels[layer];
    const { multiplier, shift } = toRescale(1 / (100 * Math.sqrt(terms)));
    return builder.node('conv', [input], map(outputs), {
      ...{ kernel: [3, 3], stride: [1, 1], dilation: [1, 1], groups: 1 },
      padding: { top: 1, left: 1, bottom: 1, right: 1 },
      weights: random.int8Array(outputs * terms, -127),
      weightZeroPoints: new Int8Array(outputs),
      bias: new Int32Array(outputs),
      multipliers: new Int32Array(outputs).fill(multiplier),
      shifts: new Int8Array(outputs).fill(shift),
      clamp: { min: -128, max: 127 },
    });
  }, first);
  const { graph } = builder;
  graph.inputs.push(builder.port(first));
  graph.outputs.push(builder.port(last));
  const input = random
    .int8Array(height * width * channels[0], -127)
    .map((value) => (random.chance(zeros) ? -128 : value));
  return { graph, input };
}
