/**
 * Ranges and the errors' scales change while a model trains, but descriptors and tables do not. So zero points stay,
 * and tensors that a node without weights connects change their scales by one common factor, a gain. Only the
 * rescales of the layers with weights depend on gains, and the firmware writes those.
 */
import { DisjointSets } from '../../base/disjoint-sets.js';
import type { Graph, TensorId } from '../../graph/graph.js';
import { hasFixedLimit, scalesWithItsInput } from './derivatives.js';
import { hasWeights, type PassableNode, type TrainedPart } from './trained-part.js';

/** The gain of every tensor whose range stays as it is. */
export const FIXED_RANGE = 0;

export interface Gains {
  /** For each tensor, the index of a gain. */
  ranges: number[];
  errorScales: number[];
  /** Those of the ranges come first. */
  rangeCount: number;
  count: number;
}

export function assignGains(graph: Graph, part: TrainedPart): Gains {
  const ranges = new DisjointSets(graph.tensors.length);
  const errors = new DisjointSets(graph.tensors.length);
  const fixed: TensorId[] = [...part.inputs];
  const nodes = part.nodes.map((index) => graph.nodes[index] as PassableNode);
  for (const node of nodes) {
    if (hasFixedLimit(graph, node)) fixed.push(node.output);
    if (hasWeights(node)) continue;
    for (const input of node.inputs) {
      ranges.join(node.output, input);
      errors.join(node.output, input);
    }
    if (node.op === 'table' && !scalesWithItsInput(graph, node)) fixed.push(node.output);
  }

  const made = nodes.map((node) => node.output);
  const fixedLeaders = new Set(fixed.map((id) => ranges.leaderOf(id)));
  const moving = ranges.groupsOf(made).filter(([id]) => !fixedLeaders.has(ranges.leaderOf(id)));
  const errorGroups = errors.groupsOf(made);
  const numbered = (groups: TensorId[][], first: number): number[] => {
    const gains = graph.tensors.map(() => FIXED_RANGE);
    groups.forEach((group, index) => group.forEach((id) => (gains[id] = first + index)));
    return gains;
  };
  const rangeCount = FIXED_RANGE + 1 + moving.length;
  return {
    ranges: numbered(moving, FIXED_RANGE + 1),
    errorScales: numbered(errorGroups, rangeCount),
    rangeCount,
    count: rangeCount + errorGroups.length,
  };
}
