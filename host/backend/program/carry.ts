/** The steps that hand a stream's states from the outputs of one run to the inputs of the next. */
import type { Port } from '../../graph/graph.js';
import { sameQuantisation } from '../../graph/quantisation.js';
import { elementCount, isFloat, mapShape } from '../../graph/shape.js';
import { statePairs } from '../../graph/states.js';
import { EMPTY_SPAN, encodeStep } from '../../package/records.js';
import { copyStep } from './cpu/movement.js';
import type { Lowering } from './cpu/operators.js';

/** Call it once the plan has its outputs. */
export function addCarrySteps({ graph, plan, tensors }: Lowering): void {
  const channelsOf = ({ channelsFirst, tensor }: Port): number =>
    channelsFirst ? mapShape(graph.tensors[tensor].shape).channels : 1;
  for (const { input, output } of statePairs(graph)) {
    const [to, from] = [graph.inputs[input], graph.outputs[output]];
    if (plan.inputs.some(({ block }) => block === plan.outputs[output].block)) {
      // An output that lies in an input would be overwritten before it is carried.
      const source = tensors.read(from.tensor, 'dense', 0);
      const copy = { ...source, block: { bytes: source.bytes } };
      plan.steps.push(copyStep(source, copy, 0, 0));
      plan.outputs[output] = copy;
    }
    const [inputChannels, outputChannels] = [to, from].map(channelsOf);
    const isCopy =
      inputChannels === outputChannels &&
      sameQuantisation(graph.tensors[to.tensor], graph.tensors[from.tensor]);
    const values = elementCount(to.shape);
    plan.states.push(plan.inputs[input].block);
    plan.steps.unshift({
      layer: 0,
      blocks: [],
      cpuCost: isCopy
        ? { vectorByte: plan.inputs[input].bytes }
        : { carriedValue: values, roundedState: isFloat(graph.tensors[to.tensor]) ? 0 : values },
      encode: (emitter) => {
        const sample = emitter.samples.indexOf(emitter);
        return encodeStep('carry', {
          layer: 0,
          output: EMPTY_SPAN,
          inputPort: sample * graph.inputs.length + input,
          outputPort: sample * graph.outputs.length + output,
          inputChannels,
          outputChannels,
        });
      },
    });
  }
}
