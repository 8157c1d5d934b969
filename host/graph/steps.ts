/**
 * Cuts a model with LSTMs to fewer steps a run, and changes no scale or weight. With the state carried from run
 * to run, the pieces then give the bytes of the whole. Every tensor of the sequence has its steps outermost.
 */
import { UsageError, ZynapseError } from '../base/errors.js';
import { checkGraph } from './check.js';
import { demand } from './demands.js';
import { endsOf, type Graph, type Port, type TensorId } from './graph.js';
import { lstmSizes } from './lstm.js';
import { flattenOffsets, OUTSIDE, stridedOffsets } from './offsets.js';
import { operatorOf, type Node } from './operators/index.js';
import type { LstmNode } from './operators/lstm.js';
import type { RearrangeNode } from './operators/rearrange.js';
import { LOOKS_ACROSS } from './operators/traits.js';
import { elementCount, mapShape } from './shape.js';

/** Returns the same object if it has that many steps already. */
export function withSteps(graph: Graph, steps: number): Graph {
  const lstms = graph.nodes.filter((node) => node.op === 'lstm');
  if (lstms.length === 0) throw new UsageError(`${graph.name} has no LSTM, and so no steps. Drop --steps.`);
  const whole = lstmSizes(graph, lstms[0]).steps;
  if (!Number.isInteger(steps) || steps < 1 || steps > whole) {
    throw new UsageError(
      `${graph.name} has ${whole} steps, so --steps must be a whole number from 1 to ${whole}. ` +
        'For more, compile the original model with a longer input.',
    );
  }
  if (steps === whole) return graph;

  const cut = new Cut(graph, whole, steps);
  const feeding = tensorsFeeding(graph, lstms);
  const inputs = graph.inputs.map((port) =>
    cut.attempt(`input "${port.name}"`, () => {
      if (feeding.has(port.tensor)) cut.shorten(port.tensor);
      return cut.port(port);
    }),
  );
  const nodes = graph.nodes.map((node) =>
    cut.attempt(`node "${node.name}" (${node.op})`, () => cut.node(node)),
  );
  const outputs = graph.outputs.map((port) => cut.attempt(`output "${port.name}"`, () => cut.port(port)));
  const result = { ...graph, tensors: cut.tensors, inputs, nodes, outputs };
  checkGraph(result);
  return result;
}

/** The axis of its input's own shape that holds the steps, for a model with one input that can run in chunks. */
export function inputStepAxis(graph: Graph): number | undefined {
  const lstm = graph.nodes.find((node) => node.op === 'lstm');
  if (!lstm || graph.inputs.length > 1) return undefined;
  const [{ shape, channelsFirst }] = graph.inputs;
  if (lstmSizes(graph, lstm).steps === 1) {
    // Neighbouring axes of size 1 are as good as each other, so only the channels can be on the wrong side.
    const outermostPixelAxis = channelsFirst ? 2 : 1;
    return shape[outermostPixelAxis] === 1 ? outermostPixelAxis : 0;
  }
  try {
    return withSteps(graph, 1).inputs[0].shape.findIndex((size, axis) => size !== shape[axis]);
  } catch (error) {
    if (error instanceof ZynapseError) return undefined;
    throw error;
  }
}

/** The tensors on which some LSTM's sequence depends. */
function tensorsFeeding({ nodes }: Graph, lstms: LstmNode[]): Set<TensorId> {
  const ids = new Set(lstms.map(({ inputs }) => inputs[0]));
  for (const { op, inputs, output } of nodes.toReversed()) {
    if (op !== 'lstm' && ids.has(output)) inputs.forEach((id) => ids.add(id));
  }
  return ids;
}

class Cut {
  readonly tensors: Graph['tensors'];
  /** The axis that holds the steps, for each tensor of the sequence. */
  private readonly stepAxes = new Map<TensorId, number>();

  constructor(
    private readonly graph: Graph,
    private readonly whole: number,
    private readonly steps: number,
  ) {
    this.tensors = [...graph.tensors];
  }

  attempt<T>(subject: string, change: () => T): T {
    try {
      return change();
    } catch (error) {
      if (!(error instanceof ZynapseError)) throw error;
      throw new ZynapseError(
        `${this.graph.name} cannot run in chunks because of ${subject}: ${error.message}. ` +
          'Drop --steps, or export the model without it.',
      );
    }
  }

  shorten(id: TensorId): void {
    const tensor = this.graph.tensors[id];
    const axis = this.stepAxis(tensor.shape, 1);
    this.stepAxes.set(id, axis);
    this.tensors[id] = { ...tensor, shape: this.shortened(tensor.shape, axis) };
  }

  port(port: Port): Port {
    if (!this.stepAxes.has(port.tensor)) return port;
    const { shape } = this.graph.tensors[port.tensor];
    // With one pixel, as for a [1, steps, 1] input, the channels are the steps and nothing is transposed.
    const isTransposed = port.channelsFirst && this.stepAxes.get(port.tensor)! < shape.length - 1;
    const axis = this.stepAxis(port.shape, isTransposed ? mapShape(shape).channels : 1);
    return { ...port, shape: this.shortened(port.shape, axis) };
  }

  node(node: Node): Node {
    if (node.op === 'lstm') return this.lstm(node);
    const inSequence = node.inputs.filter((id) => this.stepAxes.has(id));
    if (inSequence.length === 0) return node;
    if (node.op === 'rearrange') return this.rearrange(node);
    demand(
      inSequence.length === node.inputs.length,
      'it joins the steps with a value that is not of one step',
    );
    this.checkStepByStep(node);
    this.shorten(node.output);
    return node;
  }

  /** The first axis of any size inside `outer` elements. */
  private stepAxis(shape: number[], outer: number): number {
    const axis = shape.findIndex((size, index) => size > 1 && elementCount(shape.slice(0, index)) === outer);
    demand(
      axis >= 0 && shape[axis] % this.whole === 0,
      `[${shape.join(', ')}] does not begin with the LSTM's ${this.whole} steps`,
    );
    return axis;
  }

  private shortened(shape: number[], axis: number): number[] {
    return shape.with(axis, (shape[axis] / this.whole) * this.steps);
  }

  private valuesInStep(id: TensorId): number {
    return elementCount(this.graph.tensors[id].shape) / this.whole;
  }

  private lstm(node: LstmNode): LstmNode {
    this.checkStepByStep(node);
    demand(this.stepAxes.has(node.inputs[0]), 'its input does not follow the steps');
    if (node.result === 'sequence') this.shorten(node.output);
    return node;
  }

  private checkStepByStep(node: Node): void {
    const ends = endsOf(this.graph, node);
    const reason = operatorOf(node).whyNotInSteps(node, {
      ...ends,
      axis: this.stepAxes.get(node.inputs[0]) ?? 0,
      outputAxis: () => this.stepAxis(ends.output.shape, 1),
      steps: this.whole,
    });
    if (reason !== undefined) throw new ZynapseError(reason);
  }

  /** It may move values inside each step alike, or take them from the final step alone. */
  private rearrange(node: RearrangeNode): RearrangeNode {
    const inStep = this.valuesInStep(node.inputs[0]);
    const offsets = flattenOffsets(node.offsets);
    const moved = (table: Int32Array, steps: number): Int32Array =>
      table.map((offset) => (offset === OUTSIDE ? OUTSIDE : offset + steps * inStep));
    if (offsets.every((offset) => offset >= (this.whole - 1) * inStep))
      return { ...node, offsets: [moved(offsets, this.steps - this.whole)] };

    const length = offsets.length / this.whole;
    const first = offsets.slice(0, length);
    demand(Number.isInteger(length) && first.every((offset) => offset < inStep), LOOKS_ACROSS);
    const expected = flattenOffsets([stridedOffsets(this.whole, inStep), first]);
    demand(
      offsets.every((offset, position) => offset === expected[position]),
      LOOKS_ACROSS,
    );
    this.shorten(node.output);
    return { ...node, offsets: [stridedOffsets(this.steps, inStep), first] };
  }
}
