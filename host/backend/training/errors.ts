/** The error pass: the nodes backwards, each turning the errors of its result into those of its inputs. */
import { WORD_BYTES } from '../../../hw-design/interface/engines.js';
import type { TensorId } from '../../graph/graph.js';
import { factorOf, ADD_LEFT_SHIFT, rescaleOf } from '../../graph/rescale.js';
import { macCount } from '../../graph/shape.js';
import type { EngineLayer, Part, View } from '../engine/layer.js';
import { spreadErrors } from './average-pool.js';
import { batchView, phasesOf, sampleShape, windowAxes, type Phase } from './batch.js';
import type { TrainingContext } from './context.js';
import { ERROR_RANGE, gate, tableDerivative, unclampedResults } from './derivatives.js';
import { ErrorLayers, termOf, type Errors } from './error-terms.js';
import { kernelOf, slicesOf, type ForwardPass } from './forward.js';
import { routedErrors } from './max-pool.js';
import { ONE_CHANNEL, type ParameterPlace, type WeightPlace } from './places.js';
import { hasWeights, isDepthwise, readersOf, type PassableNode, type TrainedNode } from './trained-part.js';

/** What the error pass has for a layer with weights. */
export interface LayerErrors {
  /** Of its sums. */
  view: View;
  /** The places of its turned kernels, by the taps of its own. A first layer has none. */
  taps: WeightPlace[];
  parameters: ParameterPlace[];
  errorRatio: number;
}

export interface ErrorPass {
  layers: EngineLayer[];
  /** What the CPU writes. */
  featureErrors: View;
  /** By the index of a node with weights. */
  ofLayers: Map<number, LayerErrors>;
  /** Errors that steer their tensors' gains. */
  watched: Map<TensorId, View>;
  macs: number;
}

export function lowerErrors(context: TrainingContext, forward: ForwardPass): ErrorPass {
  return new ErrorLowering(context, forward).lower();
}

/** The factor from a sum's errors to an input's, for errors that are independent of each other. */
function typicalGain(node: TrainedNode, sharing: number): number {
  const perOutput = node.weights.length / node.bias.length;
  const factors = Array.from(node.bias, (_, output) => factorOf(rescaleOf(node, output)));
  const squares = node.weights.reduce(
    (sum, weight, index) => sum + (weight * factors[Math.floor(index / perOutput)]) ** 2,
    0,
  );
  return Math.sqrt(squares / sharing) || 1;
}

class ErrorLowering {
  private readonly pass: ErrorLayers;
  private readonly ofLayers = new Map<number, LayerErrors>();
  /** Tensors whose clamp's derivative a reader has applied already. */
  private readonly gated = new Set<TensorId>();
  private readonly watched = new Map<TensorId, View>();
  private macs = 0;

  constructor(
    private readonly context: TrainingContext,
    private readonly forward: ForwardPass,
  ) {
    this.pass = new ErrorLayers(context);
  }

  lower(): ErrorPass {
    const { context, pass, ofLayers } = this;
    const { graph, part, values } = context;
    const [features] = graph.nodes[part.head].inputs;
    const featureErrors = context.keep(batchView(sampleShape(values.get(features)!)));
    pass.add(features, termOf({ view: featureErrors, scale: 1 }, part.nodes.at(-1)!));
    for (const index of part.nodes.toReversed()) this.passBack(context.nodeAt(index), index);
    return { layers: pass.layers, featureErrors, ofLayers, watched: this.watched, macs: this.macs };
  }

  private unclamped(node: PassableNode): ((value: number) => boolean) | undefined {
    return unclampedResults(this.context.graph, node, this.context.hasFixedRange(node.output));
  }

  private needsErrors(tensor: TensorId): boolean {
    return !this.context.part.inputs.includes(tensor);
  }

  private passBack(node: PassableNode, index: number): void {
    const { context, pass } = this;
    const { graph, values } = context;
    const [input] = node.inputs;
    const total = pass.total(node.output);
    if (node.op === 'reshape') return pass.add(input, pass.withFreeResidual(total));
    if (node.op === 'table') {
      const derivative = tableDerivative(graph, node, context.hasFixedRange(input));
      return pass.add(input, pass.times(total, derivative, context.saved(input)));
    }

    const isOpen = this.gated.has(node.output) ? undefined : this.unclamped(node);
    const errors = pass.place(isOpen ? pass.times(total, gate(isOpen), context.saved(node.output)) : total);
    const share = (tensor: TensorId, own: Errors): void =>
      pass.add(tensor, termOf(own, index, sampleShape(values.get(tensor)!)));
    if (hasWeights(node)) return this.passWeights(node, index, errors);
    switch (node.op) {
      case 'add':
        return node.inputs.forEach((tensor, operand) => {
          const factor = factorOf(node.inputRescales[operand]) * factorOf(node.outputRescale);
          share(tensor, { ...errors, scale: errors.scale * factor * 2 ** ADD_LEFT_SHIFT });
        });
      case 'concat':
        return slicesOf(node.inputs, errors.view, context).forEach((view, operand) =>
          share(node.inputs[operand], { ...errors, view }),
        );
      case 'maxPool': {
        // The largest value shows whether its pixel was clamped, on a map that is several times smaller.
        const maker = graph.nodes.find(({ output }) => output === input) as PassableNode;
        const wasOpen = readersOf(graph, input).length === 1 ? this.unclamped(maker) : undefined;
        if (wasOpen) this.gated.add(input);
        return pass.add(input, routedErrors(index, errors, this.forward.winners.get(index)!, wasOpen, pass));
      }
      case 'averagePool':
      case 'mean':
        // Spreading makes errors smaller, so these could saturate while the next ones still have room.
        this.watched.set(node.output, context.keep(errors.view));
        return pass.add(input, spreadErrors(index, errors, pass));
    }
  }

  /** A convolution of the errors with the turned kernel, cut into one filter for each phase of the stride. */
  private passWeights(node: TrainedNode, index: number, { view, scale }: Errors): void {
    const { context } = this;
    const own: LayerErrors = { view: context.keep(view), taps: [], parameters: [], errorRatio: 0 };
    this.ofLayers.set(index, own);
    this.watched.set(node.output, view);
    if (!this.needsErrors(node.inputs[0])) return;

    const shape = sampleShape(context.values.get(node.inputs[0])!);
    const kernel = kernelOf(node, context);
    const [rows, columns] = windowAxes(shape, node).map((window) => phasesOf(window));
    const turnedPart = (y: Phase, x: Phase): Part => {
      const axes = { y: y.axis, x: x.axis };
      const planes = Math.ceil(shape.channels / WORD_BYTES);
      if (y.taps.length * x.taps.length === 0)
        return { ...axes, filter: context.unitFilter(Array<number>(planes).fill(0), x.axis.kernel, 0) };
      const turned = { ...kernel, outputs: kernel.inputs, inputs: kernel.outputs };
      const { filter, places } = context.trainedFilter(
        { ...turned, kernel: [y.taps.length, x.taps.length] },
        y.axis,
        x.axis,
        view,
      );
      own.parameters.push(places.parameters);
      places.taps.forEach(({ first, output, input }, position) => {
        const [row, column] = [
          y.taps[Math.floor(position / x.taps.length)],
          x.taps[position % x.taps.length],
        ];
        own.taps[row * kernel.kernel[1] + column] = isDepthwise(node)
          ? { first, output, input: ONE_CHANNEL }
          : { first, output: input, input: output };
      });
      return { ...axes, filter };
    };
    const parts = rows.flatMap((y) => columns.map((x) => turnedPart(y, x)));

    // A map that is smaller than the stride has taps that only ever read padding.
    const unused = { first: context.reserveRows(1), output: ONE_CHANNEL, input: ONE_CHANNEL };
    own.taps = Array.from(
      { length: kernel.kernel[0] * kernel.kernel[1] },
      (_, tap) => own.taps[tap] ?? unused,
    );
    this.macs += macCount(context.graph, node);
    this.pass.add(node.inputs[0], {
      node: index,
      shape,
      input: view,
      sums: context.sums(view, parts, { clamp: ERROR_RANGE }),
      scale: scale * typicalGain(node, shape.channels * own.parameters.length),
      takeScale: (taken) => (own.errorRatio = scale / taken),
    });
  }
}
