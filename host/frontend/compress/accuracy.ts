/** Top-1 accuracy of a graph that has not been compiled. */
import { withoutFinalSoftmax } from '../../graph/logits.js';
import { outputToFloat } from '../../graph/ports.js';
import type { Encoded } from './encode.js';
import { runSamples, type StoredSample } from './run-samples.js';

export interface Calibration {
  samples: StoredSample[];
  /** So many of the first samples guide the rounding. The others only count towards accuracy. */
  fitted: number;
  /** The right class of each sample, if that is known. */
  classes?: number[];
}

/** How a graph did on one sample. */
export interface Verdict {
  isRight: boolean;
  /** The probability that it gave the right class. */
  confidence: number;
}

export type Run = Pick<Encoded, 'graph' | 'activations'>;

/** Absorbs the rounding of a budget such as 0.7 points of 1,000 samples. */
const EPSILON = 1e-9;

/** In samples. Any rounding moves the probabilities a little, and a budget of 0 should still allow some. */
const CONFIDENCE_ALLOWANCE = 0.5;

function largest(values: Iterable<number>): number {
  return [...values].reduce((a, b) => Math.max(a, b));
}

/** By sample and class. They come from the logits, since an int8 softmax rounds most of them to zero. */
export function logProbabilities({ graph, activations }: Run): number[][] {
  const cut = withoutFinalSoftmax(graph);
  const [port] = cut.outputs;
  const stored = activations.get(graph.tensors.indexOf(cut.tensors[port.tensor])) ?? [];
  return stored.map((values) => {
    const logits = [...outputToFloat(cut, port, values)];
    const top = largest(logits);
    const logSum = Math.log(logits.reduce((sum, logit) => sum + Math.exp(logit - top), 0));
    return logits.map((logit) => logit - top - logSum);
  });
}

function judge(run: Run, classes: number[]): Verdict[] {
  const { graph, activations } = run;
  const [port] = graph.outputs;
  return logProbabilities(run).map((logs, sample) => {
    const scores = outputToFloat(graph, port, activations.get(port.tensor)![sample]);
    const right = classes[sample];
    return { isRight: scores.indexOf(largest(scores)) === right, confidence: Math.exp(logs[right]) };
  });
}

/** Runs the samples that the activations lack. */
export function verdictsOf(
  run: Run,
  { samples, fitted, classes }: Required<Calibration>,
  onProgress?: (done: number, total: number) => void,
): Verdict[] {
  const { graph } = run;
  const verdicts = judge(run, classes);
  for (let first = verdicts.length; first < samples.length; first += fitted) {
    onProgress?.(first, samples.length);
    const activations = runSamples(graph, samples.slice(first, first + fitted));
    verdicts.push(...judge({ graph, activations }, classes.slice(first)));
  }
  onProgress?.(samples.length, samples.length);
  return verdicts;
}

function total(verdicts: Verdict[], field: keyof Verdict): number {
  return verdicts.reduce((sum, verdict) => sum + Number(verdict[field]), 0);
}

function samplesIn(points: number, verdicts: Verdict[]): number {
  return (points * verdicts.length) / 100 + EPSILON;
}

export function keepsTop1(before: Verdict[], after: Verdict[], points: number): boolean {
  return total(before, 'isRight') - total(after, 'isRight') <= samplesIn(points, before);
}

/** Among many tries on a few hundred samples, some keep top-1 by luck. The right class's probability has far less noise. */
export function keepsConfidence(before: Verdict[], after: Verdict[], points: number): boolean {
  return (
    total(before, 'confidence') - total(after, 'confidence') <=
    samplesIn(points, before) + CONFIDENCE_ALLOWANCE
  );
}

export function compareVerdicts(before: Verdict[], after: Verdict[]): CalibrationAccuracy {
  const samples = before.length;
  const changed = before.filter(({ isRight }, sample) => isRight !== after[sample].isRight).length;
  const [rightBefore, rightAfter] = [total(before, 'isRight'), total(after, 'isRight')];
  return {
    samples,
    before: rightBefore / samples,
    after: rightAfter / samples,
    standardError: Math.sqrt(changed - (rightBefore - rightAfter) ** 2 / samples) / samples,
  };
}

/** Top-1 on the calibration data, from 0 to 1. Other data may lose more. */
export interface CalibrationAccuracy {
  samples: number;
  before: number;
  after: number;
  /** Of the difference, from the number of samples that went from right to wrong or back. */
  standardError: number;
}
