/** Seeded graphs of odd shapes, with zero points, weights of -128 and results that saturate. */
import { Random } from '../../host/base/random.js';
import { typeOf } from '../../host/graph/quantisation.js';
import { addRescales, toRescale } from '../../host/graph/rescale.js';
import { elementBytes, elementCount } from '../../host/graph/shape.js';

const NO_PADDING = { top: 0, left: 0, bottom: 0, right: 0 };

export class RandomGraph {
  graph = { name: 'random', tensors: [], nodes: [], inputs: [], outputs: [] };

  constructor(
    readonly random: Random,
    readonly size,
  ) {}

  tensor(shape, quantisation = this.quantisation()) {
    return this.graph.tensors.push({ ...quantisation, name: `t${this.graph.tensors.length}`, shape }) - 1;
  }

  quantisation() {
    const scale = this.random.chance(0.3)
      ? this.random.pick([1 / 32, 1 / 16])
      : 0.02 + 0.06 * this.random.fraction();
    return {
      scale,
      zeroPoint: this.random.pick([0, -128, 127, this.random.integer(-60, 60), this.random.integer(-60, 60)]),
    };
  }

  node(op, inputs, output, fields = {}) {
    this.graph.nodes.push({ op, name: `${op}${this.graph.nodes.length}`, inputs, output, ...fields });
    return output;
  }

  shapeOf(id) {
    return this.graph.tensors[id].shape;
  }

  channels() {
    const { random } = this;
    return random.pick([
      random.integer(1, 5),
      16,
      32,
      random.integer(1, this.size.channels),
      random.integer(1, this.size.channels),
    ]);
  }

  clamp() {
    const { random } = this;
    return random.chance(0.7)
      ? { min: -128, max: 127 }
      : { min: random.integer(-128, -20), max: random.integer(20, 127) };
  }

  weighted(outputs, terms) {
    const { random } = this;
    const style = random.pick(['symmetric', 'symmetric', 'symmetric', 'full', 'zero points']);
    // Most results spread over the range, and one layer in eight is driven well into saturation.
    const gain = (random.chance(0.125) ? 400 : 50) / (Math.sqrt(terms) * 73 * 70);
    const rescales = Array.from({ length: outputs }, () =>
      toRescale(random.chance(0.02) ? 2 ** random.integer(-34, 20) : gain * (0.5 + random.fraction())),
    );
    return {
      weights: random.int8Array(outputs * terms, style === 'symmetric' ? -127 : -128),
      weightZeroPoints:
        style === 'zero points'
          ? Int8Array.from({ length: outputs }, () => random.pick([-128, 127, 3, -9, 0, 1, 5]))
          : new Int8Array(outputs),
      bias: Int32Array.from({ length: outputs }, () => random.integer(-3000, 3000)),
      multipliers: Int32Array.from(rescales, (rescale) => rescale.multiplier),
      shifts: Int8Array.from(rescales, (rescale) => rescale.shift),
      clamp: this.clamp(),
    };
  }

  /** A window that fits the input, and the shape that it gives. */
  window(input, { dilated = false, keepsSize = false, padded = true } = {}) {
    const { random } = this;
    const axes = [1, 2].map((axis) => {
      const size = this.shapeOf(input)[axis];
      let kernel = random.pick([1, 2, 3, 3, 3, 4, 5, 7, size]);
      if (kernel > 7 && keepsSize) kernel = 3;
      const dilation = dilated ? random.pick([1, 1, 1, 2, 3]) : 1;
      const stride = keepsSize ? 1 : random.pick([1, 1, 1, 2, 2, 3, 5]);
      const halo = (kernel - 1) * dilation;
      const before = padded ? random.integer(0, Math.min(halo, 4)) : 0;
      const after = keepsSize ? halo - before : padded ? random.integer(0, Math.min(halo, 4)) : 0;
      if (size + before + after <= halo)
        return { kernel: 1, dilation: 1, stride, before: 0, after: 0, count: Math.ceil(size / stride) };
      return {
        kernel,
        dilation,
        stride,
        before,
        after,
        count: Math.floor((size + before + after - halo - 1) / stride) + 1,
      };
    });
    const [y, x] = axes;
    const both = (name) => [y[name], x[name]];
    const padding = { top: y.before, bottom: y.after, left: x.before, right: x.after };
    return {
      window: { kernel: both('kernel'), stride: both('stride'), padding },
      dilation: both('dilation'),
      size: both('count'),
    };
  }

  conv(input, { outputs = undefined, keepsSize = false, quantisation = undefined } = {}) {
    const { random } = this;
    const inputs = this.shapeOf(input)[3];
    const divisors = Array.from({ length: inputs }, (_, index) => index + 1).filter(
      (n) => inputs % n === 0 && (outputs ?? 0) % n === 0,
    );
    const groups = random.pick([1, 1, divisors.at(-1), random.pick(divisors)]);
    outputs ??=
      groups === inputs ? groups * random.pick([1, 1, 1, 2]) : groups * Math.ceil(this.channels() / groups);
    const { window, dilation, size } = this.window(input, { dilated: true, keepsSize });
    const weighted = this.weighted(outputs, (elementCount(window.kernel) * inputs) / groups);
    return this.node('conv', [input], this.tensor([1, ...size, outputs], quantisation), {
      ...window,
      dilation,
      groups,
      ...weighted,
    });
  }

  pool(input, op) {
    const { window, size } = this.window(input, { padded: this.random.chance(0.6) });
    const output = this.tensor([1, ...size, this.shapeOf(input)[3]], this.graph.tensors[input]);
    return this.node(op, [input], output, {
      ...window,
      clamp: this.clamp(),
      ...(op === 'averagePool' && { countPadding: this.random.chance(0.3) }),
    });
  }

  convAndPool(input) {
    let result = this.conv(input, { keepsSize: true });
    if (this.random.chance(0.4)) result = this.table(result);
    const [, height, width, channels] = this.shapeOf(result);
    const kernel = [Math.min(height, 2), Math.min(width, this.random.pick([2, 2, 3]))];
    const output = this.tensor(
      [1, Math.floor(height / kernel[0]), Math.floor(width / kernel[1]), channels],
      this.graph.tensors[result],
    );
    return this.node('maxPool', [result], output, {
      kernel,
      stride: kernel,
      padding: NO_PADDING,
      clamp: this.clamp(),
    });
  }

  table(input) {
    const table = this.random.int8Array(256);
    return this.node('table', [input], this.tensor(this.shapeOf(input)), {
      table: this.random.chance(0.6) ? table.sort() : table,
    });
  }

  residual(input) {
    const { random } = this;
    const outputs = this.shapeOf(input)[3];
    let branch = random.chance(0.9)
      ? this.conv(random.chance(0.5) ? this.conv(input, { keepsSize: true }) : input, {
          outputs,
          keepsSize: true,
        })
      : input;
    if (random.chance(0.2)) branch = this.table(branch);
    const inputs = random.chance(0.5) ? [input, branch] : [branch, input];
    return this.add(inputs, this.tensor(this.shapeOf(input)));
  }

  add(inputs, output) {
    const [a, b, sum] = [...inputs, output].map((id) => this.graph.tensors[id]);
    return this.node('add', inputs, output, { ...addRescales(a, b, sum), clamp: this.clamp() });
  }

  concat(input) {
    const quantisation = this.graph.tensors[input];
    const inputs = Array.from({ length: this.random.integer(2, 3) }, () =>
      this.random.chance(0.3)
        ? input
        : this.conv(input, { keepsSize: true, quantisation, outputs: this.channels() }),
    );
    const channels = inputs.reduce((sum, id) => sum + this.shapeOf(id)[3], 0);
    return this.node(
      'concat',
      inputs,
      this.tensor([...this.shapeOf(input).slice(0, 3), channels], quantisation),
    );
  }

  upsample(input) {
    const [, height, width, channels] = this.shapeOf(input);
    if (height * width > this.size.side ** 2 / 4) return this.pool(input, 'maxPool');
    const factor = [this.random.integer(1, 3), this.random.integer(1, 4)];
    return this.node(
      'upsample',
      [input],
      this.tensor([1, height * factor[0], width * factor[1], channels], this.graph.tensors[input]),
      { factor },
    );
  }

  selectChannels(input) {
    const { random } = this;
    const [, height, width, channels] = this.shapeOf(input);
    const first = random.pick(
      [0, 16, 32, random.integer(0, channels)].filter((channel) => channel < channels),
    );
    const sources = random.chance(0.5)
      ? Int32Array.from({ length: random.integer(1, channels - first) }, (_, index) => first + index)
      : Int32Array.from({ length: this.channels() }, () => random.integer(0, channels - 1));
    return this.node(
      'selectChannels',
      [input],
      this.tensor([1, height, width, sources.length], this.graph.tensors[input]),
      { sources },
    );
  }

  depthToSpace(input) {
    const { random } = this;
    const [, height, width] = this.shapeOf(input);
    if (height * width > this.size.side ** 2 / 4) return this.selectChannels(input);
    const factor = [random.integer(1, 3), random.integer(1, 2)];
    const channels = random.pick([16, random.integer(1, 20)]);
    const deep = this.conv(input, { keepsSize: true, outputs: channels * factor[0] * factor[1] });
    const full = [height * factor[0], width * factor[1]];
    const crop = full.map((size) => random.integer(0, Math.min(size - 1, 3)));
    const size = full.map((whole, axis) => Math.max(1, whole - crop[axis] - random.integer(0, 1)));
    return this.node('depthToSpace', [deep], this.tensor([1, ...size, channels], this.graph.tensors[deep]), {
      factor,
      crop,
    });
  }

  gate(input) {
    return this.table(input);
  }

  squeezeAndExcite(input) {
    const gate = this.gate(this.mean(input));
    const fields = { rescale: toRescale((0.5 + this.random.fraction()) / 128), clamp: this.clamp() };
    return this.node('scaleChannels', [input, gate], this.tensor(this.shapeOf(input)), fields);
  }

  mean(input) {
    const [, height, width, channels] = this.shapeOf(input);
    const rescale = toRescale((0.5 + this.random.fraction()) / (height * width));
    return this.node('mean', [input], this.tensor([1, 1, 1, channels]), { rescale, clamp: this.clamp() });
  }

  fc(input) {
    const outputs = this.channels();
    return this.node(
      'fc',
      [input],
      this.tensor([1, outputs]),
      this.weighted(outputs, elementCount(this.shapeOf(input))),
    );
  }

  /** Random bytes for a tensor. */
  values(id) {
    return this.random.int8Array(elementCount(this.shapeOf(id)) * elementBytes(this.graph.tensors[id]));
  }

  port(tensor) {
    return {
      name: `port${tensor}`,
      tensor,
      elementType: typeOf(this.graph.tensors[tensor]),
      shape: this.shapeOf(tensor),
      channelsFirst: false,
    };
  }
}

export function randomGraph(seed, size = { side: 14, channels: 40, blocks: 4 }, Builder = RandomGraph) {
  const random = new Random(seed);
  const builder = new Builder(random, size);
  const { graph } = builder;
  let tensor = builder.tensor([
    1,
    random.integer(1, size.side),
    random.integer(1, size.side),
    builder.channels(),
  ]);
  graph.inputs.push(builder.port(tensor));
  const input = builder.values(tensor);

  const blocks = [
    ...[1, 2, 3].map(() => (from) => builder.conv(from)),
    ...[1, 2].map(() => (from) => builder.residual(from)),
    (from) => builder.convAndPool(from),
    (from) => builder.pool(from, 'maxPool'),
    (from) => builder.pool(from, 'averagePool'),
    (from) => builder.table(from),
    (from) => builder.concat(from),
    (from) => builder.upsample(from),
    (from) => builder.selectChannels(from),
    (from) => builder.depthToSpace(from),
    (from) => builder.squeezeAndExcite(from),
  ];
  for (let left = random.integer(1, size.blocks); left > 0; left--) {
    tensor = random.pick(blocks)(tensor);
    if (left === 1 || random.chance(0.15)) graph.outputs.push(builder.port(tensor));
  }
  // The map stays an output, since a mean or an FC layer would hide most errors in it.
  if (random.chance(0.2)) graph.outputs.push(builder.port(builder.mean(tensor)));
  if (random.chance(size.fcShare ?? 0.2)) graph.outputs.push(builder.port(builder.fc(tensor)));
  return { graph, input };
}

/** A chain of layers whose maps each take over half of a buffer of 8 KiB. */
export function crowdedGraph(seed, height = 12, Builder = RandomGraph) {
  const random = new Random(seed);
  const builder = new Builder(random, { side: 12, channels: 32 });
  const shape = [1, height, random.integer(11, 12), 32];
  const first = builder.tensor(shape);
  let tensor = builder.table(first);
  for (let layer = 0; layer < 3; layer++) tensor = builder.conv(tensor, { keepsSize: true, outputs: 32 });
  builder.graph.inputs.push(builder.port(first));
  builder.graph.outputs.push(builder.port(builder.table(tensor)));
  return { graph: builder.graph, input: builder.values(first) };
}

/** One FC layer whose weights take one pass. `zeros` is the share of its input at the zero point. */
export function singleFc(seed, shape, outputs, zeros = 0) {
  const random = new Random(seed);
  const builder = new RandomGraph(random, {});
  const first = builder.tensor(shape);
  const terms = elementCount(shape);
  const output = builder.node('fc', [first], builder.tensor([1, outputs]), {
    ...builder.weighted(outputs, terms),
    weights: random.int8Array(outputs * terms, -127),
    weightZeroPoints: new Int8Array(outputs),
  });
  const { graph } = builder;
  graph.inputs.push(builder.port(first));
  graph.outputs.push(builder.port(output));
  const { zeroPoint } = graph.tensors[first];
  const other = (value) => (value === zeroPoint ? value ^ 1 : value);
  const input = random.int8Array(terms).map((value) => (random.chance(zeros) ? zeroPoint : other(value)));
  return { graph, input, builder };
}

export function packWith(node, weightBits, values, random) {
  const zeroPoint = Math.max(...values.map(Math.abs)) <= 64 ? random.pick([0, 5]) : 0;
  node.weightBits = weightBits;
  node.weightZeroPoints.fill(zeroPoint);
  node.weights = node.weights.map(() => random.pick(values) + zeroPoint);
}

/** Most layers get a codebook of their own, so that the two slots are fought over. Some have no zero. */
export function packLayers(graph, random) {
  for (const node of graph.nodes.filter((each) => each.weights && random.chance(0.85))) {
    const bits = random.pick([4, 2, 1]);
    const values = [...random.int8Array(2 ** bits, -127)];
    packWith(node, bits, random.chance(0.5) ? values.with(0, 0) : values, random);
  }
}
