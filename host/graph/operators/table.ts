import { checkByteTable } from '../demands.js';
import type { NodeBase } from '../graph.js';
import { INT8, type Operator } from './operator.js';
import { changedOutput, oldEntry, worksOnEachValue } from './traits.js';

/** Any pointwise function: output = table[stored + 128]. */
export interface TableNode extends NodeBase {
  op: 'table';
  table: Int8Array;
}

export const TABLE: Operator<TableNode> = {
  inputCount: 1,
  types: { inputs: INT8, output: INT8 },
  quantisation: 'free',
  hasNoiseModel: true,
  check: checkByteTable,

  run({ table }, [input], output) {
    for (let index = 0; index < output.length; index++) output[index] = table[input[index] + 128];
  },

  whyNotInSteps: worksOnEachValue,
  withScales: (node, change) => ({
    ...node,
    table: node.table.map((_, entry) => changedOutput(node.table[oldEntry(entry, change)], change)),
  }),
};
