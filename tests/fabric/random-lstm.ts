/** Seeded LSTMs of odd sizes, with gates and cells that saturate, alone or among other layers. */
import { Random } from '../../host/base/random.js';
import { cellByteQuantisation } from '../../host/graph/lstm.js';
import { toRescale } from '../../host/graph/rescale.js';
import { elementCount } from '../../host/graph/shape.js';
import { LARGEST_CELL } from '../../hw-design/interface/gates.js';
import { RandomGraph } from './random-graph.js';

export class RandomLstm extends RandomGraph {
  hiddenQuantisation() {
    const { random } = this;
    return {
      scale: random.pick([1 / 128, 1 / 128, 0.002 + 0.02 * random.fraction(), 2 ** -random.integer(0, 15)]),
      zeroPoint: random.pick([0, 0, random.integer(-20, 20), -128, 127]),
    };
  }

  /** A sum of so many terms comes out at about `spread`, in Q3.12. */
  gateRescale(terms, spread) {
    const { random } = this;
    if (random.chance(0.02)) return toRescale(2 ** random.integer(-30, 12));
    return toRescale((4096 * spread * (0.5 + random.fraction())) / (Math.sqrt(terms) * 73 * 70));
  }

  lstm(input, choices = {}) {
    const { random } = this;
    const shape = this.shapeOf(input);
    const features = shape.at(-1);
    const { units = this.channels(), hidden = this.hiddenQuantisation(), result = 'sequence' } = choices;
    const { reverse = random.chance(0.3), givenState = false } = choices;
    const spread = random.pick([1, 1, 2, 12]);
    const cellShift = random.pick([0, 0, random.integer(0, 7)]);
    const rescales = Array.from({ length: 4 * units }, () => this.gateRescale(features, spread));
    const cell = cellByteQuantisation(cellShift);
    const states = givenState
      ? [hidden, cell].map((quantisation) => this.input([1, units], quantisation))
      : [];
    const outputShape = result === 'sequence' ? [...shape.slice(0, -1), units] : [1, units];
    const largestCell = random.pick([0, 4000, LARGEST_CELL]);
    return this.node(
      'lstm',
      [input, ...states],
      this.tensor(outputShape, result === 'cell' ? cell : hidden),
      {
        weights: random.int8Array(4 * units * (features + units), -127),
        bias: Int32Array.from(rescales, () => random.integer(-3000, 3000)),
        multipliers: Int32Array.from(rescales, (rescale) => rescale.multiplier),
        shifts: Int8Array.from(rescales, (rescale) => rescale.shift),
        recurrentRescales: [0, 1, 2, 3].map(() => this.gateRescale(units, spread)),
        hidden,
        cellShift,
        cellLimit: random.pick([LARGEST_CELL, LARGEST_CELL, random.integer(0, LARGEST_CELL)]),
        initialHidden: random.int8Array(units),
        initialCell: Int16Array.from({ length: units }, () => random.integer(-largestCell, largestCell)),
        reverse,
        result,
      },
    );
  }

  bidirectional(input) {
    const hidden = this.hiddenQuantisation();
    const inputs = [false, true].map((reverse) => this.lstm(input, { hidden, reverse }));
    const channels = inputs.reduce((sum, id) => sum + this.shapeOf(id).at(-1), 0);
    return this.node('concat', inputs, this.tensor([...this.shapeOf(input).slice(0, -1), channels], hidden));
  }

  input(shape, quantisation = undefined) {
    const tensor = this.tensor(shape, quantisation);
    this.graph.inputs.push(this.port(tensor));
    return tensor;
  }

  finish(...outputs) {
    const { graph, random } = this;
    graph.outputs.push(...outputs.map((tensor) => this.port(tensor)));
    return { graph, inputs: graph.inputs.map(({ shape }) => random.int8Array(elementCount(shape))) };
  }
}

export function randomLstmGraph(seed, size = { steps: 40, channels: 45 }) {
  const random = new Random(seed);
  const builder = new RandomLstm(random, size);
  const steps = random.pick([1, 2, 16, 17, random.integer(1, size.steps), random.integer(1, size.steps)]);
  const map = random.pick([
    [1, steps],
    [steps, 1],
    [2, Math.ceil(steps / 2)],
  ]);
  let tensor = builder.input([1, ...map, builder.channels()]);
  const blocks = [
    (from) => builder.conv(from, { keepsSize: true }),
    (from) => builder.lstm(from, { givenState: random.chance(0.25) }),
    (from) => builder.bidirectional(from),
    (from) => builder.residual(builder.lstm(from)),
    (from) => builder.table(builder.lstm(from)),
  ];
  const outputs = [];
  for (let left = random.integer(0, 2); left > 0; left--)
    outputs.push((tensor = random.pick(blocks)(tensor)));
  const result = random.pick(['sequence', 'hidden', 'cell']);
  outputs.push(builder.lstm(tensor, { result, givenState: random.chance(0.25) }));
  if (random.chance(0.3)) outputs.push(builder.fc(outputs.at(-1)));
  return builder.finish(...outputs.filter((_, index) => index >= outputs.length - 2 || random.chance(0.5)));
}
