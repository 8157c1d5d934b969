import { BYTE_VALUES } from '../../../hw-design/interface/package.js';
import { demand, isWithin } from '../demands.js';
import type { NodeBase } from '../graph.js';
import { dequantise, FULL_RANGE, quantise } from '../quantisation.js';
import { elementCount } from '../shape.js';
import { INT8, type Operator } from './operator.js';
import { changedOutput, LOOKS_ACROSS, oldEntry } from './traits.js';

/**
 * Any function of two int8 values: output = table[second + 128][first + 128]. An operand that is shorter than the
 * output repeats.
 */
export interface PairTableNode extends NodeBase {
  op: 'pairTable';
  /** Rows of 256. With a constant, it may end after the last row that the constant names. */
  table: Int8Array;
  /** Takes the place of a second input. */
  constant?: Int8Array;
}

export const PAIR_TABLE: Operator<PairTableNode> = {
  inputCount: ({ constant }) => (constant ? 1 : 2),
  types: { inputs: INT8, output: INT8 },
  quantisation: 'free',
  hasNoiseModel: false,

  check({ table, constant }, { inputs, output }) {
    const rows = table.length / BYTE_VALUES;
    const hasEveryRow = constant?.every((value) => value - FULL_RANGE.min < rows) ?? rows === BYTE_VALUES;
    demand(isWithin(rows, 1, BYTE_VALUES) && hasEveryRow, `its table has ${table.length} entries`);
    const count = elementCount(output.shape);
    for (const length of [...inputs.map(({ shape }) => elementCount(shape)), constant?.length ?? 1])
      demand(count % length === 0, `an operand of ${length} values does not repeat to ${count}`);
  },

  run({ table, constant }, [first, secondInput], output) {
    const second = constant ?? secondInput;
    for (let index = 0; index < output.length; index++) {
      const row = second[index % second.length] - FULL_RANGE.min;
      output[index] = table[row * BYTE_VALUES + first[index % first.length] - FULL_RANGE.min];
    }
  },

  whyNotInSteps({ constant }, { inputs, output, steps }) {
    const count = elementCount(output.shape);
    const areWhole = inputs.every(({ shape }) => elementCount(shape) === count);
    return areWhole && (count / steps) % (constant?.length ?? 1) === 0 ? undefined : LOOKS_ACROSS;
  },

  withScales(node, change) {
    const { before, after } = change;
    const oldRow = (row: number): number =>
      node.constant
        ? row
        : quantise(dequantise(row + FULL_RANGE.min, after.inputs[1]), before.inputs[1]) - FULL_RANGE.min;
    const table = node.table.map((_, entry) => {
      const start = oldRow(Math.floor(entry / BYTE_VALUES)) * BYTE_VALUES;
      return changedOutput(node.table[start + oldEntry(entry % BYTE_VALUES, change)], change);
    });
    return { ...node, table };
  },
};
