/** Reads the steps that the firmware has written back into nodes, and puts them in place of the old head. */
import { ACTIVATIONS } from '../../../hw-design/interface/head.js';
import { sizeOfType, VECTOR_BYTES } from '../../../hw-design/interface/package.js';
import { STEP_KINDS } from '../../../hw-design/interface/steps.js';
import type { Graph, Port, Quantisation, TensorId } from '../../graph/graph.js';
import type { FcNode } from '../../graph/operators/fc.js';
import type { Node } from '../../graph/operators/index.js';
import { pruned } from '../../graph/prune.js';
import { elementCount } from '../../graph/shape.js';
import { bytesOf, decodeRecord, type RecordValue, type Span } from '../../package/records.js';
import type { LearnedImage } from './image.js';
import { withTrainedLayers } from './trained-layers.js';

type FcStep = RecordValue<'fcStep'>;

function constantOf({ bytes, header }: LearnedImage, span: Span): Int8Array {
  return new Int8Array(bytesOf(bytesOf(bytes, header.constants), span));
}

function labelsOf({ bytes, header }: LearnedImage): string[] {
  const text = bytesOf(bytes, header.text);
  return Array.from({ length: header.labels.bytes / sizeOfType('span') }, (_, index) => {
    const span = decodeRecord('span', bytes, header.labels.offset + index * sizeOfType('span'));
    return Buffer.from(bytesOf(text, span)).toString();
  });
}

/** The offset in the image of the step after a layer's FC step, and that FC step. */
function findFcStep({ bytes, header }: LearnedImage, layer: number): { step: FcStep; next: number } {
  for (let offset = header.steps.offset; offset < header.steps.offset + header.steps.bytes;) {
    const step = decodeRecord('step', bytes, offset);
    if (step.kind === STEP_KINDS.fc.value && step.layer === layer)
      return { step: decodeRecord('fcStep', bytes, offset), next: offset + step.bytes };
    offset += step.bytes;
  }
  throw new Error(`the learned model has no FC step for layer ${layer}`);
}

/** The reverse of the compiler's `lowerFc`, for the symmetric weights that the firmware writes. */
function fcParameters(
  image: LearnedImage,
  step: FcStep,
  inputZeroPoint: number,
): Omit<FcNode, 'op' | 'name' | 'inputs' | 'output'> {
  const [rows, columns] = [step.output.bytes, step.input.bytes];
  const rowBytes = Math.ceil(columns / VECTOR_BYTES) * VECTOR_BYTES;
  const padded = constantOf(image, step.weights);
  const records = new Uint8Array(constantOf(image, step.channels).buffer);
  const weights = new Int8Array(rows * columns);
  const channels = Array.from({ length: rows }, (_, row) => {
    const values = padded.subarray(row * rowBytes, row * rowBytes + columns);
    weights.set(values, row * columns);
    const { bias, rescale } = decodeRecord('fcChannel', records, row * sizeOfType('fcChannel'));
    return { ...rescale, bias: bias + inputZeroPoint * values.reduce((sum, value) => sum + value, 0) };
  });
  return {
    weights,
    weightZeroPoints: new Int8Array(rows),
    bias: Int32Array.from(channels, ({ bias }) => bias),
    multipliers: Int32Array.from(channels, ({ multiplier }) => multiplier),
    shifts: Int8Array.from(channels, ({ shift }) => shift),
    clamp: { min: step.clampMin, max: step.clampMax },
  };
}

/** Adds a layer's nodes and tensors to the graph, and returns its result. */
function appendLayer(
  graph: Graph,
  image: LearnedImage,
  layer: RecordValue<'headLayer'>,
  input: TensorId,
): TensorId {
  const { step, next } = findFcStep(image, layer.layer);
  const link = (
    old: Node,
    from: TensorId,
    quantisation: Quantisation,
  ): Pick<Node, 'name' | 'inputs' | 'output'> => {
    const tensor = { name: graph.tensors[old.output].name, shape: [1, step.output.bytes], ...quantisation };
    return { name: old.name, inputs: [from], output: graph.tensors.push(tensor) - 1 };
  };
  const fc = link(graph.nodes[layer.layer], input, {
    scale: layer.sumScale,
    zeroPoint: step.outputZeroPoint,
  });
  graph.nodes.push({ op: 'fc', ...fc, ...fcParameters(image, step, graph.tensors[input].zeroPoint) });
  if (layer.activation === ACTIVATIONS.clip.value) return fc.output;

  const result = { scale: layer.resultScale, zeroPoint: layer.resultZeroPoint };
  const activation = link(graph.nodes[layer.activationLayer], fc.output, result);
  if (layer.activation === ACTIVATIONS.softmax.value) {
    graph.nodes.push({ op: 'softmax', ...activation, beta: 1 });
  } else {
    const { table } = decodeRecord('lookupStep', image.bytes, next);
    graph.nodes.push({ op: 'table', ...activation, table: constantOf(image, table) });
  }
  return activation.output;
}

function withClasses(port: Port, tensor: TensorId, classes: number): Port {
  const oldClasses = elementCount(port.shape);
  const isVector = port.shape.includes(oldClasses);
  const shape = isVector ? port.shape.with(port.shape.lastIndexOf(oldClasses), classes) : [1, classes];
  return { ...port, tensor, shape, channelsFirst: false };
}

export function learnedGraph(image: LearnedImage): Graph {
  const graph = withTrainedLayers(image);
  const { hidden, last, learnedDepth } = image.head;
  const layers = learnedDepth === 2 ? [hidden, last] : [last];
  let [tensor] = graph.nodes[layers[0].layer].inputs;
  for (const layer of layers) tensor = appendLayer(graph, image, layer, tensor);
  const labels = labelsOf(image);
  return pruned({ ...graph, labels, outputs: [withClasses(graph.outputs[0], tensor, labels.length)] });
}
