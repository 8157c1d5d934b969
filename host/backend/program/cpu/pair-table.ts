import type { PairTableNode } from '../../../graph/operators/pair-table.js';
import { EMPTY_SPAN, encodeStep } from '../../../package/records.js';
import { addConstant } from './movement.js';
import type { Lowering } from './operators.js';

/** The kernel looks up so many values at a time, as far as neither operand starts again. */
const TOGETHER = 8;

export function lowerPairTable(node: PairTableNode, layer: number, { plan, tensors }: Lowering): void {
  const inputs = node.inputs.map((id) => tensors.read(id, 'dense', layer));
  const output = tensors.create(node.output, 'dense');
  const table = addConstant(plan.constants, node.table);
  const constant = node.constant ? addConstant(plan.constants, node.constant) : EMPTY_SPAN;
  const run = Math.min(...inputs.map(({ bytes }) => bytes), node.constant?.length ?? Infinity);
  const alone = (output.bytes * (run % TOGETHER)) / run;
  plan.steps.push({
    layer,
    blocks: [...inputs.map((input) => input.block), output.block],
    cpuCost: {
      vectorPairLookup: output.bytes - alone,
      pairLookup: alone + (run < TOGETHER ? 0 : output.bytes / run),
    },
    encode: (emitter) => {
      const [first, second = EMPTY_SPAN] = inputs.map((input) => emitter.spanOf(input));
      return encodeStep('pairLookup', {
        layer,
        output: emitter.spanOf(output),
        first,
        second,
        constant,
        table,
      });
    },
  });
}
