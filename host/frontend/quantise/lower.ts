/** Turns a simplified network, and a quantisation for each of its int8 tensors, into the graph. */
import { ZynapseError } from '../../base/errors.js';
import type { Graph, Port, TensorId } from '../../graph/graph.js';
import { SHARE_QUANTISATION } from '../../graph/operators/index.js';
import { SOFTMAX_OUTPUT } from '../../graph/quantisation.js';
import { mapShape } from '../../graph/shape.js';
import { toFormula } from '../network/expression.js';
import { floatLayers } from '../network/float-layers.js';
import type { Layer, LayerOf, Network, SharedOp } from '../network/network.js';
import { pointwiseExpression } from '../network/pointwise.js';
import type { Statistics } from './calibrate.js';
import { Forms } from './forms.js';
import { channelMeans, int8Node } from './int8-nodes.js';
import { lstmNode } from './lstm-node.js';
import type { Quantisations } from './scales.js';
import { resultQuantisation, stateQuantisations, type StateFormat } from './state-formats.js';

/** With `statistics`, each bias makes up for the mean error of its rounded weights. */
export function lower(
  network: Network,
  quantisations: Quantisations,
  formats: Map<Layer, StateFormat>,
  statistics?: Statistics,
): Graph {
  const forms = new Forms(network, quantisations);
  const inFloat = floatLayers(network);
  const inputs = network.inputs.map((port): Port => ({
    ...port,
    tensor: forms.write(port.tensor, quantisations[port.tensor]),
  }));
  for (const layer of network.nodes) {
    try {
      forms.layerName = layer.name;
      if (inFloat.has(layer)) appendInFloat(network, layer, forms);
      else if (layer.op === 'lstm') appendLstm(layer, forms, formats.get(layer)!, statistics);
      else appendInInt8(layer, forms, quantisations, statistics?.means.get(layer.inputs[0]));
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

function appendInInt8(
  layer: Layer,
  forms: Forms,
  quantisations: Quantisations,
  inputMeans?: Float64Array,
): void {
  // An average rounds, so it keeps its input's steps. The others round nothing, and take their output's.
  const sharedWith = layer.op === 'averagePool' ? layer.inputs[0] : layer.output;
  const shared = SHARE_QUANTISATION.has(layer.op) ? quantisations[sharedWith] : undefined;
  const inputs = layer.inputs.map((input) => forms.int8(input, shared));
  const own = layer.op === 'softmax' ? SOFTMAX_OUTPUT : (shared ?? quantisations[layer.output]);
  const output = forms.write(layer.output, own);
  forms.nodes.push(int8Node({ ...layer, inputs, output }, forms.tensors, inputMeans));
}

function appendLstm(
  layer: LayerOf<'lstm'>,
  forms: Forms,
  format: StateFormat,
  statistics?: Statistics,
): void {
  const wanted = [undefined, ...stateQuantisations(format)];
  const inputs = layer.inputs.map((input, index) => forms.int8(input, wanted[index]));
  const output = forms.write(layer.output, resultQuantisation(layer, format));
  const sequence = forms.tensors[inputs[0]];
  const hidden = statistics?.states.get(layer)?.hiddenMeans;
  const means = hidden && {
    input: channelMeans(statistics.means.get(layer.inputs[0])!, mapShape(sequence.shape).channels),
    hidden,
  };
  forms.nodes.push(lstmNode({ ...layer, inputs, output }, sequence, format, means));
}

function appendInFloat(network: Network, layer: Layer, forms: Forms): void {
  const pointwise = pointwiseExpression(network, layer);
  const expression = layer.op === 'formula' ? layer.expression : pointwise;
  const [first] = layer.inputs;
  if (pointwise !== undefined && layer.inputs.length === 1 && forms.isInt8(first)) {
    return forms.dequantise(first, layer.name, forms.write(layer.output), pointwise);
  }

  const inputs: TensorId[] = layer.inputs.map((input) => forms.float(input));
  const base = { name: layer.name, inputs, output: forms.write(layer.output) };
  if (expression !== undefined)
    return void forms.nodes.push({ op: 'formula', ...base, formula: toFormula(expression) });
  forms.nodes.push({ ...(layer as LayerOf<SharedOp>), ...base });
}
