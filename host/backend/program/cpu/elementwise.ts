/** Formulas, and the chains of conversions and formulas that run as one, in a single pass over memory. */
import { MAX_FORMULA_TERMS } from '../../../../hw-design/interface/package.js';
import { FORMULA_FUNCTIONS, VALUE_TYPES } from '../../../../hw-design/interface/steps.js';
import { bytesOfFloats } from '../../../graph/float-bytes.js';
import type { FormulaFunction, Term } from '../../../graph/formula.js';
import type { Graph, TensorId } from '../../../graph/graph.js';
import type { FormulaNode } from '../../../graph/operators/formula.js';
import type { Node } from '../../../graph/operators/index.js';
import type { QuantiseNode } from '../../../graph/operators/quantise.js';
import { typeOf } from '../../../graph/quantisation.js';
import { elementCount, isFloat, isWide, macCount } from '../../../graph/shape.js';
import { EMPTY_SPAN, encodeRecords, encodeStep } from '../../../package/records.js';
import { scaleCost, sumCosts, type CostUnit, type CpuCost } from './cost.js';
import { addConstant } from './movement.js';
import type { Lowering } from './operators.js';
import { addKernelStep, typeCode } from './step.js';

/** As in the kernel. */
const BLOCK_FLOATS = 64;

const COST_OF_FUNCTION: Record<FormulaFunction, CostUnit | undefined> = {
  input: undefined,
  constant: undefined,
  add: 'floatArithmetic',
  subtract: 'floatArithmetic',
  multiply: 'floatArithmetic',
  divide: 'floatArithmetic',
  minimum: 'floatComparison',
  maximum: 'floatComparison',
  less: 'floatComparison',
  sqrt: 'scalarFloat',
  floor: 'scalarFloat',
  round: 'roundedFloat',
  exp: 'exp',
  tanh: 'exp',
  log: 'log',
  power: 'power',
  erf: 'erf',
};

/** A term, with what it reads. An int8 tensor goes through a table. */
interface FlatTerm extends Term {
  tensor?: TensorId;
  floats?: Float32Array;
}

/** The terms that a node adds to the formula that it becomes part of, beside the one that reads its input. */
function termsAddedBy(node: Node): number | undefined {
  if (node.op === 'formula') return node.formula.terms.length;
  if (node.op === 'toFloat') return 2;
  return node.op === 'dequantise' || node.op === 'reshape' ? 0 : undefined;
}

/** For each of these nodes that is computed inside a later one, the index of that node. */
export function fuseElementwise(graph: Graph, nodes: number[]): Map<number, number> {
  const producers = new Map(nodes.map((index) => [graph.nodes[index].output, index]));
  const readers = new Map(graph.outputs.map(({ tensor }) => [tensor, Infinity]));
  for (const id of graph.nodes.flatMap((node) => [...new Set(node.inputs)]))
    readers.set(id, (readers.get(id) ?? 0) + 1);
  const countOf = (id: TensorId): number => elementCount(graph.tensors[id].shape);

  const fused = new Map<number, number>();
  for (const root of nodes.toReversed()) {
    const { op, output } = graph.nodes[root];
    if (fused.has(root) || (op !== 'formula' && op !== 'quantise')) continue;
    let terms = termsAddedBy(graph.nodes[root]) ?? 1;
    const absorb = (id: TensorId): void => {
      const index = producers.get(id);
      if (index === undefined || fused.has(index) || readers.get(id) !== 1) return;
      const added = termsAddedBy(graph.nodes[index]);
      const isAlike = isFloat(graph.tensors[id]) && countOf(id) === countOf(output);
      if (added === undefined || !isAlike || terms + added > MAX_FORMULA_TERMS) return;
      terms += added;
      fused.set(index, root);
      graph.nodes[index].inputs.forEach(absorb);
    };
    graph.nodes[root].inputs.forEach(absorb);
  }
  return fused;
}

function flatten(root: FormulaNode | QuantiseNode, layer: number, { graph, plan }: Lowering): FlatTerm[] {
  const inside = [...plan.fusedOnCpu].flatMap(([index, into]) =>
    into === layer ? [graph.nodes[index]] : [],
  );
  const terms: FlatTerm[] = [];
  const known = new Map<TensorId, number>();
  const add = (term: Partial<FlatTerm> & Pick<Term, 'apply'>): number =>
    terms.push({ first: 0, second: 0, ...term }) - 1;

  const resultOf = (node: Node): number => {
    const [input] = node.inputs;
    if (node.op === 'dequantise') return add({ apply: 'input', tensor: input, floats: node.table });
    if (node.op === 'toFloat') {
      const first = add({ apply: 'input', tensor: input });
      return add({ apply: 'multiply', first, second: add({ apply: 'constant', floats: node.scales }) });
    }
    if (node.op !== 'formula') return valueOf(input);
    const places: number[] = [];
    for (const { apply, first, second } of node.formula.terms) {
      if (apply === 'input') places.push(valueOf(node.inputs[first]));
      else if (apply === 'constant') places.push(add({ apply, floats: node.formula.constants[first] }));
      else places.push(add({ apply, first: places[first], second: places[second] }));
    }
    return places.at(-1)!;
  };
  const valueOf = (tensor: TensorId): number => {
    const producer = inside.find((node) => node.output === tensor);
    if (!known.has(tensor))
      known.set(tensor, producer ? resultOf(producer) : add({ apply: 'input', tensor }));
    return known.get(tensor)!;
  };
  // The kernel's result is its last term, and no term reads a later one.
  return terms.slice(0, resultOf(root) + 1);
}

function termCost({ apply, tensor, floats }: FlatTerm, graph: Graph, count: number): CpuCost {
  const unit = COST_OF_FUNCTION[apply];
  const term = { formulaTerm: Math.ceil(count / BLOCK_FLOATS) };
  if (unit) return { ...term, [unit]: count };
  if (tensor !== undefined && !isFloat(graph.tensors[tensor]))
    return { ...term, [isWide(graph.tensors[tensor]) ? 'widening' : 'floatLookup']: count };

  const length = floats?.length ?? elementCount(graph.tensors[tensor!].shape);
  if (length < BLOCK_FLOATS) return { ...term, copiedFloat: count < BLOCK_FLOATS ? count : 2 * BLOCK_FLOATS };
  const wraps = length % BLOCK_FLOATS === 0 ? 0 : count / length - 1;
  return { ...term, copiedFloat: wraps * BLOCK_FLOATS };
}

/** Whether a node's values come from the inputs with no layer of weights on the way. */
function isAtTheFront(graph: Graph, { output }: Node): boolean {
  const front = new Set(graph.inputs.map((port) => port.tensor));
  for (const node of graph.nodes) {
    if (macCount(graph, node) === 0 && node.inputs.every((id) => front.has(id))) front.add(node.output);
  }
  return front.has(output);
}

export function lowerElementwise(node: FormulaNode | QuantiseNode, layer: number, lowering: Lowering): void {
  const { graph, plan, tensors } = lowering;
  const result = graph.tensors[node.output];
  const conversion = {
    scale: result.scale,
    zeroPoint: result.zeroPoint,
    outputType: typeCode(result),
    countsClipped: Number(node.op === 'quantise' && isAtTheFront(graph, node)),
  };
  const isFused = [...plan.fusedOnCpu.values()].includes(layer);
  if (node.op === 'quantise' && !isFused)
    return addKernelStep('typedQuantise', node, layer, lowering, { quantise: 1 }, conversion);

  const terms = flatten(node, layer, lowering);
  const inputs = terms.map(({ tensor }) =>
    tensor === undefined ? undefined : tensors.read(tensor, 'dense', layer),
  );
  const constants = terms.map(({ floats }) =>
    floats ? addConstant(plan.constants, bytesOfFloats(floats)) : EMPTY_SPAN,
  );
  const output = tensors.create(node.output, 'dense');
  const operands = [...new Set([...inputs.filter((input) => input !== undefined), output])];
  const count = elementCount(result.shape);
  const storing = scaleCost(node.op === 'quantise' ? { quantise: 1 } : { storedFloat: 1 }, count);
  plan.steps.push({
    layer,
    blocks: operands.map(({ block }) => block),
    cpuCost: sumCosts([storing, ...terms.map((term) => termCost(term, graph, count))]),
    cpuBytes: [...operands, ...constants].reduce((sum, { bytes }) => sum + bytes, 0),
    encode: (emitter) => {
      const records = terms.map(({ apply, first, second }, index) => {
        const input = inputs[index];
        return {
          apply: FORMULA_FUNCTIONS[apply].value,
          first,
          second,
          data: input ? emitter.spanOf(input) : constants[index],
        };
      });
      const formula = {
        layer,
        output: emitter.spanOf(output),
        terms: addConstant(plan.constants, encodeRecords('term', records)),
      };
      if (!isFused) return encodeStep('formula', formula);
      const sources = terms.map(({ tensor }, index) => ({
        type: VALUE_TYPES[tensor === undefined ? 'float32' : typeOf(graph.tensors[tensor])].value,
        table: tensor === undefined ? EMPTY_SPAN : constants[index],
      }));
      return encodeStep('fusedFormula', {
        ...formula,
        sources: addConstant(plan.constants, encodeRecords('termSource', sources)),
        ...conversion,
      });
    },
  });
}
