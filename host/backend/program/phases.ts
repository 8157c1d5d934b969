import type { Graph, TensorId } from '../../graph/graph.js';

export interface Placement {
  where: 'fabric' | 'cpu';
  why: string;
}

/** Nodes that run in one place with nothing between them. On the fabric, that is one doorbell. */
export interface Phase {
  where: Placement['where'];
  /** Indices into `graph.nodes`, in running order. */
  nodes: number[];
}

/**
 * Phases alternate between the fabric and the CPU, and each node joins the earliest that has its inputs.
 * So work on the CPU in one branch does not cut the chain of another.
 */
export function splitIntoPhases(graph: Graph, placements: Placement[]): Phase[] {
  const whereOf = (phase: number): Phase['where'] => (phase % 2 === 0 ? 'fabric' : 'cpu');
  const phaseOfTensor = new Map<TensorId, number>();
  const phases: Phase[] = [];
  graph.nodes.forEach((node, index) => {
    const earliest = node.inputs.reduce(
      (latest, input) => Math.max(latest, phaseOfTensor.get(input) ?? 0),
      0,
    );
    const phase = whereOf(earliest) === placements[index].where ? earliest : earliest + 1;
    while (phases.length <= phase) phases.push({ where: whereOf(phases.length), nodes: [] });
    phases[phase].nodes.push(index);
    phaseOfTensor.set(node.output, phase);
  });
  return phases.filter((phase) => phase.nodes.length > 0);
}

export function tensorsLeavingTheirPhase(graph: Graph, phases: Phase[]): Set<TensorId> {
  const leaving = new Set(graph.outputs.map((port) => port.tensor));
  for (const phase of phases) {
    const nodes = phase.nodes.map((index) => graph.nodes[index]);
    const madeHere = new Set(nodes.map((node) => node.output));
    for (const input of nodes.flatMap((node) => node.inputs)) if (!madeHere.has(input)) leaving.add(input);
  }
  return leaving;
}
