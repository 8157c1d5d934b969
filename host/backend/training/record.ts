/** Lowers the three passes, and describes them and the model's trained layers in a `training` record. */
import { STEP_KINDS } from '../../../hw-design/interface/steps.js';
import type { TensorId } from '../../graph/graph.js';
import { macCount } from '../../graph/shape.js';
import type { KernelShape } from '../../package/fabric/weight-layout.js';
import {
  decodeRecord,
  EMPTY_SPAN,
  encodeRecords,
  type RecordValue,
  type Span,
} from '../../package/records.js';
import type { PackageContents, Program } from '../../package/writer.js';
import type { View } from '../engine/layer.js';
import { addConstant } from '../program/cpu/movement.js';
import { sampleShape } from './batch.js';
import type { TrainingContext } from './context.js';
import { lowerErrors } from './errors.js';
import { kernelOf, lowerForward } from './forward.js';
import { GradientChain } from './gradient-chain.js';
import { GradientEmitter, transposedView } from './gradients.js';
import { cpuPlaces, fabricPlaces, ONE_CHANNEL, type FilterPlaces } from './places.js';
import { scheduledChain, TrainingArena, writeProgram } from './program.js';
import { hasWeights, isDepthwise, type TrainedNode } from './trained-part.js';
import { errorWatches, rangeWatches } from './watches.js';

const NOWHERE = { first: 0, output: ONE_CHANNEL, input: ONE_CHANNEL };

/** Where inference has a layer: a convolution is on the fabric, and an FC layer on the CPU. */
function storedPlaces({ weights, steps }: Program, index: number, kernel: KernelShape): FilterPlaces {
  const stored = weights.get(index)!;
  if (stored.$weights === 'fabric') {
    const { form, offset, passes, paired, stored: packing } = stored.layout;
    if (passes !== 1 || paired || packing)
      throw new Error(`the weights of layer ${index} are not in plain rows`);
    return fabricPlaces(kernel, form, offset);
  }
  for (let offset = 0; ; offset += decodeRecord('step', steps, offset).bytes) {
    const { kind, layer } = decodeRecord('step', steps, offset);
    if (kind === STEP_KINDS.fc.value && layer === index)
      return cpuPlaces(kernel, decodeRecord('fcStep', steps, offset));
  }
}

/** `sources` are the part's inputs in the model's arena. All that the record points to is added to its constants. */
export function trainingRecord(
  context: TrainingContext,
  model: PackageContents,
  sources: Span[],
  refusal: string,
): RecordValue<'training'> {
  const { graph, part, gains, values } = context;
  const trained = part.nodes.filter((index) => hasWeights(graph.nodes[index]));
  const inputOf = (index: number): TensorId => graph.nodes[index].inputs[0];

  const forward = lowerForward(context);
  const errors = lowerErrors(context, forward);
  const transposed = new Map(
    part.inputs
      .filter((id) => trained.some((index) => inputOf(index) === id))
      .map((id) => [id, context.keep(transposedView(values.get(id)!))]),
  );
  const gradientChain = new GradientChain(context);
  // Layers with the same input follow each other, and so can find it transposed.
  const gradients = new Map(
    trained
      .toSorted((a, b) => inputOf(a) - inputOf(b))
      .map((index) => [
        index,
        new GradientEmitter(
          index,
          errors.ofLayers.get(index)!.view,
          transposed.get(inputOf(index)),
          context,
        ).emit(gradientChain),
      ]),
  );
  const features = context.saved(inputOf(part.head));
  const [ranges, errorScales] = [rangeWatches(forward.layers, context), errorWatches(context, errors)];

  const viewsOf = (list: { view: View }[]): View[] => list.map(({ view }) => view);
  const chains = [
    scheduledChain(forward.layers, [features, ...viewsOf(ranges)], context),
    scheduledChain(errors.layers, viewsOf(errorScales), context),
    { list: gradientChain.list, scratchBytes: 0, results: viewsOf([...gradients.values()]) },
  ];
  const arena = new TrainingArena(context);
  const constant = (data: ArrayBufferView): Span => addConstant(model.program.constants, data);
  const batchTensor = (view: View, channels = sampleShape(view).channels): RecordValue<'batchTensor'> => {
    const { height, width } = sampleShape(view);
    return { data: arena.spanOf(view), pixels: height * width, channels };
  };

  const layers = trained.map((index): RecordValue<'trainedLayer'> => {
    const node = graph.nodes[index] as TrainedNode;
    const kernel = kernelOf(node, context);
    const stored = storedPlaces(model.program, index, kernel);
    const own = forward.filters.get(index)!;
    const turned = errors.ofLayers.get(index)!;
    const { view, taps: gradientTaps, parameters: gradientParameters, ...partials } = gradients.get(index)!;
    const taps = gradientTaps.map((place, tap) => ({
      stored: stored.taps[tap],
      forward: own.taps[tap],
      turned: turned.taps.at(tap) ?? NOWHERE,
      gradient: { ...place, first: arena.spanOf(view).offset + place.first },
    }));
    return {
      layer: index,
      inputs: kernel.inputs / kernel.groups,
      isDepthwise: Number(isDepthwise(node)),
      inputZeroPoint: graph.tensors[inputOf(index)].zeroPoint,
      taps: constant(encodeRecords('tapPlaces', taps)),
      stored: stored.span,
      storedParameters: stored.parameters,
      forwardParameters: own.parameters,
      turnedParameters: constant(encodeRecords('parameterPlace', turned.parameters)),
      gradientParameters,
      ...partials,
      errors: batchTensor(turned.view, kernel.outputs),
      inputRange: gains.ranges[inputOf(index)],
      outputRange: gains.ranges[node.output],
      inputErrorScale: gains.errorScales[inputOf(index)],
      outputErrorScale: gains.errorScales[node.output],
      errorRatio: turned.errorRatio,
    };
  });
  const inputs = [...forward.inputs].map(([id, { shape, columns, view }], position) => ({
    source: sources[position],
    channels: shape.channels,
    columns,
    padValue: graph.tensors[id].zeroPoint,
    tensor: batchTensor(view),
    transposed: transposed.has(id) ? arena.spanOf(transposed.get(id)!) : EMPTY_SPAN,
  }));
  const watches = [...ranges, ...errorScales].map(({ view, ...watch }) => ({
    ...watch,
    data: arena.spanOf(view),
  }));
  const macs = trained.reduce((sum, index) => sum + macCount(graph, graph.nodes[index]), 0);

  return {
    program: constant(writeProgram(chains, arena, context, model)),
    layers: constant(encodeRecords('trainedLayer', layers)),
    inputs: constant(encodeRecords('trainingInput', inputs)),
    watches: constant(encodeRecords('watch', watches)),
    refusal: constant(Buffer.from(refusal)),
    filters: { offset: 0, bytes: context.filterBytes },
    learnedGains: constant(new Float32Array(gains.rangeCount).fill(1)),
    gains: gains.count,
    tensorRanges: constant(Uint32Array.from(gains.ranges)),
    features: batchTensor(features),
    featureErrors: batchTensor(errors.featureErrors),
    featureZeroPoint: graph.tensors[inputOf(part.head)].zeroPoint,
    featureRange: gains.ranges[inputOf(part.head)],
    featureErrorScale: gains.errorScales[inputOf(part.head)],
    passMacs: constant(Float32Array.of(macs, errors.macs, macs)),
    hasLearned: 0,
  };
}
