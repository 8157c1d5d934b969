/** What every operator of the graph says about itself. */
import type { ElementType, NodeBase, Tensor } from '../graph.js';

/** A tensor's elements, in its own type. */
export type Values = Int8Array | Int16Array | Float32Array;

/** The tensors that a node reads and writes. */
export interface Ends {
  inputs: Tensor[];
  output: Tensor;
}

/** A node of a model with LSTMs, whose inputs all have the steps outermost. */
export interface Sequence extends Ends {
  /** The axis of the first input that holds the steps. */
  axis: number;
  /** The same for the output. It throws if the output has none. */
  outputAxis(): number;
  steps: number;
}

/** The tensors of a node, before and after some got other scales. */
export interface ScaleChange {
  before: Ends;
  after: Ends;
}

/** What operators with a state keep. Give the same map to several runs, and each goes on from the one before. */
export type CarriedStates = Map<NodeBase, unknown>;

export interface Operator<Kind extends NodeBase> {
  inputCount: number | ((node: Kind) => number);
  /** The element types that it takes. An output of `same` has the type of every input. */
  types: { inputs: readonly ElementType[]; output: readonly ElementType[] | 'same' };
  /**
   * - `moved`: it only moves or chooses values, so all its tensors share one quantisation and it rounds nothing.
   * - `shared`: they share one, but it rounds.
   * - `free`: its parameters can follow any scales.
   * - `fixedOutput` and `fixed`: its arithmetic sets the quantisation of its output, or of all its tensors.
   */
  quantisation: 'moved' | 'shared' | 'free' | 'fixedOutput' | 'fixed';
  /** Whether the noise model can carry its input's noise through it. If not, the model goes on from a measurement. */
  hasNoiseModel: boolean;
  /** Throws the bare reason why a node is not valid. The three entries above have been checked. */
  check(node: Kind, ends: Ends): void;
  /** Fills `output`. This defines the right answer for every back end. */
  run(node: Kind, inputs: Values[], output: Values, ends: Ends, carried?: CarriedStates): void;
  /** For `--steps`: why it cannot run on a few steps at a time, or undefined if it can. */
  whyNotInSteps(node: Kind, sequence: Sequence): string | undefined;
  /** For block floating point: the node that computes the same real values with the new scales. */
  withScales(node: Kind, change: ScaleChange): Kind;
}

export const INT8: readonly ElementType[] = ['int8'];
export const INT16: readonly ElementType[] = ['int16'];
export const INTEGERS: readonly ElementType[] = ['int8', 'int16'];
export const FLOAT: readonly ElementType[] = ['float32'];
export const ANY_TYPE: readonly ElementType[] = [...INTEGERS, ...FLOAT];
