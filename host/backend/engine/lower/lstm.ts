/** An LSTM: one layer for the sums over the input at all steps, and then the recurrence. */
import { WORD_BYTES } from '../../../../hw-design/interface/engines.js';
import { GATES } from '../../../../hw-design/interface/gates.js';
import type { TensorId, Weighted } from '../../../graph/graph.js';
import { carriesState, cellFormats, cellHighByte, ownsState, splitWeights } from '../../../graph/lstm.js';
import type { LstmNode } from '../../../graph/operators/lstm.js';
import { FULL_RANGE } from '../../../graph/quantisation.js';
import { CHANNELS_PER_PLANE } from '../../../package/fabric/filter.js';
import { wordsFor } from '../../../package/fabric/tensor-layout.js';
import { layoutOf, lstmKernels } from '../../../package/fabric/weight-layout.js';
import { axis, fabricShape, newStorage, wholeView, type EngineLayer, type View } from '../layer.js';
import { STATE_WORDS, type Recurrence } from '../task.js';
import type { Context } from './context.js';
import { rescaling } from './parameters.js';
import { mustSplit } from './weighted.js';

function initialState(node: LstmNode): Int8Array {
  const state = new Int8Array(wordsFor(node.initialCell.length) * STATE_WORDS * WORD_BYTES);
  // A cell that a tensor gives has only high bytes.
  if (!ownsState(node)) return state;
  node.initialCell.forEach((cell, unit) => {
    const channel = unit % CHANNELS_PER_PLANE;
    const at = (unit - channel) * STATE_WORDS + channel;
    state[at] = node.initialHidden[unit];
    state[at + WORD_BYTES] = cell;
    state[at + 2 * WORD_BYTES] = cellHighByte(cell);
  });
  return state;
}

export function lstmTasks(
  node: LstmNode,
  index: number,
  tensors: Map<TensorId, View>,
  context: Context,
): [EngineLayer, Recurrence] {
  const { graph, packer, platform } = context;
  const sequence = graph.tensors[node.inputs[0]];
  const shape = fabricShape(sequence);
  const [inputKernel, recurrentKernel] = lstmKernels(graph, node);
  const [inputWeights, recurrentWeights] = splitWeights(node, shape.channels);
  const withWeights = (weights: Int8Array): Weighted => ({
    ...node,
    weights,
    weightZeroPoints: new Int8Array(node.bias.length),
    clamp: FULL_RANGE,
  });

  const filter = packer.weighted(withWeights(inputWeights), inputKernel, 'planes', 1, sequence.zeroPoint);
  const matrix = packer.weighted(
    withWeights(recurrentWeights),
    recurrentKernel,
    'planes',
    1,
    node.hidden.zeroPoint,
    { kind: 'stepsOnly' },
  );
  context.weightLayouts.set(index, { ...layoutOf(filter, 'planes'), recurrent: layoutOf(matrix, 'planes') });

  const nodes = [index];
  const sums = wholeView(newStorage({ ...shape, channels: node.bias.length }, 'gateSums'));
  const part = { y: axis(shape.height), x: axis(shape.width), filter };
  const inputSide: EngineLayer = {
    nodes,
    input: tensors.get(node.inputs[0])!,
    output: sums,
    parts: [part],
    padValue: sequence.zeroPoint,
    zeroPoint: 0,
    clamp: FULL_RANGE,
    splitsSums: mustSplit(part, shape, platform.engine),
  };

  const initial = initialState(node);
  const initialOffset = packer.shared(initial);
  const isCarried = ownsState(node) && carriesState(graph);
  if (isCarried) context.carriedStates.set(index, { offset: initialOffset, bytes: initial.length });
  const state = newStorage({
    height: 1,
    width: STATE_WORDS,
    channels: recurrentKernel.inputs,
    bytePlanes: 1,
  });
  const recurrence: Recurrence = {
    kind: 'recurrence',
    nodes,
    input: sums,
    output: tensors.get(node.output)!,
    given: node.inputs.slice(1).map((id) => tensors.get(id)!),
    carried: isCarried ? wholeView({ ...state, inDdr: true, stateOf: index }) : undefined,
    initialOffset,
    matrix,
    parameters: packer.parametersOnly((channel) => rescaling(node.recurrentRescales[channel % GATES], 0)),
    formats: cellFormats(node),
    reverse: node.reverse,
    result: node.result,
  };
  return [inputSide, recurrence];
}
