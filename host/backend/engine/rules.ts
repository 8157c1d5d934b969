/** What the fabric cannot run, and why. */
import { COMPUTE_FIELDS, TRANSFER_FIELDS } from '../../../hw-design/interface/descriptors.js';
import { WORD_BYTES } from '../../../hw-design/interface/engines.js';
import { hasOption } from '../../../hw-design/interface/options.js';
import type { Platform } from '../../../hw-design/interface/platform.js';
import type { ChannelRescales, Graph, Rescale } from '../../graph/graph.js';
import { lstmSizes } from '../../graph/lstm.js';
import { isMoving, keepsPixels } from '../../graph/movement.js';
import type { Node } from '../../graph/operators/index.js';
import { factorOf, negativeRescaleOf, rescaleOf } from '../../graph/rescale.js';
import { elementBytes, elementCount, isFloat, isWide, mapShape } from '../../graph/shape.js';
import { largestWindowWords, LONGEST_LOOP, mostUnits } from './limits.js';
import { copiesOf } from './lower/movement.js';
import { preluSides } from './lower/negative-sides.js';
import { FACTOR_LIMIT, MOST_WIDE_TERMS } from './lower/parameters.js';
import { addTables } from './lower/tables.js';
import { ENGINE_OPERATORS } from './operators.js';
import { vectorRefusal } from './vector/rules.js';

type Rule = (graph: Graph, node: Node, platform: Platform) => string | undefined;

const LARGEST_MAP = {
  height: 2 ** TRANSFER_FIELDS.rows.bits - 1,
  // Leaves room in the X fields for padding and idle lanes.
  width: 2 ** (COMPUTE_FIELDS.inputRowBytes.bits - 1) / WORD_BYTES,
};
const MOST_BYTE_PLANES = 2 ** TRANSFER_FIELDS.planes.bits - 1;
const LARGEST_STEP = 255;
const LARGEST_UPSAMPLING = 2 ** COMPUTE_FIELDS.outputStep.bits - 1;

const integersOnly: Rule = (graph, node) =>
  [...node.inputs, node.output].some((id) => isFloat(graph.tensors[id])) ? 'it works in float' : undefined;

const mapSize: Rule = (graph, node) => {
  for (const id of [...node.inputs, node.output]) {
    const shape = mapShape(graph.tensors[id].shape);
    const channels = Math.floor(MOST_BYTE_PLANES / elementBytes(graph.tensors[id])) * WORD_BYTES;
    const largest = { ...LARGEST_MAP, channels };
    for (const name of ['height', 'width', 'channels'] as const) {
      if (shape[name] > largest[name])
        return `a ${name} of ${shape[name]} is over the fabric's ${largest[name]}`;
    }
  }
  return undefined;
};

const windowSize: Rule = (_, node) => {
  if (!('kernel' in node)) return undefined;
  const steps = node.op === 'conv' ? [...node.stride, ...node.dilation] : node.stride;
  if (Math.max(...steps) > LARGEST_STEP)
    return `a stride or dilation of ${Math.max(...steps)} is over the fabric's ${LARGEST_STEP}`;
  const padding = Math.max(...Object.values(node.padding));
  if (padding > LONGEST_LOOP) return `a padding of ${padding} is over the fabric's ${LONGEST_LOOP}`;
  return undefined;
};

/** A large window is done as its rows and then its columns, and each of those has to fit. */
const maxPoolSize: Rule = (graph, node, { engine }) => {
  const pixels = Math.floor(largestWindowWords(engine) / elementBytes(graph.tensors[node.output]));
  const longest = Math.min(LONGEST_LOOP, pixels);
  if (node.op !== 'maxPool' || Math.max(...node.kernel) <= longest) return undefined;
  return `a window of ${node.kernel.join(' x ')} is over this engine's ${longest} a side`;
};

const upsampling: Rule = (_, node) =>
  'factor' in node && Math.max(...node.factor) > LARGEST_UPSAMPLING
    ? `a factor of ${Math.max(...node.factor)} is over the fabric's ${LARGEST_UPSAMPLING}`
    : undefined;

const exactAdd: Rule = (graph, node) =>
  node.op === 'add' && !addTables(graph, node)
    ? "the output stage's tables cannot give its scales exactly"
    : undefined;

/** An int8 result saturates long before the factor reaches its limit, but an int16 one need not. */
const wideFactor: Rule = (graph, node) => {
  if (!isWide(graph.tensors[node.output])) return undefined;
  const factor = rescalesOf(node)
    .map(factorOf)
    .find((candidate) => candidate >= FACTOR_LIMIT);
  if (factor === undefined) return undefined;
  return `its scales give a factor of ${Math.round(factor)}, and the fabric's for int16 results are below ${FACTOR_LIMIT}`;
};

function rescalesOf(node: Node): Rescale[] {
  const ofChannels = (rescales: ChannelRescales): Rescale[] =>
    Array.from(rescales.multipliers, (_, channel) => rescaleOf(rescales, channel));
  if (node.op === 'prelu') return [node.rescale, ...ofChannels(node.negative)];
  if (!('multipliers' in node)) return 'rescale' in node ? [node.rescale] : [];
  const slopes = node.op === 'conv' ? node.slopes : undefined;
  return [
    ...ofChannels(node),
    ...Array.from(slopes ?? [], (_, channel) => negativeRescaleOf(node, slopes!, channel)),
  ];
}

const exactPrelu: Rule = (_, node) =>
  node.op === 'prelu' && !preluSides(node) ? 'the output stage cannot give its slopes exactly' : undefined;

const wideAverage: Rule = (graph, node) =>
  node.op === 'averagePool' &&
  isWide(graph.tensors[node.output]) &&
  elementCount(node.kernel) > MOST_WIDE_TERMS
    ? `a window of ${node.kernel.join(' x ')} is over the ${MOST_WIDE_TERMS} int16 values that the fabric averages exactly`
    : undefined;

const regularMovement: Rule = (graph, node) =>
  isMoving(node) && !keepsPixels(graph, node) && !copiesOf(graph, node)
    ? 'it moves values in a way that a few strided copies cannot'
    : undefined;

const gateUnit: Rule = (_, node, { engine }) =>
  node.op === 'lstm' && !hasOption(engine, 'gateUnit')
    ? 'this engine is built without "gateUnit"'
    : undefined;

const curves: Rule = (_, { op }, { engine }) =>
  (op === 'curve' || op === 'sum') && !hasOption(engine, 'curves')
    ? 'this engine is built without "curves"'
    : undefined;

const multipliers: Rule = (_, { op }, { engine }) =>
  op === 'scaleChannels' && !hasOption(engine, 'multipliers')
    ? 'its factors come from the input, so it needs an engine with "multipliers", such as e256'
    : undefined;

const lstmSize: Rule = (graph, node, { engine }) =>
  node.op === 'lstm' && lstmSizes(graph, node).units > mostUnits(engine)
    ? `its ${lstmSizes(graph, node).units} units are over this engine's ${mostUnits(engine)}`
    : undefined;

const RULES = [
  integersOnly,
  mapSize,
  windowSize,
  maxPoolSize,
  upsampling,
  regularMovement,
  exactAdd,
  exactPrelu,
  wideFactor,
  wideAverage,
  gateUnit,
  curves,
  multipliers,
  lstmSize,
  vectorRefusal,
];

/** Why the fabric cannot run this node, or undefined if it can. */
export function fabricRefusal(graph: Graph, node: Node, platform: Platform): string | undefined {
  if (!ENGINE_OPERATORS[node.op]) return `the fabric has no ${node.op}`;
  for (const rule of RULES) {
    const refusal = rule(graph, node, platform);
    if (refusal !== undefined) return refusal;
  }
  return undefined;
}
