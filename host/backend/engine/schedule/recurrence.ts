/** How an LSTM's steps use the buffers. */
import {
  activationWords,
  WEIGHT_ROW_WORDS,
  weightRows,
  type Engine,
} from '../../../../hw-design/interface/engines.js';
import { GATES } from '../../../../hw-design/interface/gates.js';
import type { Platform } from '../../../../hw-design/interface/platform.js';
import { length, pieces, type Range } from '../../../base/range.js';
import { bufferRows } from '../../../package/fabric/stored-filter.js';
import { WIDE_WORDS } from '../../../package/fabric/tensor-layout.js';
import { onePixel } from '../emit/one-pixel.js';
import { RECURRENCE_WORDS, streamedWeightRows } from '../limits.js';
import type { Recurrence } from '../task.js';
import { busOf, readRate } from '../timing/bus.js';
import { computeCycles, gatesCycles } from '../timing/compute-cycles.js';

/** With so many steps in a stretch, the hidden states of each plane fill a burst. */
const AMPLE_STEPS = 16;

export interface RecurrencePlan {
  steps: number;
  /** Of the hidden state. */
  planes: number;
  /** The most steps whose sums are loaded, and whose hidden states are stored, at once. */
  stretchSteps: number;
  /** The planes of sums that each descriptor of a step makes. With only one, the matrix stays on chip. */
  matrixPieces: Range[];
  /** Addresses in the activation buffer. Stretches take turns at the pairs. */
  firstHidden: number;
  cell: number;
  recurrentSums: number;
  inputSums: number[];
  history: number[];
  /** All that it takes of that buffer. */
  words: number;
}

export function planRecurrence({ input, matrix }: Recurrence, engine: Engine): RecurrencePlan {
  const steps = input.storage.shape.height * input.storage.shape.width;
  const [{ inputs: planes, outputs }] = matrix.runs;
  const fitting = (activationWords(engine) / planes - RECURRENCE_WORDS.fixed) / RECURRENCE_WORDS.perStep;
  const stretchSteps = Math.min(steps, AMPLE_STEPS, Math.floor(fitting));
  const stays = bufferRows(matrix) <= weightRows(engine);

  let words = 0;
  const take = (wordsPerPlane: number): number => {
    words += wordsPerPlane * planes;
    return words - wordsPerPlane * planes;
  };
  const places = {
    firstHidden: take(1),
    cell: take(WIDE_WORDS),
    recurrentSums: take(GATES * WIDE_WORDS),
    inputSums: [0, 1].map(() => take(GATES * WIDE_WORDS * stretchSteps)),
    history: [0, 1].map(() => take(stretchSteps)),
  };
  const matrixPieces = pieces(outputs, stays ? outputs : Math.floor(streamedWeightRows(engine) / planes));
  return { steps, planes, stretchSteps, matrixPieces, ...places, words };
}

/** The state, the first sums and the last results each wait for DDR with nothing beside them. */
const EXPOSED_TRANSFERS = 3;

/** An estimate that needs no chain. Of a matrix that streams, two pieces are still there from the step before. */
export function recurrenceCycles(recurrence: Recurrence, platform: Platform): number {
  const { steps, planes, stretchSteps, matrixPieces } = planRecurrence(recurrence, platform.engine);
  const bus = busOf(platform);
  const sum = (values: number[]): number => values.reduce((total, value) => total + value, 0);
  const pieceWords = matrixPieces.map((piece) => length(piece) * planes * WEIGHT_ROW_WORDS);
  const loops = { inputPlanes: planes, keepParameters: 1, wide: 1 };
  const products = matrixPieces.map(
    (piece) => computeCycles(onePixel({ ...loops, outputPlanes: length(piece) }), platform).total,
  );
  const step = Math.max(sum(products), sum(pieceWords.slice(2)) / readRate(bus)) + gatesCycles(planes).total;
  const firstWords = pieceWords[0] + planes * GATES * WIDE_WORDS * stretchSteps;
  return steps * step + firstWords / readRate(bus) + EXPOSED_TRANSFERS * bus.latency;
}
