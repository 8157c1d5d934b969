/** Turns a simplified network, and a quantisation for each of its integer tensors, into the graph. */
import { ZynapseError } from '../../base/errors.js';
import type { Graph, NodeBase, Port, Quantisation, TensorId } from '../../graph/graph.js';
import { SHARE_QUANTISATION } from '../../graph/operators/index.js';
import { SOFTMAX_OUTPUT, WIDE_RANGE } from '../../graph/quantisation.js';
import { mapShape } from '../../graph/shape.js';
import { floatLayers, type Precision } from '../network/float-layers.js';
import type { FloatFilters, Layer, LayerOf, Network } from '../network/network.js';
import { pointwiseExpression } from '../network/pointwise.js';
import { scaleFilters } from '../simplify/affine.js';
import type { Statistics } from './calibrate.js';
import { boundOf } from './flat-ends.js';
import { floatNode } from './float-nodes.js';
import { Forms } from './forms.js';
import { channelMeans, int8Node } from './int8-nodes.js';
import { lstmNode } from './lstm-node.js';
import type { Quantisations } from './scales.js';
import { resultQuantisation, stateQuantisations, type StateFormat } from './state-formats.js';
import { toClamp } from './tables.js';
import { curveNode, narrowed, rescaleNode, toFloatNode, widened, wideQuantisation } from './wide-nodes.js';

export interface Choices {
  precision: Precision;
  quantisations: Quantisations;
  formats: Map<Layer, StateFormat>;
  /** For the wide results of last layers: the factor by which each channel is made larger until it is a float. */
  channelGains: Map<TensorId, Float64Array>;
  /** With these, each bias makes up for the mean error of its rounded weights. */
  statistics?: Statistics;
}

export function lower(network: Network, choices: Choices): Graph {
  const { precision, quantisations } = choices;
  const forms = new Forms(network, quantisations);
  const inFloat = floatLayers(network, precision);
  const inputs = network.inputs.map((port): Port => ({
    ...port,
    tensor: forms.write(
      port.tensor,
      precision.float.has(port.tensor) ? undefined : quantisations[port.tensor],
    ),
  }));

  for (const layer of network.nodes) {
    try {
      forms.layerName = layer.name;
      if (inFloat.has(layer)) appendInFloat(network, layer, forms, choices);
      else if (layer.op === 'lstm') appendLstm(layer, forms, choices);
      else appendInIntegers(layer, forms, choices);
    } catch (error) {
      if (!(error instanceof ZynapseError)) throw error;
      throw new ZynapseError(
        `${network.name}: node "${layer.name}" cannot be quantised: ${error.message}. Export the model again.`,
      );
    }
  }

  const outputs = network.outputs.map((port): Port => {
    forms.layerName = port.name;
    return { ...port, tensor: forms.final(port.tensor) };
  });
  return { name: network.name, tensors: forms.tensors, nodes: forms.nodes, inputs, outputs };
}

function appendInIntegers(
  layer: Layer,
  forms: Forms,
  { quantisations, channelGains, statistics }: Choices,
): void {
  const ends = [...layer.inputs, layer.output].map((id) => quantisations[id]!);
  const isPointwise = layer.op === 'add' || layer.op === 'clip' || layer.op === 'formula';
  if (isPointwise && ends.some(({ type }) => type === 'int16'))
    return appendWidePointwise(layer, forms, ends);

  // An average rounds, so it keeps its input's steps. The others round nothing, and take their output's.
  const sharedWith = layer.op === 'averagePool' ? layer.inputs[0] : layer.output;
  const shared = SHARE_QUANTISATION.has(layer.op) ? quantisations[sharedWith] : undefined;
  const inputs = layer.inputs.map((input, index) => {
    const isGate = layer.op === 'scaleChannels' && index === 1;
    return forms.integer(input, isGate ? narrowed(ends[index]) : shared);
  });
  const own = layer.op === 'softmax' ? SOFTMAX_OUTPUT : (shared ?? quantisations[layer.output]!);
  const means = statistics?.means.get(layer.inputs[0]);
  const gains = channelGains.get(layer.output);
  if (!gains)
    return void forms.nodes.push(
      int8Node({ ...layer, inputs, output: forms.write(layer.output, own) }, forms.tensors, means),
    );

  const sums = forms.between(layer.output, own);
  const filters = structuredClone((layer as LayerOf<'conv' | 'fc'>).filters) as FloatFilters;
  scaleFilters(filters, { scale: gains, offset: new Float64Array(gains.length) });
  forms.nodes.push(int8Node({ ...layer, filters, inputs, output: sums } as Layer, forms.tensors, means));
  const base = { name: `${layer.name}/dequantise`, inputs: [sums], output: forms.write(layer.output) };
  forms.nodes.push(toFloatNode(base, forms.tensors, gains));
}

/** `ends` are the quantisations of its inputs and then of its output. */
function appendWidePointwise(
  layer: LayerOf<'add' | 'clip' | 'formula'>,
  forms: Forms,
  ends: Quantisation[],
): void {
  const { name } = layer;
  const link = (from: Quantisation | undefined, to: Quantisation): NodeBase => ({
    name,
    inputs: layer.inputs.map((id) => forms.integer(id, from)),
    output: forms.write(layer.output, to),
  });
  const own = ends.at(-1)!;
  if (layer.op === 'clip') forms.nodes.push(rescaleNode(link(undefined, own), forms.tensors, layer.limits));
  else if (layer.op === 'formula')
    forms.nodes.push(curveNode(link(widened(ends[0]), own), forms.tensors, layer.expression));
  else {
    // The widest of the three ranges clips neither operand.
    const common = ends.map(widened).reduce((widest, each) => (each.scale > widest.scale ? each : widest));
    forms.nodes.push({ op: 'sum', ...link(common, common), clamp: toClamp(layer.limits, common) });
  }
}

function appendLstm(
  layer: LayerOf<'lstm'>,
  forms: Forms,
  { quantisations, formats, statistics }: Choices,
): void {
  const format = formats.get(layer)!;
  const wanted = [narrowed(quantisations[layer.inputs[0]]!), ...stateQuantisations(format)];
  const inputs = layer.inputs.map((input, index) => forms.integer(input, wanted[index]));
  const output = forms.write(layer.output, resultQuantisation(layer, format));
  const sequence = forms.tensors[inputs[0]];
  const hidden = statistics?.states.get(layer)?.hiddenMeans;
  const means = hidden && {
    input: channelMeans(statistics.means.get(layer.inputs[0])!, mapShape(sequence.shape).channels),
    hidden,
  };
  forms.nodes.push(lstmNode({ ...layer, inputs, output }, sequence, format, means));
}

function appendInFloat(network: Network, layer: Layer, forms: Forms, { quantisations }: Choices): void {
  const {
    name,
    inputs: [first],
  } = layer;
  const pointwise =
    layer.inputs.length === 1 && forms.isInteger(first) ? pointwiseExpression(network, layer) : undefined;
  if (pointwise !== undefined && quantisations[first]!.type === undefined)
    return forms.dequantise(first, name, forms.write(layer.output), pointwise);

  // The fabric's curve loses nothing of a sigmoid, and saves the CPU an exponential for each value.
  const bound = pointwise === undefined ? undefined : boundOf(pointwise);
  if (bound) {
    const results = forms.between(
      layer.output,
      wideQuantisation(Math.max(-bound.min, bound.max) / WIDE_RANGE.max),
    );
    forms.nodes.push(
      curveNode({ name, inputs: [forms.integer(first)], output: results }, forms.tensors, pointwise!),
    );
    const base = { name: `${name}/dequantise`, inputs: [results], output: forms.write(layer.output) };
    return void forms.nodes.push(toFloatNode(base, forms.tensors));
  }

  const inputs = layer.inputs.map((input) => forms.float(input));
  forms.nodes.push(floatNode(network, layer, { name, inputs, output: forms.write(layer.output) }));
}
