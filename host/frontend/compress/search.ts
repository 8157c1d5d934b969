/**
 * Chooses each layer's width for a budget of accuracy. Accuracy moves in coarse steps and takes long to measure,
 * so the changes are first put in order by how far each alone moves the class probabilities, for the bytes it
 * saves. A bisection finds how many of them the budget allows, and then each layer tries its next width once.
 */
import { WORD_BYTES } from '../../../hw-design/interface/engines.js';
import type { Progress } from '../../base/progress.js';
import { PACKED_BITS } from '../../graph/codebook.js';
import type { Graph, PackedBits } from '../../graph/graph.js';
import type { Node } from '../../graph/operators/index.js';
import { mapShape } from '../../graph/shape.js';
import { logProbabilities } from './accuracy.js';
import { Encoder, type Encoded, type EncodingPlan } from './encode.js';
import { exactBits, isPackable, type Encoding, type FilterNode } from './encodings.js';
import { FEWEST_WEIGHTS_TO_PACK } from './trained-grids.js';

interface Width {
  node: FilterNode;
  bits: PackedBits | 8;
  /** The Kullback-Leibler divergence of the class probabilities with only this layer changed. */
  harm: number;
}

/** Enough to put the changes in order. */
const ORDERING_SAMPLES = 48;

/** `start` has the layers whose encoding is settled, and `isAccurate` accepts it. */
export function searchEncodings(
  encoder: Encoder,
  start: Encoded,
  isAccurate: (encoded: Encoded) => boolean,
  progress?: Progress,
): Encoded {
  const { graph } = encoder.original;
  const layers = graph.nodes
    .filter(isPackable)
    .filter((node) => !start.plan.has(node) && node.weights.length >= FEWEST_WEIGHTS_TO_PACK);
  const changes = inOrderOfMerit(measureWidths(encoder, layers, progress));

  let best = start;
  let trials = 0;
  const mostTrials = Math.ceil(Math.log2(changes.length + 1)) + changes.length;
  const tryPlan = (plan: EncodingPlan): boolean => {
    progress?.('Trying encodings', trials++, mostTrials);
    const encoded = encoder.encode(plan, best);
    const isAccepted = isAccurate(encoded);
    if (isAccepted) best = encoded;
    return isAccepted;
  };
  const changed = (plan: EncodingPlan, widths: Width[]): EncodingPlan =>
    new Map<Node, Encoding>([...plan, ...widths.map(({ node, bits }) => [node, bits] as const)]);

  let accepted = 0;
  for (let refused = changes.length + 1; refused - accepted > 1;) {
    const count = Math.ceil((accepted + refused) / 2);
    if (tryPlan(changed(start.plan, changes.slice(0, count)))) accepted = count;
    else refused = count;
  }
  const settled = new Set<Node>(changes[accepted] ? [changes[accepted].node] : []);
  for (const change of changes.slice(accepted + 1)) {
    if (!settled.has(change.node) && !tryPlan(changed(best.plan, [change]))) settled.add(change.node);
  }
  progress?.('Trying encodings', mostTrials, mostTrials);
  return best;
}

/** On the fabric, padding needs a zero, with which a binary layer would take 2 bits as a ternary one does. */
function widthsFor(graph: Graph, node: FilterNode): PackedBits[] {
  const { channels } = mapShape(graph.tensors[node.inputs[0]].shape);
  const isPadded = (channels / (node.op === 'conv' ? node.groups : 1)) % WORD_BYTES !== 0;
  const widest = Math.min(exactBits(node), node.weightBits ? node.weightBits / 2 : 8);
  return PACKED_BITS.filter((bits) => bits <= widest && (bits > 1 || !isPadded || exactBits(node) === 1));
}

/** For each layer, its present width and then the narrower ones. */
function measureWidths({ original, samples }: Encoder, layers: FilterNode[], progress?: Progress): Width[][] {
  const { graph } = original;
  const encoder = new Encoder(graph, false, samples.slice(0, ORDERING_SAMPLES));
  const wanted = logProbabilities(encoder.original).flat();
  const widths = layers.map((node, index): Width[] => {
    progress?.('Measuring each layer', index, layers.length);
    const narrower = widthsFor(graph, node).map((bits) => {
      const given = logProbabilities(encoder.encode(new Map([[node, bits]]))).flat();
      const harm = wanted.reduce(
        (sum, value, position) => sum + Math.exp(value) * (value - given[position]),
        0,
      );
      return { node, bits, harm };
    });
    return [{ node, bits: node.weightBits ?? 8, harm: 0 }, ...narrower];
  });
  progress?.('Measuring each layer', layers.length, layers.length);
  return widths;
}

/** The least harm for each bit saved comes first. A layer's widths keep their order. */
function inOrderOfMerit(layers: Width[][]): Width[] {
  const changes = layers.flatMap((widths) => {
    let price = -Infinity;
    return widths.slice(1).map((width, index) => {
      const wider = widths[index];
      price = Math.max(
        price,
        (width.harm - wider.harm) / ((wider.bits - width.bits) * width.node.weights.length),
      );
      return { width, price };
    });
  });
  return changes.sort((a, b) => a.price - b.price).map(({ width }) => width);
}
