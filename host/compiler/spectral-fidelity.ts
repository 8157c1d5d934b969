/** What `--dataflow spectral` changes in the results: of each layer, and of the outputs. */
import { benchInputs } from '../frontend/benchmarks/inputs.js';
import { withBodyMeasured } from '../frontend/detection/decoder.js';
import { reportedDecibels, type FidelityCheck } from '../frontend/precision/check.js';
import type { Graph } from '../graph/graph.js';
import { runNode, traceReference } from '../graph/reference/interpreter.js';
import type { Listeners } from './options.js';

const NOISE_SAMPLES = 2;

/** Of a spectral stage from the convolution that it replaces, on the same inputs, which come from noise. */
export interface SpectralDistance {
  name: string;
  /** The largest difference between two stored outputs. */
  largestSteps: number;
  snrDb: number;
}

function changedNodes(direct: Graph, spectral: Graph): number[] {
  return [...direct.nodes.keys()].filter((index) => direct.nodes[index].op !== spectral.nodes[index].op);
}

/** Measures the outputs against the original model again, or drops their figures if that is not at hand. */
export function withSpectralFidelity(
  direct: Graph,
  spectral: Graph,
  check: FidelityCheck | undefined,
  listeners: Listeners,
): Graph {
  if (changedNodes(direct, spectral).length === 0) return spectral;
  if (!check || spectral.outputs.some(({ fidelity }) => fidelity === undefined))
    return { ...spectral, outputs: spectral.outputs.map(({ fidelity, ...port }) => port) };
  return withBodyMeasured(spectral, (body) =>
    check.afterCompression(body, '--dataflow spectral', listeners, 'Name fewer layers, as NAME=spectral.'),
  );
}

export function spectralDistances(direct: Graph, spectral: Graph, { notice }: Listeners): SpectralDistance[] {
  const changed = changedNodes(direct, spectral);
  if (changed.length === 0) return [];
  const runs = Array.from({ length: NOISE_SAMPLES }, (_, sample) =>
    traceReference(direct, benchInputs(direct, sample)),
  );
  return changed.map((index) => {
    const node = spectral.nodes[index];
    const { zeroPoint } = direct.tensors[node.output];
    let [largestSteps, noise, signal] = [0, 0, 0];
    for (const values of runs) {
      const expected = values.get(node.output)!;
      runNode(spectral, node, [values.get(node.inputs[0])!]).forEach((found, position) => {
        largestSteps = Math.max(largestSteps, Math.abs(found - expected[position]));
        noise += (found - expected[position]) ** 2;
        signal += (expected[position] - zeroPoint) ** 2;
      });
    }
    if (largestSteps > 1) {
      notice?.(
        `As a spectral stage, "${node.name}" is up to ${largestSteps} steps from the direct convolution. ` +
          'A window or row-stationary stage is exact.',
      );
    }
    return { name: node.name, largestSteps, snrDb: reportedDecibels(noise / Math.max(signal, 1)) };
  });
}
