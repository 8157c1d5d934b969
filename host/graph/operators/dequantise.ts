import { checkByteTable } from '../demands.js';
import type { NodeBase } from '../graph.js';
import { FLOAT, INT8, type Operator } from './operator.js';
import { oldEntry, worksOnEachValue } from './traits.js';

/** From int8 to float, with any pointwise function on the way: output = table[stored + 128]. */
export interface DequantiseNode extends NodeBase {
  op: 'dequantise';
  table: Float32Array;
}

export const DEQUANTISE: Operator<DequantiseNode> = {
  inputCount: 1,
  types: { inputs: INT8, output: FLOAT },
  quantisation: 'free',
  hasNoiseModel: true,
  check: checkByteTable,

  run({ table }, [input], output) {
    for (let index = 0; index < output.length; index++) output[index] = table[input[index] + 128];
  },

  whyNotInSteps: worksOnEachValue,
  withScales: (node, change) => ({
    ...node,
    table: node.table.map((_, entry) => node.table[oldEntry(entry, change)]),
  }),
};
