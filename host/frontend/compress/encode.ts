/** Gives each layer of a graph its encoding, in order, so that each can make up for those before. */
import type { Graph } from '../../graph/graph.js';
import type { Node } from '../../graph/operators/index.js';
import {
  bitsOf,
  encodingOf,
  exactBits,
  hasFilters,
  isPackable,
  rescalesByShifts,
  withBits,
  type Encoding,
  type FilterNode,
} from './encodings.js';
import { realFilters, roundFilters, storedFilters } from './filters.js';
import { FEWEST_PATCHES, fitFilters, type LayerInputs } from './fit.js';
import { outputPixels } from './patches.js';
import {
  inputActivations,
  runLayer,
  runSamples,
  type Activations,
  type StoredSample,
} from './run-samples.js';

/** A node that is not in it keeps its encoding. */
export type EncodingPlan = ReadonlyMap<Node, Encoding>;

export interface Encoded {
  plan: EncodingPlan;
  graph: Graph;
  /** On the encoder's samples, if it has any. */
  activations: Activations;
}

export class Encoder {
  /** The graph as it was given. */
  readonly original: Encoded;

  constructor(
    graph: Graph,
    readonly blockFloat: boolean,
    readonly samples: StoredSample[],
    afterNode?: (done: number) => void,
  ) {
    const activations = samples.length > 0 ? runSamples(graph, samples, afterNode) : new Map();
    this.original = { plan: new Map(), graph, activations };
  }

  /** Layers are taken from `similar` as far as its plan is the same. */
  encode(plan: EncodingPlan, similar?: Encoded, afterNode?: (done: number) => void): Encoded {
    const { graph } = this.original;
    const activations = inputActivations(graph, []);
    for (const id of activations.keys()) activations.set(id, this.original.activations.get(id) ?? []);
    const nodes = graph.nodes.map((node, index) => {
      const sharesInputs = (other: Encoded): boolean =>
        node.inputs.every((id) => other.activations.get(id) === activations.get(id));
      const isKnown = similar && similar.plan.get(node) === plan.get(node) && sharesInputs(similar);
      const encoded = isKnown
        ? similar.graph.nodes[index]
        : this.encodeNode(node, plan.get(node), activations);
      if (this.samples.length > 0) {
        const twin = isKnown ? similar : encoded === node && sharesInputs(this.original) && this.original;
        if (twin) activations.set(node.output, twin.activations.get(node.output)!);
        else runLayer(graph, encoded, activations);
      }
      afterNode?.(index + 1);
      return encoded;
    });
    return { plan, graph: { ...graph, nodes }, activations };
  }

  private encodeNode(node: Node, wanted: Encoding | undefined, activations: Activations): Node {
    if (!hasFilters(node)) return node;
    const encoding = wanted ?? encodingOf(node);
    const kept = this.blockFloat && !rescalesByShifts(node) ? undefined : withoutLoss(node, wanted);
    if (kept) return kept;

    const { graph } = this.original;
    const format = { encoding, blockFloat: this.blockFloat };
    const inputs: LayerInputs = {
      original: this.original.activations.get(node.inputs[0]) ?? [],
      compressed: activations.get(node.inputs[0]) ?? [],
    };
    const canFit = isPackable(node) && this.samples.length * outputPixels(graph, node) >= FEWEST_PATCHES;
    const rounded = canFit
      ? fitFilters(graph, node, format, inputs)
      : roundFilters(realFilters(node), format);
    return withBits({ ...node, ...storedFilters(rounded) }, bitsOf(encoding));
  }
}

/** The node in the encoding or a smaller one, if it has so few values already. */
function withoutLoss(node: FilterNode, encoding: Encoding | undefined): FilterNode | undefined {
  if (encoding === undefined) return node;
  if (encoding === 8) return withBits(node, 8);
  const packed = withBits(node, exactBits(node));
  const present = encodingOf(packed);
  return bitsOf(present) <= bitsOf(encoding) && !(present === 4 && encoding === 'pow2') ? packed : undefined;
}
