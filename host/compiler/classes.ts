import { ZynapseError } from '../base/errors.js';
import type { Graph, GraphOutline } from '../graph/graph.js';
import { keepsValues } from '../graph/logits.js';
import { elementCount } from '../graph/shape.js';
import { readLabels } from '../io/labels.js';
import type { Package } from '../package/index.js';

export interface Prediction {
  /** The class with the largest output; the first of them in a tie. */
  index: number;
  label?: string;
  /** That output's real value. */
  score: number;
  /** From 0 to 1: the score itself after a softmax, and otherwise the softmax of the outputs. */
  confidence: number;
}

/** The length of a model's output if that is a single vector, as a classifier's is. */
export function classCount({ outputs }: GraphOutline): number | undefined {
  const count = elementCount(outputs[0].shape);
  return outputs.length === 1 && count > 1 && outputs[0].shape.includes(count) ? count : undefined;
}

export function describeOutputs({ outputs }: GraphOutline): string {
  return outputs.map((port) => `${port.name} [${port.shape.join(', ')}]`).join(', ');
}

export function withLabels(graph: Graph, path: string): Graph {
  const labels = readLabels(path);
  const count = classCount(graph);
  if (count === undefined) {
    throw new ZynapseError(
      `${path}: labels need one vector of class scores, but ${graph.name} gives ${describeOutputs(graph)}. ` +
        'Leave out --labels.',
    );
  }
  if (labels.length !== count) {
    const wayOut =
      labels.length === count + 1
        ? `If the first line ("${labels[0]}") is a heading or a background class, remove it`
        : 'Give one line for each class';
    throw new ZynapseError(
      `${path} has ${labels.length} labels, but ${graph.name} has ${count} classes. ${wayOut}.`,
    );
  }
  return { ...graph, labels };
}

export function endsInSoftmax({ report }: Package): boolean {
  return report.layers.findLast((layer) => !keepsValues(layer))?.op === 'softmax';
}

export function predict(model: Package, scores: Float32Array): Prediction {
  const score = scores.reduce((best, value) => Math.max(best, value));
  const index = scores.indexOf(score);
  const confidence = endsInSoftmax(model)
    ? score
    : 1 / scores.reduce((sum, value) => sum + Math.exp(value - score), 0);
  return { index, label: model.labels?.[index], score, confidence };
}
