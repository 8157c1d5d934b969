/** The commands of an LSTM's steps. Each is the recurrent matrix times the hidden state, and then the gates. */
import { REGIONS } from '../../../../hw-design/interface/descriptors.js';
import { WORD_BYTES, type Engine } from '../../../../hw-design/interface/engines.js';
import { GATES } from '../../../../hw-design/interface/gates.js';
import { length, pieces, range, type Range } from '../../../base/range.js';
import { contiguous } from '../../../package/fabric/descriptor.js';
import { WIDE_WORDS } from '../../../package/fabric/tensor-layout.js';
import { planRecurrence, type RecurrencePlan } from '../schedule/recurrence.js';
import { STATE_WORDS, type Recurrence } from '../task.js';
import type { CommandList } from './command-list.js';
import { onePixel } from './one-pixel.js';
import type { WeightLoads } from './weight-loads.js';

/** Which words of a plane of the state are which. */
const HIDDEN = range(0, 1);
const CELL = range(1, STATE_WORDS);
const CELL_LOW_BYTES = range(1, 2);
const VECTOR = range(0, 1);

/** The planes of something on chip. */
interface Place {
  address: number;
  pitch: number;
}

export class RecurrenceEmitter {
  private readonly plan: RecurrencePlan;
  /** The latest hidden state. */
  private hidden: Place;
  private stepsDone = 0;

  constructor(
    private readonly recurrence: Recurrence,
    private readonly list: CommandList,
    private readonly loads: WeightLoads,
    engine: Engine,
  ) {
    this.plan = planRecurrence(recurrence, engine);
    this.hidden = { address: this.plan.firstHidden, pitch: 1 };
  }

  emit(): void {
    this.loadState();
    this.setParameters();
    this.inOrder(pieces(this.plan.steps, this.plan.stretchSteps)).forEach((steps, turn) =>
      this.runStretch(steps, turn % 2),
    );
    this.storeState();
  }

  private inOrder<Item>(items: Item[]): Item[] {
    return this.recurrence.reverse ? items.toReversed() : items;
  }

  private wordsOf({ address, pitch }: Place, planes = this.plan.planes, words = 1): Range {
    return range(address, address + (planes - 1) * pitch + words);
  }

  private loadState(): void {
    const { given } = this.recurrence;
    const { firstHidden, cell } = this.plan;
    if (given.length === 0) {
      this.loadOwn(HIDDEN, firstHidden, 1);
      this.loadOwn(CELL, cell, WIDE_WORDS);
      return;
    }
    this.list.moveWords('loadActivations', given[0], VECTOR, firstHidden, 1);
    this.loadOwn(CELL_LOW_BYTES, cell, WIDE_WORDS);
    this.list.moveWords('loadActivations', given[1], VECTOR, cell + 1, WIDE_WORDS);
  }

  /** From the carried state, or else from the initial one. */
  private loadOwn(words: Range, address: number, pitch: number): void {
    const { list } = this;
    const { carried, initialOffset } = this.recurrence;
    if (carried) return list.moveWords('loadActivations', carried, words, address, pitch);
    const { planes } = this.plan;
    const run = contiguous(initialOffset + words.start * WORD_BYTES, address, length(words));
    const transfer = { ...run, planes, planePitch: STATE_WORDS, bufferPlanePitch: pitch };
    const filled = this.wordsOf({ address, pitch }, planes, length(words));
    list.transfer('loadActivations', REGIONS.constants.value, transfer, [
      { space: list.onChip.activations, range: filled, writes: true },
    ]);
  }

  /** A sum that nothing reads brings the parameters into the output stage, and leaves the whole buffer to the matrix. */
  private setParameters(): void {
    const outputAddress = this.plan.recurrentSums;
    const weightRow = this.loads.rows(this.recurrence.parameters, range(0, 1));
    const compute = onePixel({ inputRows: 0, depthwise: 1, unitWeights: 1, weightRow, outputAddress });
    this.list.compute({ compute, reads: [], writes: range(outputAddress, outputAddress + 1) }, 1);
  }

  private runStretch(steps: Range, turn: number): void {
    const { input, output, result } = this.recurrence;
    const { inputSums, history, stretchSteps } = this.plan;
    const sumsPitch = stretchSteps * WIDE_WORDS;
    const words = range(steps.start * WIDE_WORDS, steps.end * WIDE_WORDS);
    this.list.moveWords('loadActivations', input, words, inputSums[turn], sumsPitch);
    for (const step of this.inOrder([...Array(length(steps)).keys()])) {
      this.multiply();
      this.hidden = { address: history[turn] + step, pitch: stretchSteps };
      this.applyGates({ address: inputSums[turn] + step * WIDE_WORDS, pitch: sumsPitch });
    }
    if (result === 'sequence') this.list.moveWords('store', output, steps, history[turn], stretchSteps);
  }

  /** A matrix that streams is gone through back and forth, so each step starts with the pieces that are still there. */
  private multiply(): void {
    const { matrix, formats } = this.recurrence;
    const { matrixPieces, planes, recurrentSums } = this.plan;
    for (const piece of this.stepsDone++ % 2 === 0 ? matrixPieces : matrixPieces.toReversed()) {
      const rows = range(piece.start * planes, piece.end * planes);
      const writes = range(recurrentSums + piece.start * WIDE_WORDS, recurrentSums + piece.end * WIDE_WORDS);
      const compute = onePixel({
        inputAddress: this.hidden.address,
        inputPlanePitch: this.hidden.pitch,
        inputPlanes: planes,
        padValue: formats.hiddenZeroPoint,
        centre: 1,
        weightRow: this.loads.rows(matrix, rows),
        keepParameters: 1,
        outputPlanes: length(piece),
        outputAddress: writes.start,
        outputPlanePitch: WIDE_WORDS,
        wide: 1,
      });
      this.list.compute({ compute, reads: [this.wordsOf(this.hidden)], writes }, length(rows));
    }
  }

  private applyGates(inputSums: Place): void {
    const { planes, cell, recurrentSums } = this.plan;
    const gates = {
      ...this.recurrence.formats,
      planes,
      inputSumsAddress: inputSums.address,
      inputSumsPitch: inputSums.pitch,
      recurrentSumsAddress: recurrentSums,
      cellAddress: cell,
      hiddenAddress: this.hidden.address,
      hiddenPitch: this.hidden.pitch,
    };
    const sums = [inputSums, { address: recurrentSums, pitch: WIDE_WORDS }];
    this.list.gates(
      gates,
      sums.map((place) => this.wordsOf(place, planes * GATES, WIDE_WORDS)),
      [range(cell, cell + planes * WIDE_WORDS), this.wordsOf(this.hidden)],
    );
  }

  private storeState(): void {
    const { list, hidden } = this;
    const { output, result, carried } = this.recurrence;
    const { cell } = this.plan;
    if (result === 'hidden') list.moveWords('store', output, VECTOR, hidden.address, hidden.pitch);
    if (result === 'cell') list.moveWords('store', output, VECTOR, cell + 1, WIDE_WORDS);
    if (!carried) return;
    list.moveWords('store', carried, HIDDEN, hidden.address, hidden.pitch);
    list.moveWords('store', carried, CELL, cell, WIDE_WORDS);
  }
}
