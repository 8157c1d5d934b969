import { ConstantPool } from '../../package/constant-pool.js';
import { alignToLine, type Program } from '../../package/writer.js';
import type { Arena } from './arena.js';
import type { Block, Emitter, Plan } from './plan.js';

/** Encodes the steps and their chains, now that every block has an address. */
export function emitProgram(plan: Plan, arena: Arena): Program {
  const descriptors = new ConstantPool();
  const samples: Emitter[] = [];
  for (let sample = 0; sample < plan.batch; sample++) {
    const offsetOf = (block: Block): number => {
      const offset = arena.offsets.get(block);
      if (offset === undefined) throw new Error('a step uses a block that it does not list');
      return block.forWholeBatch ? offset : offset + sample * alignToLine(block.bytes);
    };
    samples.push({
      offsetOf,
      spanOf: ({ block, bytes }) => ({ offset: offsetOf(block), bytes }),
      descriptors,
      samples,
    });
  }

  const steps = plan.steps.flatMap((step) =>
    (step.forWholeBatch ? [samples[0]] : samples).map((emitter) => step.encode(emitter)),
  );
  return {
    steps: Buffer.concat(steps),
    descriptors,
    constants: plan.constants,
    weights: plan.weights,
    inputs: samples.flatMap((emitter) => plan.inputs.map((input) => emitter.spanOf(input))),
    outputs: samples.flatMap((emitter) => plan.outputs.map((output) => emitter.spanOf(output))),
  };
}
