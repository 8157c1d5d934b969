/** Stochastic gradient descent over the samples, with an update after each. */
import { log } from '../kernels/float/series';
import { loadFloat } from '../kernels/float/values';
import { countWork } from '../long-work';
import { isCancelled } from '../serial';
import { limit } from './activation';
import { Dense, dot, storeWeight } from './dense';
import { bestClass, descend, firstLayer, forward, hidden, hiddenSlope, last, loss } from './network';
import { drawSample, present, sampleAt, sampleCount } from './samples';

/** No useful head has sums like these. */
const DIVERGED_SUM: f64 = f64(1 << 20);

/** These keep the hidden layer's rate in bounds while its units are saturated or the last layer is still empty. */
const SMALLEST_SQUARED_SLOPE: f64 = 0.01;
const SMALLEST_SQUARED_ROW: f64 = 1;

/** A step moves a score by about the rate, which would hardly tell on scores far beyond this. */
const LARGEST_FIRST_SCORE: f64 = 32;

/** The state of the head, over all samples. */
@unmanaged
export class Survey {
  /** Means. */
  loss!: f64;
  lastInputSquares!: f64;
  slopeSquares!: f64;
  correct!: u32;
  hasDiverged!: bool;
}

export const survey = changetype<Survey>(memory.data(offsetof<Survey>(), 8));

export function startSurvey(): void {
  memory.fill(changetype<usize>(survey), 0, offsetof<Survey>());
  hidden.lowest = hidden.highest = last.lowest = last.highest = 0;
}

/** Follows `forward`. Also measures the range of each layer's sums, and leaves the last layer's deltas. */
export function surveySample(truth: u32, isSquared: bool): void {
  const share = 1 / f64(sampleCount());
  widenRange(hidden);
  widenRange(last);
  survey.loss += share * loss(truth, isSquared);
  survey.correct += u32(bestClass() == truth);
  survey.lastInputSquares += share * dot(last.input, last.input, last.rowBytes);
  for (let unit: u32 = 0; unit < hidden.rows; unit++) {
    const slope = hiddenSlope(unit);
    survey.slopeSquares += (share * slope * slope) / hidden.rows;
  }
}

/** Like `trainEpoch`, it ends early at Ctrl-C. */
export function takeSurvey(isSquared: bool): void {
  startSurvey();
  for (let position: u32 = 0; position < sampleCount() && !isCancelled(); position++) {
    const sample = sampleAt(position);
    present(sample, firstLayer());
    forward();
    surveySample(sample.truth, isSquared);
  }
}

/** Follows a survey, and scales a head that starts with very large scores down. No sample changes its class. */
export function temperScores(): void {
  const largest = limit(last.highest, -last.lowest, Infinity);
  if (!(largest > LARGEST_FIRST_SCORE)) return;
  for (let row: u32 = 0; row < last.rows; row++) {
    for (let column: u32 = 0; column <= last.columns; column++) {
      storeWeight(last.row(row), column, (loadFloat(last.row(row), column) * LARGEST_FIRST_SCORE) / largest);
    }
    countWork(last.columns);
  }
}

/** Equal scores for all classes have less cross-entropy than this, with a softmax and with sigmoids. */
export function isWorseThanGuessing(): bool {
  return survey.loss > 1 + log(last.rows);
}

function widenRange(layer: Dense): void {
  for (let row: u32 = 0; row < layer.rows; row++) {
    const sum = layer.sum(row);
    if (!(abs(sum) < DIVERGED_SUM)) survey.hasDiverged = true;
    if (sum < layer.lowest) layer.lowest = sum;
    if (sum > layer.highest) layer.highest = sum;
  }
}

/**
 * Follows `takeSurvey`. Each layer's rate is scaled so that its update moves a sample's scores by about `rate`
 * times their error, which lets one value suit layers of any width and scale.
 */
export function trainEpoch(rate: f64, isSquared: bool): void {
  last.rate = rate / survey.lastInputSquares;
  const slopes = limit(survey.slopeSquares, SMALLEST_SQUARED_SLOPE, Infinity);
  // Large activations need only small rows to reach the largest scores.
  const neededRow = (LARGEST_FIRST_SCORE * LARGEST_FIRST_SCORE) / survey.lastInputSquares;
  const rows = limit(meanSquaredRow(last), limit(neededRow, 0, SMALLEST_SQUARED_ROW), Infinity);
  hidden.rate = rate / (f64(hidden.columns + 1) * slopes * rows);

  for (let position: u32 = 0; position < sampleCount() && !isCancelled(); position++) {
    const sample = drawSample(position);
    present(sample, firstLayer());
    forward();
    loss(sample.truth, isSquared);
    descend();
  }
}

/** In scalar doubles, as the square of a small weight would be a denormal float. */
function meanSquaredRow(layer: Dense): f64 {
  let squares: f64 = 0;
  for (let row: u32 = 0; row < layer.rows; row++) {
    for (let column: u32 = 0; column < layer.columns; column++) {
      const weight = loadFloat(layer.row(row), column);
      squares += weight * weight;
    }
    countWork(layer.columns);
  }
  return squares / layer.rows;
}
