/** Seeded graphs in which most tensors are int16, so that every operator meets each type at each end. */
import { KNOT_INPUTS } from '../../host/graph/operators/curve.js';
import { clampTo } from '../../host/graph/quantisation.js';
import { MAX_SHIFT, MIN_SHIFT, toRescale } from '../../host/graph/rescale.js';
import { isWide } from '../../host/graph/shape.js';
import { RandomGraph } from './random-graph.js';

/** The fabric's factors for int16 results are below 2^13. */
const LEAST_WIDE_SHIFT = -13;

export class WideGraph extends RandomGraph {
  wideShare = 0.7;

  quantisation() {
    return this.random.chance(this.wideShare) ? this.wide() : this.narrow();
  }

  wide() {
    return { scale: 2 ** -12, zeroPoint: 0, type: 'int16' };
  }

  narrow() {
    return super.quantisation();
  }

  isWide(id) {
    return isWide(this.graph.tensors[id]);
  }

  /** Takes fields that suit int8 tensors, and moves their clamp and their factors to the types that there are. */
  node(op, inputs, output, fields = {}) {
    const { random } = this;
    const change = 8 * (Number(this.isWide(inputs[0])) - Number(this.isWide(output)));
    const shifts = { min: this.isWide(output) ? LEAST_WIDE_SHIFT : MIN_SHIFT, max: MAX_SHIFT };
    const moved = (shift) => clampTo(shift + change, shifts);
    const { clamp, rescale } = fields;
    if (fields.shifts) fields.shifts = fields.shifts.map(moved);
    if (rescale) fields.rescale = { ...rescale, shift: moved(rescale.shift) };
    if (clamp && this.isWide(output)) {
      const inward = () => (clamp.max === 127 ? 0 : random.integer(0, 255));
      fields.clamp = { min: clamp.min * 256 + inward(), max: clamp.max * 256 + 255 - inward() };
    }
    return super.node(op, inputs, output, fields);
  }

  rescale(input, quantisation = this.quantisation()) {
    const { random } = this;
    const shape = this.shapeOf(input);
    const rescales = Array.from({ length: shape.at(-1) }, () => toRescale(0.2 + 1.5 * random.fraction()));
    return this.node('rescale', [input], this.tensor(shape, quantisation), {
      multipliers: Int32Array.from(rescales, (rescale) => rescale.multiplier),
      shifts: Int8Array.from(rescales, (rescale) => rescale.shift),
      clamp: this.clamp(),
    });
  }

  /** Knots of any height, the extremes too, make every segment's rise matter. */
  curve(input, quantisation = this.quantisation()) {
    const { random } = this;
    const knots = Int16Array.from(KNOT_INPUTS, () =>
      random.chance(0.1) ? random.pick([-32768, 32767]) : random.integer(-32768, 32767),
    );
    return this.node('curve', [input], this.tensor(this.shapeOf(input), quantisation), {
      knots: random.chance(0.6) ? knots.sort() : knots,
    });
  }

  table(input, quantisation = this.quantisation()) {
    if (this.random.chance(0.25)) return this.rescale(input, quantisation);
    if (this.isWide(input)) return this.curve(input, quantisation);
    if (isWide(quantisation)) return this.rescale(input, quantisation);
    return this.node('table', [input], this.tensor(this.shapeOf(input), quantisation), {
      table: this.random.int8Array(256).sort(),
    });
  }

  gate(input) {
    return this.table(input, this.narrow());
  }

  residual(input) {
    const { random } = this;
    const shape = this.shapeOf(input);
    const like = this.graph.tensors[input];
    const conv = (quantisation) => this.conv(input, { outputs: shape[3], keepsSize: true, quantisation });
    const branch = random.pick([
      () => conv(like),
      () => this.table(conv(this.wide()), like),
      () => this.table(conv(this.wide()), like),
      () => this.table(input, like),
      () => input,
    ])();
    const inputs = random.chance(0.5) ? [input, branch] : [branch, input];
    if (this.isWide(input))
      return this.node('sum', inputs, this.tensor(shape, like), { clamp: this.clamp() });
    return this.add(inputs, this.tensor(shape, this.narrow()));
  }
}
