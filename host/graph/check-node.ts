import {
  FORMULA_FUNCTIONS,
  MAX_FORMULA_TERMS,
  MAX_LOOPS,
  REDUCTIONS,
} from '../../hw-design/interface/package.js';
import { ZynapseError } from '../base/errors.js';
import { checkLstm } from './check-lstm.js';
import { codebookOf, PACKED_BITS } from './codebook.js';
import {
  checkClamp,
  checkKeepsQuantisation,
  checkPositive,
  checkRescale,
  checkShape,
  checkVector,
  demand,
  isWithin,
} from './demands.js';
import type {
  BlendNode,
  FormulaNode,
  RearrangeNode,
  ConvNode,
  DepthToSpaceNode,
  Graph,
  Node,
  Pair,
  Tensor,
  Weighted,
  Window,
} from './graph.js';
import { OUTSIDE } from './offsets.js';
import { sameQuantisation, SOFTMAX_OUTPUT } from './quantisation.js';
import { elementCount, isFloat, mapShape } from './shape.js';
import { windowOutput } from './window.js';

/** A graph that comes out of a package has had no type check. */
const CLAMPING_OPERATORS: Node['op'][] = [
  'conv',
  'fc',
  'add',
  'maxPool',
  'averagePool',
  'mean',
  'scaleChannels',
];

const FLOAT_OPERATORS: ReadonlySet<Node['op']> = new Set(['formula', 'reduce', 'blend']);
const OPERATORS_OF_EITHER_TYPE: ReadonlySet<Node['op']> = new Set([
  'concat',
  'selectChannels',
  'reshape',
  'rearrange',
  'softmax',
]);

/** Throws the bare reason why a node is not valid. Its tensors must exist. */
export function checkNode(graph: Graph, node: Node): void {
  const inputs = node.inputs.map((id) => graph.tensors[id]);
  const output = graph.tensors[node.output];
  const inputCount = inputCountOf(node);
  demand(inputs.length === inputCount, `it has ${inputs.length} inputs and needs ${inputCount}`);
  checkTypes(node, inputs, output);
  demand('clamp' in node || !CLAMPING_OPERATORS.includes(node.op), 'it has no clamp');
  if ('clamp' in node) checkClamp(node.clamp);

  const [input] = inputs;
  switch (node.op) {
    case 'conv':
      return checkConv(node, input, output);
    case 'fc':
      checkVector(output, mapShape(output.shape).channels);
      return checkWeighted(node, elementCount(output.shape), elementCount(input.shape));
    case 'lstm':
      return checkLstm(graph, node);
    case 'add':
      [...node.inputRescales, node.outputRescale].forEach(checkRescale);
      return inputs.forEach((each) => checkShape(each, output.shape));
    case 'maxPool':
    case 'averagePool':
      checkKeepsQuantisation(input, output);
      return checkPool(node, input, output);
    case 'mean':
      checkRescale(node.rescale);
      return checkVector(output, mapShape(input.shape).channels);
    case 'table':
    case 'dequantise':
      demand(node.table.length === 256, `its table has ${node.table.length} entries and needs 256`);
      return checkShape(output, input.shape);
    case 'concat':
      return checkConcat(inputs, output);
    case 'upsample': {
      checkKeepsQuantisation(input, output);
      checkPositive('factor', node.factor);
      const { height, width, channels } = mapShape(input.shape);
      return checkShape(output, [1, height * node.factor[0], width * node.factor[1], channels]);
    }
    case 'selectChannels': {
      checkKeepsQuantisation(input, output);
      const { channels } = mapShape(input.shape);
      const doExist = node.sources.every((source) => source >= 0 && source < channels);
      demand(doExist, `it selects a channel outside its input's ${channels}`);
      return checkShape(output, [...input.shape.slice(0, -1), node.sources.length]);
    }
    case 'depthToSpace':
      checkKeepsQuantisation(input, output);
      return checkDepthToSpace(node, input, output);
    case 'scaleChannels':
      checkRescale(node.rescale);
      checkVector(inputs[1], mapShape(input.shape).channels);
      return checkShape(output, input.shape);
    case 'reshape':
      checkKeepsQuantisation(input, output);
      return demand(elementCount(input.shape) === elementCount(output.shape), 'it changes the element count');
    case 'softmax':
      demand(node.beta > 0 && Number.isFinite(node.beta), `its beta is ${node.beta}`);
      demand(
        isFloat(output) || sameQuantisation(output, SOFTMAX_OUTPUT),
        'its output needs scale 1/256 and zero point -128',
      );
      return checkShape(output, input.shape);
    case 'rearrange':
      checkKeepsQuantisation(input, output);
      return checkRearrange(node, input, output);
    case 'quantise':
      return checkShape(output, input.shape);
    case 'formula':
      return checkFormula(node, inputs, output);
    case 'reduce':
      demand(Object.hasOwn(REDUCTIONS, node.reduction), `its reduction is ${node.reduction}`);
      checkAxis(node.axis, input);
      return checkShape(output, input.shape.with(node.axis, 1));
    case 'blend':
      return checkBlend(node, input, output);
    default:
      node satisfies never;
      throw new ZynapseError('its operator is unknown');
  }
}

function inputCountOf(node: Node): number {
  if (node.op === 'formula') return node.inputs.length;
  if (node.op === 'concat') return Math.max(node.inputs.length, 1);
  if (node.op === 'lstm') return node.inputs.length > 1 ? 3 : 1;
  return node.op === 'add' || node.op === 'scaleChannels' ? 2 : 1;
}

function checkWindow(window: Window, dilation: Pair, input: Tensor, output: Tensor, channels: number): void {
  checkPositive('kernel', window.kernel);
  checkPositive('stride', window.stride);
  checkPositive('dilation', dilation);
  const sides = Object.values(window.padding);
  const isPadding = sides.every((side) => isWithin(side, 0, Infinity));
  demand(isPadding, `its padding is ${sides.join(', ')}`);
  const map = mapShape(input.shape);
  checkShape(input, [1, map.height, map.width, map.channels]);
  checkShape(output, [1, ...windowOutput([map.height, map.width], window, dilation), channels]);
}

function checkConv(node: ConvNode, input: Tensor, output: Tensor): void {
  const inputChannels = mapShape(input.shape).channels;
  const outputChannels = mapShape(output.shape).channels;
  checkWindow(node, node.dilation, input, output, outputChannels);
  checkPositive('number of groups', [node.groups]);
  demand(
    inputChannels % node.groups === 0 && outputChannels % node.groups === 0,
    `${node.groups} groups do not divide ${inputChannels} input and ${outputChannels} output channels`,
  );
  checkWeighted(node, outputChannels, (elementCount(node.kernel) * inputChannels) / node.groups);
}

function checkWeighted(node: Weighted, channels: number, weightsPerChannel: number): void {
  const expected = channels * weightsPerChannel;
  demand(node.weights.length === expected, `it has ${node.weights.length} weights and needs ${expected}`);
  for (const field of ['weightZeroPoints', 'bias', 'multipliers', 'shifts'] as const) {
    const { length } = node[field];
    demand(length === channels, `its ${field} has ${length} entries for ${channels} output channels`);
  }
  node.multipliers.forEach((multiplier, channel) =>
    checkRescale({ multiplier, shift: node.shifts[channel] }),
  );
  const { weightBits } = node;
  demand(
    weightBits === undefined ||
      (PACKED_BITS.includes(weightBits) && codebookOf(node, 2 ** weightBits) !== undefined),
    `its weights do not fit ${weightBits} bits`,
  );
}

function checkPool(window: Window, input: Tensor, output: Tensor): void {
  checkWindow(window, [1, 1], input, output, mapShape(input.shape).channels);
  const { height, width } = mapShape(input.shape);
  const outputMap = mapShape(output.shape);
  const { kernel, stride, padding } = window;
  const firstWindowHasInput = padding.top < kernel[0] && padding.left < kernel[1];
  const lastWindowHasInput =
    (outputMap.height - 1) * stride[0] - padding.top < height &&
    (outputMap.width - 1) * stride[1] - padding.left < width;
  demand(firstWindowHasInput && lastWindowHasInput, 'one of its windows lies wholly in the padding');
}

function checkConcat(inputs: Tensor[], output: Tensor): void {
  const leading = output.shape.slice(0, -1);
  let channels = 0;
  for (const input of inputs) {
    checkKeepsQuantisation(input, output);
    checkShape(input, [...leading, mapShape(input.shape).channels]);
    channels += mapShape(input.shape).channels;
  }
  checkShape(output, [...leading, channels]);
}

function checkDepthToSpace({ factor, crop }: DepthToSpaceNode, input: Tensor, output: Tensor): void {
  checkPositive('factor', factor);
  const from = mapShape(input.shape);
  const { height, width, channels } = mapShape(output.shape);
  checkShape(input, [1, from.height, from.width, elementCount(factor) * channels]);
  checkShape(output, [1, height, width, channels]);
  demand(
    isWithin(crop[0], 0, from.height * factor[0] - height) &&
      isWithin(crop[1], 0, from.width * factor[1] - width),
    `its crop of ${crop.join(' x ')} does not leave ${height} x ${width} pixels`,
  );
}

function checkTypes({ op }: Node, inputs: Tensor[], output: Tensor): void {
  const worksInFloat = FLOAT_OPERATORS.has(op) || (OPERATORS_OF_EITHER_TYPE.has(op) && isFloat(output));
  const checkType = (tensor: Tensor, float: boolean): void =>
    demand(isFloat(tensor) === float, `tensor "${tensor.name}" should be ${float ? 'float32' : 'int8'}`);
  inputs.forEach((input) => checkType(input, worksInFloat || op === 'quantise'));
  checkType(output, worksInFloat || op === 'dequantise');
}

function checkRearrange({ offsets, fill }: RearrangeNode, input: Tensor, output: Tensor): void {
  demand(isWithin(offsets.length, 1, MAX_LOOPS), `it has ${offsets.length} loops`);
  const count = elementCount(offsets.map((table) => table.length));
  demand(count === elementCount(output.shape), `its loops give ${count} values`);
  let furthest = 0;
  for (const table of offsets) {
    demand(
      table.every((offset) => offset >= OUTSIDE),
      'it has a negative offset',
    );
    furthest += table.reduce((largest, offset) => Math.max(largest, offset), 0);
  }
  demand(furthest < elementCount(input.shape), 'it reads beyond its input');
  demand(isFloat(output) ? Number.isFinite(fill) : isWithin(fill, -128, 127), `it fills with ${fill}`);
}

function checkFormula({ formula }: FormulaNode, inputs: Tensor[], output: Tensor): void {
  const { terms, constants } = formula;
  demand(isWithin(terms.length, 1, MAX_FORMULA_TERMS), `it has ${terms.length} terms`);
  const lengths = [
    ...inputs.map(({ shape }) => elementCount(shape)),
    ...constants.map(({ length }) => length),
  ];
  const doRepeat = lengths.every((length) => elementCount(output.shape) % length === 0);
  demand(doRepeat, 'one of its operands does not divide its output');
  terms.forEach(({ apply, first, second }, index) => {
    demand(Object.hasOwn(FORMULA_FUNCTIONS, apply), `it has the function ${apply}`);
    const available = apply === 'input' ? inputs.length : apply === 'constant' ? constants.length : index;
    const doExist = [first, second].every((operand) => isWithin(operand, 0, available - 1));
    demand(doExist, `its term ${index} has an operand that is not there`);
  });
}

function checkAxis(axis: number, { shape }: Tensor): void {
  demand(isWithin(axis, 0, shape.length - 1), `its axis is ${axis}`);
}

function checkBlend({ axis, sources, factors }: BlendNode, input: Tensor, output: Tensor): void {
  checkAxis(axis, input);
  checkShape(output, input.shape.with(axis, output.shape[axis]));
  const taps = sources.length / output.shape[axis];
  demand(isWithin(taps, 1, Infinity) && factors.length === sources.length, 'its taps do not fit its output');
  demand(
    sources.every((source) => source >= 0 && source < input.shape[axis]),
    'it reads beyond its input',
  );
}
