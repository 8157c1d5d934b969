/** The compiler's front end: import -> simplify -> quantise, in the precision that the outputs need. */
import { ZynapseError } from '../base/errors.js';
import { checkGraph } from '../graph/check.js';
import type { Graph, Port, Preprocessing } from '../graph/graph.js';
import { logitsOf } from '../graph/logits.js';
import { imageShapeOf } from '../graph/ports.js';
import { pruned } from '../graph/prune.js';
import { elementCount } from '../graph/shape.js';
import { stateInputs } from '../graph/states.js';
import type { ModelFile } from '../io/model-file.js';
import { findTrainedGrids } from './compress/trained-grids.js';
import { choosePreprocessing, DEFAULT_SCALING_NOTICE, isScalingGuessed } from './import/preprocessing.js';

import { describeNodes } from './network/describe.js';
import type { Network } from './network/network.js';
import type { CalibrationSamples, ImportOptions } from './network/options.js';
import { withoutProbes, withProbes } from './precision/choices.js';
import { choosePrecision, type Chosen } from './precision/choose.js';
import { needsSamples } from './quantise/quantise.js';
import { sampleSource, type SampleSource } from './quantise/samples.js';
import { readModel } from './read-model.js';
import { streamedSamples } from './states.js';
import { forTask, type TaskNetwork } from './task-network.js';

export type {
  CalibrationSamples,
  ImportOptions,
  InputPosition,
  QuantiserOptions,
  SourceOptions,
} from './network/options.js';

export interface Imported extends Chosen {
  /** The origin's int8 graph with the end that the task has given `graph`. */
  inInt8?: Graph;
}

/** An ONNX or TFLite file as a checked graph. What the file has quantised is kept. */
export async function importModel(file: ModelFile, options: ImportOptions = {}): Promise<Graph> {
  return (await importWithOrigin(file, options)).graph;
}

export async function importWithOrigin(file: ModelFile, options: ImportOptions = {}): Promise<Imported> {
  const whole = readModel(file, options);
  const ending = forTask(options.logits ? upToFloatLogits(whole) : whole, options);
  const { network } = ending;

  findTrainedGrids(network);
  const preprocessing = choosePreprocessing(network, options);

  const columns = needsSamples(network) ? await requestSamples(ending, options) : undefined;
  if (preprocessing && columns?.[0]?.kind !== 'tensors' && isScalingGuessed(network, options)) {
    options.notice?.(`${file.name}: ${DEFAULT_SCALING_NOTICE}`);
  }
  const samples = columns && samplesOf(network, preprocessing, columns, options);
  const {
    graph: probed,
    origin,
    check,
  } = choosePrecision(samples ? withProbes(network) : network, samples, options, ending.holdsBoxes);
  const graph = ending.finish(withoutProbes(probed, network));
  if (origin) origin.int8 = withoutProbes(origin.int8, network);
  options.dump?.('quantise', describeNodes(graph));
  for (const each of [graph, origin?.int8]) {
    if (each && preprocessing) each.preprocessing = preprocessing;
    if (each && options.labels) each.labels = options.labels;
  }
  checkGraph(graph);
  check?.report(options);
  const inInt8 = origin && ending.finish(origin.int8);
  return { graph, origin, check, inInt8 };
}

/** So that it is the logits that are checked. A softmax before an integer port is cut off later. */
function upToFloatLogits(network: Network): Network {
  const logits = logitsOf(network);
  const outputs = network.outputs.map((port, index) => {
    const tensor = logits[index] ?? port.tensor;
    return port.elementType === 'float32' ? { ...port, tensor } : port;
  });
  return pruned({ ...network, outputs });
}

/** States that have no samples get those of a stream. */
function samplesOf(
  network: Network,
  preprocessing: Preprocessing | undefined,
  columns: (CalibrationSamples | undefined)[],
  { progress }: ImportOptions,
): SampleSource {
  const zerosFor = ({ shape }: Port): CalibrationSamples => ({
    kind: 'tensors',
    samples: new Array<Float32Array>(columns[0]!.samples.length).fill(new Float32Array(elementCount(shape))),
  });
  const source = sampleSource(
    network,
    preprocessing,
    network.inputs.map((port, index) => columns[index] ?? zerosFor(port)),
  );
  return columns.includes(undefined) ? streamedSamples(network, source, progress) : source;
}

async function requestSamples(
  { network, resize }: TaskNetwork,
  options: ImportOptions,
): Promise<(CalibrationSamples | undefined)[]> {
  const columns: (CalibrationSamples | undefined)[] = [];
  const states = stateInputs(network);
  for (const [index, { shape, tensor }] of network.inputs.entries()) {
    const image = index === 0 ? imageShapeOf(network.tensors[tensor].shape) : undefined;
    const column = await options.calibration?.(
      { shape, image, resize },
      { index, count: network.inputs.length, states },
    );
    if (column ? column.samples.length === 0 : !states.includes(index)) {
      throw new ZynapseError(
        `${network.name} has float layers, and their int8 scales come from sample inputs. ` +
          'Give a few dozen typical ones with --calibrate.',
      );
    }
    columns.push(column);
  }
  return columns;
}
