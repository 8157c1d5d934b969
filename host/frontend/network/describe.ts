/** A float network or a graph as text, a line for each node, for reading and for `diff`. */
import type { NodeBase, Port, Quantisation, Tensor, TensorId } from '../../graph/graph.js';
import { typeOf } from '../../graph/quantisation.js';
import { toFormula, type Expression } from './expression.js';

/** Told the graph after each pass of the compiler. */
export type Dump = (pass: string, text: string) => void;

interface Described {
  tensors: { name: string; shape: number[]; quantisation?: Quantisation; scale?: number }[];
  nodes: (NodeBase & { op: string })[];
  inputs: Port[];
  outputs: Port[];
}

/** Longer arrays show only their length. */
const MOST_LISTED = 8;

export function describeNodes({ tensors, nodes, inputs, outputs }: Described): string {
  const tensorText = (id: TensorId): string => {
    const tensor = tensors[id];
    const steps = tensor.scale === undefined ? tensor.quantisation : (tensor as Tensor);
    const type = !steps
      ? ''
      : steps.type === 'float32'
        ? ' float32'
        : ` ${typeOf(steps)}(${steps.scale}, ${steps.zeroPoint})`;
    return `%${id} [${tensor.shape.join(', ')}]${type}`;
  };
  const lines = [
    ...inputs.map((port) => `input "${port.name}" ${tensorText(port.tensor)}`),
    ...nodes.map(({ op, name, inputs: operands, output, ...parameters }) => {
      const call = `${op}(${operands.map((id) => `%${id}`).join(', ')})`;
      return `${tensorText(output)} = ${call} "${name}" ${JSON.stringify(parameters, shortened)}`;
    }),
    ...outputs.map((port) => `output "${port.name}" ${tensorText(port.tensor)}`),
  ];
  return `${lines.join('\n')}\n`;
}

function shortened(key: string, value: unknown): unknown {
  // As a tree, an expression that shares its terms can be exponentially long.
  if (key === 'expression')
    return toFormula(value as Expression)
      .terms.map(({ apply }) => apply)
      .join(' ');
  if (typeof value === 'number' && !Number.isFinite(value)) return String(value);
  if (!ArrayBuffer.isView(value)) return value;
  const values = value as Float32Array;
  return values.length > MOST_LISTED ? `${values.length} values` : [...values];
}
