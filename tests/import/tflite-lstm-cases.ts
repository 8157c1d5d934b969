/** Small TFLite models with LSTMs, laid out as the converter lays out Keras's. */
import { Random } from '../../host/base/random.js';
import { elementCount } from '../../host/graph/shape.js';
import type { ModelFile } from '../../host/io/model-file.js';
import type { TfliteCase } from './tflite-cases.js';
import { tfliteFile, type OperatorSpec, type TensorSpec } from './tflite-file.js';

const [STEPS, FEATURES, UNITS] = [12, 5, 4];
const INPUT = { scale: 1 / 64, zeroPoint: -5 };
const HIDDEN = { scale: 0.0075, zeroPoint: 20 };
const CELL_SCALE = 2 ** -11;
const ABSENT = -1;
const X = 0;
const TANH = 4;
const KERAS_CELL_CLIP = 10;

type Kind = 'float32' | 'hybrid' | 'int8';

interface LstmSpec {
  cellClip?: number;
  timeMajor?: boolean;
  coupled?: boolean;
  /** Added to the biases of the input, forget and candidate gates, so that the cell grows. */
  drive?: number;
  /** Changes the operator before it is added. */
  alter?: (operator: OperatorSpec, sketch: LstmSketch) => unknown;
}

/** Its methods return tensor numbers. */
export class LstmSketch {
  readonly tensors: TensorSpec[] = [];
  readonly operators: OperatorSpec[] = [];
  private readonly random = new Random(7);

  constructor(readonly kind: Kind) {
    this.activation([1, STEPS, FEATURES], INPUT);
  }

  tensor(spec: TensorSpec): number {
    return this.tensors.push(spec) - 1;
  }

  activation(
    shape: number[],
    { scale, zeroPoint }: Partial<TensorSpec> = HIDDEN,
    isVariable = false,
  ): number {
    return this.tensor({
      shape,
      isVariable,
      ...(this.kind === 'int8' ? { scale, zeroPoint } : { type: 'float32' }),
    });
  }

  /** An operator that only moves values. */
  move(type: string, input: number, constants: number[][], shape: number[], options = {}): number {
    const operands = constants.map((values) =>
      this.tensor({ shape: [values.length], type: 'int32', data: Int32Array.from(values) }),
    );
    const output = this.activation(shape, this.tensors[input]);
    this.operators.push({ type, inputs: [input, ...operands], output, options });
    return output;
  }

  reversed(input: number): number {
    return this.move('REVERSE_V2', input, [[1]], this.tensors[input].shape);
  }

  swapped(input: number): number {
    const [first, second, channels] = this.tensors[input].shape;
    return this.move('TRANSPOSE', input, [[1, 0, 2]], [second, first, channels]);
  }

  lastStep(input: number): number {
    const bounds = [
      [0, -1, 0],
      [0, 0, 0],
      [1, 1, 1],
    ];
    return this.move('STRIDED_SLICE', input, bounds, [1, UNITS], { 0: 5, 1: 5, 4: 2 });
  }

  joined(inputs: number[]): number {
    const output = this.activation(this.tensors[inputs[0]].shape.with(-1, inputs.length * UNITS));
    this.operators.push({ type: 'CONCATENATION', inputs, output, options: { 0: -1 } });
    return output;
  }

  lstm(input: number, spec: LstmSpec = {}): number {
    const { cellClip = KERAS_CELL_CLIP, timeMajor = false, alter } = spec;
    const inputs = [input, ...this.parameters(input, spec), ...this.states(), ABSENT, ABSENT, ABSENT, ABSENT];
    // Only the fifth counts here. TensorFlow Lite 2.9 subtracts its zero point from the hidden state, so it is negated.
    const inner = { ...HIDDEN, zeroPoint: -HIDDEN.zeroPoint };
    const intermediates =
      this.kind === 'int8' ? Array.from({ length: 5 }, () => this.activation([0], inner)) : undefined;
    const options = { 0: TANH, 1: { float: cellClip }, 3: Number(timeMajor) };
    const operator = { type: 'UNIDIRECTIONAL_SEQUENCE_LSTM', inputs, output: ABSENT, options, intermediates };
    alter?.(operator, this);
    operator.output = this.activation(this.tensors[input].shape.with(-1, UNITS));
    this.operators.push(operator);
    return operator.output;
  }

  /** Without `timeMajor`, the file leaves that option out. Returns the last output. */
  bidirectional(input: number, merges: boolean, timeMajor?: boolean): number {
    const parameters = [...this.parameters(input, {}), ...this.parameters(input, {})];
    const inputs = [
      input,
      ...parameters,
      ...this.states(),
      ...this.states(),
      ...new Array<number>(9).fill(ABSENT),
    ];
    const { shape } = this.tensors[input];
    const output = (merges ? [2 * UNITS] : [UNITS, UNITS]).map((units) =>
      this.activation(shape.with(-1, units)),
    );
    const options: Record<number, number> = { 0: TANH, 3: Number(merges) };
    if (timeMajor !== undefined) options[4] = Number(timeMajor);
    this.operators.push({ type: 'BIDIRECTIONAL_SEQUENCE_LSTM', inputs, output, options });
    return output.at(-1)!;
  }

  weights(shape: number[], scale: number): number {
    const stored = this.random.int8Array(elementCount(shape), -127, 127);
    if (this.kind !== 'float32') return this.tensor({ shape, scale, data: stored });
    return this.tensor({ shape, type: 'float32', data: Float32Array.from(stored, (value) => value * scale) });
  }

  /** The weights, peepholes, biases and projection of one direction. */
  private parameters(input: number, { coupled, drive = 0 }: LstmSpec): number[] {
    const { shape, scale: inputScale = 1 } = this.tensors[input];
    const weightScale = (gate: number): number => (4 + gate) / 1000;
    const byGate = (make: (gate: number) => number): number[] =>
      [0, 1, 2, 3].map((gate) => (coupled && gate === 0 ? ABSENT : make(gate)));
    const bias = (gate: number): number => {
      const real = Float32Array.from(
        { length: UNITS },
        () => this.random.fraction() - 0.5 + (gate < 3 ? drive : 0),
      );
      if (this.kind !== 'int8') return this.tensor({ shape: [UNITS], type: 'float32', data: real });
      const scale = inputScale * weightScale(gate);
      return this.tensor({
        shape: [UNITS],
        type: 'int32',
        scale,
        data: Int32Array.from(real, (each) => each / scale),
      });
    };
    return [
      ...byGate((gate) => this.weights([UNITS, shape[2]], weightScale(gate))),
      ...byGate((gate) => this.weights([UNITS, UNITS], weightScale(7 - gate))),
      ...[ABSENT, ABSENT, ABSENT],
      ...byGate(bias),
      ...[ABSENT, ABSENT],
    ];
  }

  private states(): number[] {
    const shape = [1, UNITS];
    const cell = this.kind === 'int8' ? { type: 'int16', scale: CELL_SCALE } : { type: 'float32' };
    return [this.activation(shape, HIDDEN, true), this.tensor({ shape, isVariable: true, ...cell })];
  }
}

type Build = (model: LstmSketch) => unknown;

export function lstmFile(kind: Kind, build: Build): ModelFile {
  const sketch = new LstmSketch(kind);
  build(sketch);
  return tfliteFile(sketch.tensors, sketch.operators);
}

/** Each with the `outline` of what it becomes. */
const IN_BOTH_TYPES: Record<string, [string, Build]> = {
  LSTM: ['lstm', (m) => m.lstm(X)],
  'LSTM with a tight cell clip': ['lstm', (m) => m.lstm(X, { cellClip: 0.4 })],
  'LSTM whose cell passes 8': ['lstm', (m) => m.lstm(X, { cellClip: 0, drive: 4 })],
  'LSTM with coupled gates': ['lstm', (m) => m.lstm(X, { coupled: true })],
  'time-major LSTM': ['lstm', (m) => m.swapped(m.lstm(m.swapped(X), { timeMajor: true }))],
  'stacked LSTM, last step': ['lstm lstm:hidden', (m) => m.lastStep(m.lstm(m.lstm(X)))],
  'Keras go_backwards': ['lstm:reverse rearrange', (m) => m.lstm(m.reversed(X))],
  'Keras Bidirectional': [
    'lstm lstm:reverse concat',
    (m) => m.joined([m.lstm(X), m.reversed(m.lstm(m.reversed(X)))]),
  ],
  'Keras Bidirectional, last step': [
    'lstm:hidden lstm:reverse:hidden concat',
    (m) => m.joined([m.lastStep(m.lstm(X)), m.lastStep(m.lstm(m.reversed(X)))]),
  ],
};

/** TensorFlow Lite has no integer kernel for these. */
const IN_FLOAT: Record<string, [string, Build]> = {
  'bidirectional LSTM, merged': ['lstm lstm:reverse concat', (m) => m.bidirectional(X, true, false)],
  'bidirectional LSTM, backward half': ['lstm:reverse', (m) => m.bidirectional(m.swapped(X), false)],
};

export interface LstmCase extends TfliteCase {
  kind: Kind;
  becomes: string;
}

function casesOf(kind: Kind, builds: Record<string, [string, Build]>): LstmCase[] {
  const stored = new Random(9).int8Array(STEPS * FEATURES);
  const input = kind === 'int8' ? stored : Float32Array.from(stored, (value) => (value + 0.3) * INPUT.scale);
  return Object.entries(builds).map(([name, [becomes, build]]) => ({
    name: `${name} (${kind})`,
    file: lstmFile(kind, build),
    input,
    kind,
    becomes,
  }));
}

export const LSTM_CASES: LstmCase[] = [
  ...casesOf('float32', { ...IN_BOTH_TYPES, ...IN_FLOAT }),
  ...casesOf('hybrid', { LSTM: IN_BOTH_TYPES.LSTM }),
  ...casesOf('int8', IN_BOTH_TYPES),
];
