import { MAX_FORMULA_TERMS } from '../../../hw-design/interface/package.js';
import type { TensorId } from '../../graph/graph.js';
import { clampTo } from '../../graph/quantisation.js';
import { onGrid } from '../network/activations.js';
import { substitute, termCount, X, type Expression } from '../network/expression.js';
import { isUnlimited, type Layer, type Network, type Range } from '../network/network.js';
import { pointwiseExpression } from '../network/pointwise.js';
import { mergeIntoProducers } from './merge.js';

/** A clip gives the same result before these layers as after them. */
const COMMUTE_WITH_CLIP: ReadonlySet<Layer['op']> = new Set([
  'maxPool',
  'reshape',
  'upsample',
  'selectChannels',
  'depthToSpace',
]);

/** Turns a ReLU or clip into the limits of the earliest layer that can take it, which narrows most ranges. */
export function fuseClips(network: Network): void {
  mergeIntoProducers(network, (producer, layer, privateProducer) => {
    if (layer.op !== 'clip') return false;
    let target: (Layer & { limits: Range }) | undefined;
    let candidate: Layer | undefined = producer;
    while (candidate) {
      if ('limits' in candidate) target = candidate;
      const hasOwnLimits = 'limits' in candidate && !isUnlimited(candidate.limits);
      if (hasOwnLimits || !COMMUTE_WITH_CLIP.has(candidate.op)) break;
      candidate = privateProducer(candidate.inputs[0]);
    }
    if (!target) return false;
    const { min, max } = target.limits;
    target.limits = { min: clampTo(min, layer.limits), max: clampTo(max, layer.limits) };
    return true;
  });
}

/** Arithmetic whose operands all come from one tensor is a function of it: SiLU, hard swish, GELU, Mish. */
export function mergeSpelledOutActivations(network: Network): void {
  const derivations = new Map<TensorId, { root: TensorId; expression: Expression }>();
  network.nodes = network.nodes.map((layer): Layer => {
    const own = pointwiseExpression(network, layer);
    if (own === undefined) return layer;
    const sources = layer.inputs.map((input) => derivations.get(input) ?? { root: input, expression: X });
    const [{ root }] = sources;
    if (sources.some((source) => source.root !== root)) return layer;
    const expression = substitute(
      own,
      sources.map((source) => source.expression),
    );
    if (termCount(expression) > MAX_FORMULA_TERMS) return layer;

    const { name, output } = layer;
    // Where the file rounds on the way, so does the function.
    const { quantisation } = network.tensors[output];
    derivations.set(output, {
      root,
      expression: quantisation ? onGrid(expression, quantisation) : expression,
    });
    return sources.length === 1 ? layer : { op: 'formula', expression, name, inputs: [root], output };
  });
}

/** A chain of pointwise functions needs one table or one float step, and then rounds to int8 only once. */
export function mergePointwise(network: Network): void {
  mergeIntoProducers(network, (producer, layer) => {
    const second = layer.inputs.length === 1 ? pointwiseExpression(network, layer) : undefined;
    if (producer.op !== 'formula' || second === undefined) return false;
    const expression = substitute(second, [producer.expression]);
    if (termCount(expression) > MAX_FORMULA_TERMS) return false;
    producer.expression = expression;
    delete producer.leak;
    return true;
  });
}
