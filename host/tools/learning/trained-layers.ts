/** Reads the layers that the fabric has trained back into the graph. They lie where the base package has them. */
import { WORD_BYTES } from '../../../hw-design/interface/engines.js';
import { sizeOfType } from '../../../hw-design/interface/package.js';
import { PARAMETER_FORMS } from '../../../hw-design/interface/training.js';
import type { TrainedNode } from '../../backend/training/trained-part.js';
import type { Graph, Rescale } from '../../graph/graph.js';
import { channelRescales, MAX_SHIFT } from '../../graph/rescale.js';
import { PARAMETERS } from '../../package/fabric/descriptor.js';
import { packageGraph, type Package } from '../../package/index.js';
import { bytesOf, decodeRecord, type RecordValue, type Span } from '../../package/records.js';
import type { LearnedImage } from './image.js';

type Training = RecordValue<'training'>;
type TrainedLayer = RecordValue<'trainedLayer'>;

/** `head` is the header's span. */
export function trainingRecordIn(constants: Uint8Array, head: Span): Training | undefined {
  const headBytes = sizeOfType('head');
  return head.bytes > headBytes ? decodeRecord('training', constants, head.offset + headBytes) : undefined;
}

function constantsOf({ bytes }: Pick<Package, 'bytes'>): Uint8Array {
  return bytesOf(bytes, decodeRecord('header', bytes).constants);
}

function layersOf({ layers }: Training, base: Package): TrainedLayer[] {
  const size = sizeOfType('trainedLayer');
  return Array.from({ length: layers.bytes / size }, (_, index) =>
    decodeRecord('trainedLayer', constantsOf(base), layers.offset + index * size),
  );
}

/** What has changed among the base's own constants. Of `constants`, only the span `head` is read. */
export function trainedSpans(constants: Uint8Array, head: Span, base: Package): Span[] {
  const training = trainingRecordIn(constants, head);
  if (!training?.hasLearned) return [];
  return [training.learnedGains, ...layersOf(training, base).map(({ stored }) => stored)];
}

function channelOf(
  constants: Uint8Array,
  { form, first, channel }: RecordValue<'parameterPlace'>,
  index: number,
): Rescale & { bias: number } {
  const offset = first + Math.floor(index / WORD_BYTES) * channel.plane + (index % WORD_BYTES) * channel.lane;
  if (form === PARAMETER_FORMS.cpu.value) {
    const { bias, rescale } = decodeRecord('fcChannel', constants, offset);
    return { bias, ...rescale };
  }
  const word = new Uint32Array(new Uint8Array(bytesOf(constants, { offset, bytes: WORD_BYTES })).buffer);
  const { bias, multiplier, shift } = PARAMETERS.read(word, 0);
  return { bias, multiplier, shift: shift - MAX_SHIFT };
}

/** The base's graph, with the weights, biases and ranges that training has left. */
export function withTrainedLayers({ base, bytes, header }: LearnedImage): Graph {
  const constants = bytesOf(bytes, header.constants);
  const training = trainingRecordIn(constants, header.head);
  if (!training?.hasLearned) return packageGraph(base);

  const learned = { ...base, bytes: new Uint8Array(base.bytes) };
  for (const span of trainedSpans(constants, header.head, base))
    constantsOf(learned).set(bytesOf(constants, span), span.offset);
  const graph = packageGraph(learned);
  for (const { layer, storedParameters, inputZeroPoint } of layersOf(training, base)) {
    const node = graph.nodes[layer] as TrainedNode;
    const channels = Array.from(node.bias, (_, index) => channelOf(constants, storedParameters, index));
    const terms = node.weights.length / channels.length;
    const folded = storedParameters.form === PARAMETER_FORMS.centred.value ? 0 : inputZeroPoint;
    const weightSum = (index: number): number =>
      node.weights.subarray(index * terms, (index + 1) * terms).reduce((sum, weight) => sum + weight, 0);
    const bias = Int32Array.from(channels, (own, index) => own.bias + folded * weightSum(index));
    graph.nodes[layer] = { ...node, bias, ...channelRescales(channels) };
  }

  const copyOf = (span: Span): ArrayBuffer => new Uint8Array(bytesOf(constantsOf(learned), span)).buffer;
  const [gains, ranges] = [
    new Float32Array(copyOf(training.learnedGains)),
    new Uint32Array(copyOf(training.tensorRanges)),
  ];
  graph.tensors.forEach((tensor, id) => (tensor.scale *= gains[ranges[id]]));
  return graph;
}
