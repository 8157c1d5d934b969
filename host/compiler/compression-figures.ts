/** Fills in a compression report from the graphs and their packages. */
import { hasFilters } from '../frontend/compress/encodings.js';
import type { Factoring } from '../frontend/compress/low-rank.js';
import type { Graph } from '../graph/graph.js';
import type { Node } from '../graph/operators/index.js';
import type { CompressedLayer, PackageFigures } from '../package/compression-report.js';
import type { Package } from '../package/package.js';
import { decodeRecord } from '../package/records.js';

function weightCount(nodes: Node[]): number {
  return nodes.reduce((sum, node) => sum + ('weights' in node ? node.weights.length : 0), 0);
}

export function figuresOf({ nodes }: Graph, { bytes, report }: Package): PackageFigures {
  const { predictedCycles, predictedDdrBytes, cpuMs } = report;
  return {
    bytes: bytes.length,
    constantBytes: decodeRecord('header', bytes).constants.bytes,
    weights: weightCount(nodes),
    fcWeights: weightCount(nodes.filter((node) => node.op === 'fc')),
    predictedCycles,
    predictedDdrBytes,
    cpuMs,
  };
}

/** `model` is compiled from `after`, whose layers write the same tensors as those of `before`. */
export function changedLayers(
  before: Graph,
  after: Graph,
  model: Package,
  factorings: Factoring[],
): CompressedLayer[] {
  const writers = new Map(after.nodes.map((node, index) => [node.output, index]));
  return before.nodes.filter(hasFilters).flatMap((old) => {
    const index = writers.get(old.output)!;
    const node = after.nodes[index];
    if (node === old || !hasFilters(node)) return [];
    const { rank, energy } = factorings.find(({ node, rank }) => node === old && rank !== undefined) ?? {};
    const parts = model.report.layers.slice(rank === undefined ? index : index - 1, index + 1);
    return {
      name: node.name,
      encoding: [...new Set(parts.map((layer) => layer.encoding))].join(' x '),
      isExact: node.weights === old.weights && node.multipliers === old.multipliers,
      weightBytesBefore: Math.ceil((old.weights.length * (old.weightBits ?? 8)) / 8),
      weightBytes: parts.reduce((sum, layer) => sum + layer.weightBytes!, 0),
      rank,
      energy,
    };
  });
}
